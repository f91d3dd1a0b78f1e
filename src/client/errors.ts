/** An entry of a GraphQL response's `errors`. */
export interface ResponseError {
  message: string;
  path?: readonly (string | number)[];
  extensions?: { code?: string; backend?: string } & Record<string, unknown>;
}

/** An entry of a payload's `userErrors`. */
export interface UserError {
  code: string;
  message: string;
  field?: readonly string[] | null;
}

/** An entry of a list's `sources`. */
export interface Source {
  backend: { id: string };
  complete: boolean;
  message: string | null;
}

/** A request got no answer, or one with errors. From `mutate`, it means that this call wrote nothing. */
export class RequestError extends Error {
  override readonly name = 'RequestError';
  /** The first error's code, or `NETWORK_ERROR` where no GraphQL response came. */
  readonly code: string;
  /** Undefined where no HTTP response came. */
  readonly status: number | undefined;
  readonly errors: readonly ResponseError[];

  constructor(errors: readonly ResponseError[], details: { status?: number; cause?: unknown } = {}) {
    super([...new Set(errors.map(({ message }) => message))].join('\n'), { cause: details.cause });
    this.code = errors[0]?.extensions?.code ?? 'UNKNOWN';
    this.status = details.status;
    this.errors = errors;
  }
}

/** A list lacks records of some backend. */
export class IncompleteError extends Error {
  override readonly name = 'IncompleteError';

  constructor(readonly sources: readonly Source[]) {
    super(
      sources
        .map(({ backend, message }) => `The list lacks records of "${backend.id}". ${message}`)
        .join('\n'),
    );
  }
}

/** The gateway or the backend said no. The same input would be refused again. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';

  constructor(
    readonly userErrors: readonly UserError[],
    readonly idempotencyKey: string,
    /** Where the document selects them. After `NEEDS_CONFIRMATION`, their codes go in `confirm`. */
    readonly warnings: readonly UserError[] = [],
  ) {
    super(userErrors.map(({ message }) => message).join('\n'));
  }
}

/** A write has no final outcome yet, and may have landed. Repeat it with this key, never with a new one. */
export class UnsettledError extends Error {
  override readonly name = 'UnsettledError';

  constructor(
    readonly idempotencyKey: string,
    reason: string,
    options?: ErrorOptions,
  ) {
    super(
      `The write is not settled. Repeat it with the idempotency key "${idempotencyKey}". ${reason}`,
      options,
    );
  }
}
