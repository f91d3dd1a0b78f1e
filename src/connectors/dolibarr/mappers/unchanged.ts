import { compare, toDecimal } from '../../../domain/decimal.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { InvoiceFigures } from '../../connector.js';
import { flagOf, instantOf, type Company, type Row } from '../wire.js';
import { factsOf } from './facts.js';
import { toKnownHead } from './invoice.js';

/** Enough to see a change: an edit moves the modification time, and a payment or a credit moves the sums. */
export const CHANGE_MEMBERS = 'id,statut,paye,date,date_modification,total_ttc,totalpaid,remaintopay';

/** The modification time is in whole seconds, so a recent one may stand for a second edit too. */
const RECENT_MS = 60_000;

/** The index's copy, where a row of {@link CHANGE_MEMBERS} shows no change to it. */
export function toUnchangedInvoice(row: Row, copy: InvoiceFigures, company: Company): Invoice | undefined {
  const { rate, remainder, bookedPaid, isPaid, hasPayments } = factsOf(copy);
  const head = toKnownHead(row, company);
  const updatedAt = instantOf(row.date_modification);
  const total = toDecimal(row.total_ttc);
  const isSame =
    updatedAt !== null &&
    updatedAt === copy.updatedAt &&
    Math.abs(Date.now() - Date.parse(updatedAt)) > RECENT_MS &&
    head?.status === (copy.status === 'DRAFT' || copy.status === 'OPEN' ? copy.status : undefined) &&
    flagOf(row.paye) === isPaid &&
    toDecimal(row.remaintopay) === remainder &&
    (toDecimal(row.totalpaid) ?? '0') === bookedPaid &&
    total !== null &&
    (rate !== null || compare(total, copy.totals.total.amount) === 0) &&
    // These two notice a change of the `timeZone` or `currency` setting.
    head?.issuedOn === copy.issuedOn &&
    (rate === null) === (copy.currency === company.currency);
  if (!isSame) return undefined;
  // Left without its payments and lines, a copy has them read again when the core checks it in turn.
  const { payments: _payments, lines: _lines, ...figures } = copy;
  return hasPayments ? figures : { ...figures, payments: [] };
}
