import { BackendError } from './errors.js';
import { mayMatch, type SourceFilter } from './filter.js';
import type { Invoice, KnownHead } from './invoice.js';

export type { KnownHead };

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

export function knownHead(invoice: Invoice): KnownHead {
  const { key, number, customerKey, issuedOn, dueOn, kind, currency, status } = invoice;
  return { key, number, customerKey, issuedOn, dueOn, kind, currency, status };
}

/** One sentence for each problem that can bear on a list with this filter. */
export function problemsWithin(problems: readonly Problem[], filter: SourceFilter): string[] {
  return problems
    .filter((problem) => typeof problem === 'string' || mayMatch(problem, filter))
    .map(describeProblem);
}
