import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { Kind, type DocumentNode, type OperationDefinitionNode } from 'graphql';
import { RefusedError, UnsettledError, type ResponseError, type UserError } from './errors.js';
import { bodyOf, fieldsOf, operationOf, responseNameOf } from './operation.js';
import { errorOf, mayPass, type Attempts, type CallOptions, type Reply } from './transport.js';

interface Payload {
  userErrors: readonly UserError[];
}

/** What graphql-codegen's client preset makes of a fragment: its fields are in the answer, and hidden from the type. */
interface Masked {
  ' $fragmentRefs'?: object;
}

type SelectedPayload = { userErrors: readonly (UserError | Masked)[] } | Masked;

/** What else a document may have selected. */
interface Selected {
  operation?: { state?: string } | null;
  warnings?: readonly UserError[];
}

type WithOptionalKey<V extends { input: object }> = Omit<V, 'input'> & {
  input: Omit<V['input'], 'idempotencyKey'> & { idempotencyKey?: string | null | undefined };
};

/** The payload of a write that succeeded. */
export type Written<P> = Omit<P, 'userErrors'> & {
  idempotencyKey: string;
  /** Each names a field that is null because it could not be read back. The write has landed all the same. */
  errors: readonly ResponseError[];
};

export interface Writes {
  /**
   * Runs one mutation under one idempotency key: yours, or a new one. Resolves only where the write succeeded.
   * Throws a {@link RefusedError}, an {@link UnsettledError}, or a RequestError where this call wrote nothing.
   */
  mutate<Data extends Partial<Record<keyof Data, SelectedPayload | 'Mutation'>>, V extends { input: object }>(
    document: TypedDocumentNode<Data, V>,
    variables: WithOptionalKey<NoInfer<V>>,
    options?: CallOptions,
  ): Promise<Written<Data[Exclude<keyof Data, '__typename'>]>>;
}

const NOT_FINAL = ['IN_PROGRESS', 'OUTCOME_UNCERTAIN', 'BACKEND_UNAVAILABLE'];
const PAYMENTS = ['bankLineRecord', 'paymentRecord', 'accountPaymentRecord'];
const NEEDS_USER_ERRORS = 'A mutation must select userErrors { code message }.';
const TURNED_AWAY = ['BAD_USER_INPUT', 'FORBIDDEN', 'LIMIT_EXCEEDED', 'UNAUTHENTICATED'];

export function createWrites(attempts: Attempts): Writes {
  return {
    async mutate(document, variables, options = {}) {
      const operation = operationOf(document, 'mutation');
      const field = payloadNameOf(document, operation);
      const isPayment = fieldsOf(document, [operation]).some(({ name }) => PAYMENTS.includes(name.value));
      if (!variables?.input) throw new TypeError('The variables of a mutation are { input: { … } }.');
      const idempotencyKey = variables.input.idempotencyKey ?? newKey();
      const body = bodyOf(document, operation, {
        ...variables,
        input: { ...variables.input, idempotencyKey },
      });
      options.signal?.throwIfAborted();

      let reply: Reply = { errors: [] };
      let payload: Payload | undefined;
      let mayHaveBegun = false;
      try {
        for await (reply of attempts(body, options)) {
          payload = (reply.data as Record<string, Payload> | null | undefined)?.[field];
          if (payload && isFinal(payload)) break;
          if (payload || !neverBegan(reply)) mayHaveBegun = true;
          else if (!mayPass(reply)) break;
        }
      } catch (cause) {
        throw new UnsettledError(idempotencyKey, String(cause), { cause });
      }

      if (payload && isFinal(payload)) {
        const { userErrors, ...written } = payload;
        const mismatch = userErrors.find(({ code }) => code === 'VERIFICATION_FAILED');
        // A payment that reads back wrong may be in the backend, so it is no refusal. A repeat would not mend it.
        if (mismatch && isPayment && (written as Selected).operation?.state !== 'FAILED')
          throw new UnsettledError(idempotencyKey, mismatch.message, { cause: mismatch });
        if (userErrors.length > 0)
          throw new RefusedError(userErrors, idempotencyKey, (written as Selected).warnings);
        return { ...written, idempotencyKey, errors: reply.errors } as never;
      }
      // A refusal of the last attempt says nothing about an earlier one whose answer was lost.
      if (!mayHaveBegun) throw errorOf(reply);
      const cause = payload ? payload.userErrors?.[0] : errorOf(reply);
      throw new UnsettledError(idempotencyKey, cause?.message ?? NEEDS_USER_ERRORS, { cause });
    },
  };
}

function isFinal({ userErrors }: Partial<Payload>): boolean {
  return userErrors?.every(({ code }) => code && !NOT_FINAL.includes(code)) ?? false;
}

/** An error below the mutation's own field comes from reading back, after the write. */
function neverBegan({ errors, status = 0 }: Reply): boolean {
  return errors.every(({ path, extensions: { code = '' } = {} }) =>
    path
      ? path.length === 1 && TURNED_AWAY.includes(code)
      : ['SHUTTING_DOWN', 'OVERLOADED'].includes(code) || (status >= 400 && status < 500 && status !== 408),
  );
}

/** Refuses a document unless the key reaches its one write, and its answer tells a refusal from a success. */
function payloadNameOf(document: DocumentNode, operation: OperationDefinitionNode): string {
  const [field, ...others] = fieldsOf(document, [operation]).filter(
    ({ name }) => name.value !== '__typename',
  );
  const input = field?.arguments?.find(({ name }) => name.value === 'input')?.value;
  if (!field || others.length > 0 || input?.kind !== Kind.VARIABLE || input.name.value !== 'input') {
    throw new TypeError('A mutation must have one field, with the argument "input: $input".');
  }
  const userErrors = fieldsOf(document, [field]).filter((it) => responseNameOf(it) === 'userErrors');
  const selected = fieldsOf(document, userErrors).map(responseNameOf);
  if (!selected.includes('code') || !selected.includes('message')) throw new TypeError(NEEDS_USER_ERRORS);
  return responseNameOf(field);
}

// `crypto.randomUUID` is missing from pages that are served over plain HTTP.
function newKey(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
