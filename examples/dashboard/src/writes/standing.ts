import { codeOf, messageOf } from '../api/errors';
import type {
  InvoiceResultFragment,
  OperationFragment,
  UserErrorFragment,
  WarningTextFragment,
} from '../generated/graphql';

/** What is known about a write that has not succeeded. */
export interface Standing {
  state:
    | 'sending'
    /** No answer came from the gateway. */
    | 'unanswered'
    /** The gateway is still at it. */
    | 'running'
    /** No answer came from the backend, and the gateway is looking for the write there. */
    | 'uncertain'
    /** It surely did not go through, and may if it is sent again. */
    | 'undelivered'
    /** The gateway has no record of it, and it is too old to tell whether it ever had. */
    | 'forgotten'
    | 'refused';
  message?: string | null;
  errors?: UserErrorFragment[];
  /** Why it was refused, where the user may overrule that. */
  doubts?: WarningTextFragment[];
}

export interface Succeeded {
  state: 'succeeded';
  invoiceIds: string[];
  warnings: WarningTextFragment[];
}

export type Verdict = Standing | Succeeded;

/** The gateway gives these before it runs a mutation. After any other error, the mutation may have run. */
const NOT_RUN = new Set<unknown>([
  'BAD_USER_INPUT',
  'GRAPHQL_VALIDATION_FAILED',
  'UNAUTHENTICATED',
  'FORBIDDEN',
  'LIMIT_EXCEEDED',
  'RATE_LIMITED',
]);

export const mayHaveLanded = ({ state }: Standing): boolean =>
  !['undelivered', 'forgotten', 'refused'].includes(state);

export function verdictOfOperation({
  state,
  retryable,
  message,
  invoiceIds,
  warnings,
}: OperationFragment): Verdict {
  if (state === 'SUCCEEDED') return { state: 'succeeded', invoiceIds, warnings };
  if (state === 'FAILED') return { state: retryable ? 'undelivered' : 'refused', message };
  return { state: state === 'UNCERTAIN' ? 'uncertain' : 'running', message };
}

/** `inDoubt`: an earlier attempt with the same key may have landed, or may still be on its way. */
export function verdictOfResult(
  { operation, userErrors: errors, warnings }: InvoiceResultFragment,
  inDoubt: boolean,
): Verdict {
  const message = errors.map((error) => error.message).join(' ');
  const code = errors[0]?.code;
  if (code === 'NEEDS_CONFIRMATION') return { state: 'refused', message, doubts: warnings };
  // The lock that turned this attempt away may be held by the earlier one.
  if (code === 'IN_PROGRESS' && inDoubt && operation?.state !== 'UNCERTAIN')
    return { state: 'running', message };
  if (operation) return { ...verdictOfOperation(operation), ...(code && { message, errors }) };
  return {
    state: code === 'BACKEND_UNAVAILABLE' || code === 'IN_PROGRESS' ? 'undelivered' : 'refused',
    message,
    errors,
  };
}

export function verdictOfFailure(error: unknown, inDoubt: boolean): Verdict {
  return {
    state: !inDoubt && NOT_RUN.has(codeOf(error)) ? 'refused' : 'unanswered',
    message: messageOf(error),
  };
}
