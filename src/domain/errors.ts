export type BackendErrorCode =
  | 'BACKEND_UNAVAILABLE'
  | 'BACKEND_TIMEOUT'
  | 'BACKEND_UNAUTHORIZED'
  | 'BACKEND_RATE_LIMITED'
  | 'BACKEND_BAD_REPLY'
  | 'CALL_BUDGET_EXCEEDED';

export type ErrorCode =
  | BackendErrorCode
  | 'BAD_USER_INPUT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'LIMIT_EXCEEDED'
  | 'RATE_LIMITED'
  | 'OVERLOADED'
  | 'STORE_UNAVAILABLE'
  | 'CURSOR_EXPIRED'
  | 'INDEX_REQUIRED'
  | 'SHUTTING_DOWN';

/** A failure whose message is fit for a caller. GraphQL copies `extensions` to the response. */
export class GatewayError extends Error {
  readonly extensions: Record<string, unknown>;

  constructor(
    readonly code: ErrorCode,
    message: string,
    { cause, ...extensions }: { cause?: unknown } & Record<string, unknown> = {},
  ) {
    super(message, { cause });
    this.extensions = { code, ...extensions };
  }
}

/** A backend did not give a usable answer. The message need not name the backend: the core does that. */
export class BackendError extends GatewayError {
  /** True only where the call surely changed nothing, so that a write may be sent again. */
  readonly hadNoEffect: boolean;
  /** True where the message says how to fix the cause, so that `check` adds no general advice. */
  readonly hasAdvice: boolean;

  constructor(
    code: BackendErrorCode,
    message: string,
    options: { hadNoEffect?: boolean; hasAdvice?: boolean; cause?: unknown } = {},
  ) {
    super(code, message, { cause: options.cause });
    this.hadNoEffect = options.hadNoEffect ?? false;
    this.hasAdvice = options.hasAdvice ?? false;
  }
}

export type UserErrorCode =
  | 'INVALID_INPUT'
  | 'NOT_FOUND'
  | 'NOT_SUPPORTED'
  | 'INVALID_STATE'
  | 'OVERPAYMENT'
  | 'NEEDS_CONFIRMATION'
  | 'REJECTED_BY_BACKEND'
  | 'IDEMPOTENCY_KEY_REUSED'
  | 'IN_PROGRESS'
  | 'OUTCOME_UNCERTAIN'
  | 'VERIFICATION_FAILED'
  | 'BACKEND_UNAVAILABLE';

/** A path below a mutation's `input`, such as `['lines', 0, 'quantity']`. */
export type FieldPath = readonly (string | number)[];

/** A definite "no" to a write: what was refused did not happen. It becomes a `userErrors` entry. */
export class Refusal extends Error {
  constructor(
    readonly code: UserErrorCode,
    message: string,
    readonly field?: FieldPath,
  ) {
    super(message);
  }
}

/** A plugin may import its own copy of this package. `instanceof` then knows that copy's errors too. */
function shareAcrossCopies(type: abstract new (...args: never[]) => Error, name: string): void {
  const mark = Symbol.for(`invoice-gateway.${name}`);
  Object.defineProperty(type.prototype, mark, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      // A subclass inherits this method, and has no mark of its own.
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return value instanceof Error && mark in value;
    },
  });
}

shareAcrossCopies(GatewayError, 'GatewayError');
shareAcrossCopies(BackendError, 'BackendError');
shareAcrossCopies(Refusal, 'Refusal');

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
