import { assumeMovements, type Movement } from '../domain/entries.js';
import { toError } from '../domain/errors.js';
import type { Invoice, Part } from '../domain/invoice.js';
import type { CallContext } from '../upstream/call-context.js';
import type { Backend } from './backend.js';
import { completeInvoices } from './complete.js';
import type { Batch, InvoiceFigures } from './connector.js';

export type InvoiceRecord = InvoiceFigures & { movements: Movement[] };

const FIGURES = [
  'status',
  'paymentStatus',
  'totals',
  'amountPaid',
  'amountCredited',
  'amountDue',
  'payments',
] as const;

/** Reads all that each invoice's entries are derived from. One that cannot be completed fails alone. */
export async function loadRecords(
  backend: Backend,
  invoices: readonly Invoice[],
  context: CallContext,
): Batch<InvoiceRecord> {
  const complete = (parts: readonly Part[]) => (some: Invoice[]) =>
    completeInvoices(backend, some, parts, context) as Batch<InvoiceFigures>;
  const figures = await complete(FIGURES)([...invoices]);
  const withLines = await advance(figures, ({ totals }) => !totals.taxShares, complete(['lines']));
  const { connector } = backend;
  const records = await advance(
    withLines,
    () => true,
    async (some) => {
      const movements = (await connector.movements?.(some, context)) ?? some.map(assumeMovements);
      return some.map((invoice, n) => {
        const own = movements[n] ?? new Error('The connector gave too few movements.');
        return own instanceof Error ? own : { ...invoice, movements: own };
      });
    },
  );
  return records as (InvoiceRecord | Error)[];
}

/** Replaces the chosen invoices by what `load` makes of them. Those that have failed stay failed. */
async function advance(
  results: readonly (InvoiceFigures | Error)[],
  isChosen: (invoice: InvoiceFigures) => boolean,
  load: (invoices: InvoiceFigures[]) => Batch<InvoiceFigures>,
): Batch<InvoiceFigures> {
  const chosen = results.filter(
    (result): result is InvoiceFigures => !(result instanceof Error) && isChosen(result),
  );
  if (chosen.length === 0) return [...results];
  const loaded = await load(chosen).catch((error: unknown) => chosen.map(() => toError(error)));
  const replaced = new Map<unknown, InvoiceFigures | Error | undefined>(
    chosen.map((invoice, n) => [invoice, loaded[n]]),
  );
  return results.map((result) => replaced.get(result) ?? result);
}
