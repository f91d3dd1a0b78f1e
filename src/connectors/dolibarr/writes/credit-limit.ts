import { abs, add, compare, sign, subtract, type Decimal } from '../../../domain/decimal.js';
import type { FieldPath } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import { unwrap } from '../../batch.js';
import type { PlanContext } from '../../writes.js';
import { loadCredited } from '../reads/credit-notes.js';
import type { Tools } from './tools.js';

/** Warns where a draft credit note of this size is more than is left to credit on its source. */
export async function warnOfLargeCredit(
  { invoices }: Tools,
  source: Invoice,
  size: Decimal,
  field: FieldPath,
  { calls, warn }: PlanContext,
): Promise<void> {
  if (!source.totals) return;
  const left = subtract(source.totals.total.amount, (await loadCredited(invoices, source, calls)).total);
  const message = `The credit note is for ${size} ${source.currency}, and ${left} is left to credit on its invoice.`;
  if (compare(size, left) > 0) warn('CREDIT_ABOVE_INVOICE', message, field);
}

/** The same where an edit adds `change`, which is negative for more credit, to a draft's total. */
export async function warnOfGrownCredit(
  tools: Tools,
  { creditedInvoiceKey, currency, totals }: Invoice,
  change: Decimal,
  field: FieldPath,
  context: PlanContext,
): Promise<void> {
  if (!creditedInvoiceKey || !totals || sign(change) >= 0) return;
  const found = await tools.invoices.get([creditedInvoiceKey], new Set(['totals']), context.calls);
  const source = unwrap(found[0]);
  if (source?.currency === currency)
    await warnOfLargeCredit(tools, source, abs(add(totals.total.amount, change)), field, context);
}
