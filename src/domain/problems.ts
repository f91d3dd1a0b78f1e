import { BackendError } from './errors.js';
import type { InvoiceHead, InvoiceStatus } from './invoice.js';

/** What is known of an invoice that cannot be read. Undefined is unknown, and null is "has none". */
export type KnownHead = { key: string; status?: InvoiceStatus | undefined } & {
  [Field in 'number' | 'customerKey' | 'issuedOn' | 'dueOn' | 'kind' | 'currency']?:
    InvoiceHead[Field] | undefined;
};

/** It spoils only the lists whose filter it may match, and a customer hears of it only where it may be theirs. */
export type UnreadableInvoice = KnownHead & { reason: string };

/** Something that a list lacks: one invoice, or else a sentence about a stretch, which spoils every list. */
export type Problem = string | UnreadableInvoice;

/** Stands for one invoice in a batch's results. */
export class UnreadableInvoiceError extends BackendError {
  constructor(
    readonly invoice: KnownHead,
    { code, message }: Pick<BackendError, 'code' | 'message'>,
  ) {
    super(code as ConstructorParameters<typeof BackendError>[0], message);
  }
}

export function describeProblem(problem: Problem): string {
  if (typeof problem === 'string') return problem;
  const { key, number, reason } = problem;
  return `Invoice ${key}${number && number !== key ? ` (${number})` : ''} could not be read. ${reason}`;
}
