import type { Day } from '../../../domain/day.js';
import {
  abs,
  add,
  compare,
  divide,
  multiply,
  sign,
  subtract,
  toDecimal,
  type Decimal,
} from '../../../domain/decimal.js';
import {
  paymentStatusOf,
  type Invoice,
  type InvoiceKind,
  type InvoiceStatus,
  type Retention,
  type Want,
} from '../../../domain/invoice.js';
import { minorDigits, money, type Money } from '../../../domain/money.js';
import type { KnownHead } from '../../../domain/problems.js';
import {
  amountOf,
  flagOf,
  idOf,
  instantOf,
  richTextOf,
  rowsOf,
  textOf,
  toCalendarDay,
  unreadable,
  type Company,
  type Row,
} from '../wire.js';
import { toDetails } from './details.js';
import { converted, factsOf, type Facts } from './facts.js';
import { addLines } from './lines.js';
import { wantsBalance, wantsLines } from './properties.js';
import { toTotals } from './totals.js';

/** By Dolibarr's `type`. */
export const KINDS: readonly InvoiceKind[] = [
  'STANDARD',
  'REPLACEMENT',
  'CREDIT_NOTE',
  'DEPOSIT',
  'PROFORMA',
  'PROGRESS',
];

// Dolibarr rounds each line and payment into the company's currency, so a foreign invoice paid in full can keep this much.
const ROUNDING_SLACK = '0.05';
// The customer has paid all that was owed: the rest is a discount for paying early, a bank's fee, or withheld tax.
const SETTLING_CLOSE_CODES = new Set<string | null>(['discount_vat', 'bankcharge', 'withholdingtax']);
/** Sums in a foreign currency, where the payments and credits themselves tell them better than the rate does. */
export interface ExactSums {
  paid?: Decimal;
  credited?: Decimal;
}

/** What can be told of a row that cannot be mapped. Undefined where it has no id. */
export function toKnownHead(row: Row, company: Company): KnownHead | undefined {
  const key = idOf(row.id);
  if (key === null) return undefined;
  const toDay = (seconds: unknown): Day | undefined => {
    try {
      return toCalendarDay(seconds, company.timeZone) ?? undefined;
    } catch {
      return undefined;
    }
  };
  return {
    key,
    number: textOf(row.ref) ?? undefined,
    customerKey: idOf(row.socid) ?? undefined,
    kind: KINDS[Number(textOf(row.type) ?? NaN)],
    currency: textOf(row.multicurrency_code) ?? undefined,
    issuedOn: toDay(row.date),
    dueOn: toDay(row.date_lim_reglement),
    status: (['DRAFT', 'OPEN'] as const)[Number(textOf(row.statut ?? row.status) ?? NaN)],
  };
}

/** `lines` stand in for the row's own. */
export function toInvoice(
  row: Row,
  want: Want,
  company: Company,
  exact: ExactSums = {},
  lines?: Row[],
): Invoice {
  const key = idOf(row.id) ?? unreadable('id');
  const currency = textOf(row.multicurrency_code) ?? company.currency;
  const rate = currency === company.currency ? null : amountOf(row, 'multicurrency_tx');
  const prefix = rate === null ? '' : 'multicurrency_';
  const total = amountOf(row, rate === null ? 'total_ttc' : 'multicurrency_total_ttc');
  const bookedPaid = toDecimal(row.totalpaid) ?? '0';
  const bookedCredit = plus(toDecimal(row.totalcreditnotes), toDecimal(row.totaldeposits));
  const remainder =
    toDecimal(row.remaintopay) ?? subtract(amountOf(row, 'total_ttc'), add(bookedPaid, bookedCredit));
  const hasPayments = bookedPaid !== '0' || textOf(row.sumpayed) !== null;
  const coveredAbroad =
    rate !== null &&
    (remainder === '0' || (flagOf(row.paye) && compare(abs(remainder), ROUNDING_SLACK) <= 0));
  const credited =
    exact.credited ??
    (coveredAbroad && !hasPayments && bookedCredit !== '0' ? total : converted(bookedCredit, rate, currency));
  const facts: Facts = {
    rate,
    remainder,
    hasPayments,
    hasCredits: bookedCredit !== '0',
    bookedCredit,
    bookedPaid,
    isPaid: flagOf(row.paye),
    paidInFull: coveredAbroad && hasPayments ? subtract(total, credited) : null,
    closeCode: textOf(row.close_code),
  };
  const status = statusOf(row, facts);
  const invoice: Invoice = {
    key,
    externalId: key,
    number: textOf(row.ref),
    kind: KINDS[Number(row.type)] ?? 'STANDARD',
    customerKey: idOf(row.socid),
    currency,
    issuedOn: toCalendarDay(row.date, company.timeZone),
    dueOn: toCalendarDay(row.date_lim_reglement, company.timeZone),
    note: richTextOf(row.note_public),
    updatedAt: instantOf(row.date_modification),
    purchaseOrder: textOf(row.ref_client),
    creditedInvoiceKey: textOf(row.type) === '2' ? idOf(row.fk_facture_source) : null,
    facts,
    status,
    costCenters: [],
  };
  const retention = toRetention(row, money(total, currency), company);
  if (retention) invoice.retention = retention;
  if (status === 'VOID' && invoice.number?.startsWith('(PROV')) invoice.neverIssued = true;
  if (!hasPayments) invoice.payments = [];
  const paid = exact.paid ?? facts.paidInFull ?? converted(bookedPaid, rate, currency);
  const left = rate === null ? remainder : subtract(total, add(paid, credited));
  if (status === 'PAID') Object.assign(invoice, explainClosing(invoice, left));
  if (want.has('totals')) invoice.totals = toTotals(row, rate, money(total, currency), company);
  if (wantsBalance(want)) {
    invoice.amountPaid = money(paid, currency);
    invoice.amountCredited = money(credited, currency);
    invoice.amountDue = money(status === 'DRAFT' || status === 'OPEN' ? left : '0', currency);
    const reading = paymentStatusOf(total, paid === '0' ? credited : paid, left);
    if (status === 'PAID') invoice.paymentStatus = reading === 'OVERPAID' ? reading : 'PAID';
    else invoice.paymentStatus = status === 'DRAFT' && total === '0' ? 'UNPAID' : reading;
  }
  if (wantsLines(want)) addLines(invoice, lines ?? rowsOf(row.lines), prefix, want);
  if (want.has('details')) invoice.details = toDetails(row, company, rate !== null);
  // The pay link can carry a token.
  if (want.has('raw'))
    invoice.raw = Object.fromEntries(Object.entries(row).filter(([name]) => name !== 'online_payment_url'));
  return invoice;
}

function toRetention(row: Row, { amount, currency }: Money, company: Company): Retention | undefined {
  const percent = toDecimal(row.retained_warranty);
  if (percent === null || sign(percent) <= 0 || sign(amount) <= 0) return undefined;
  return {
    amount: money(divide(multiply(amount, percent), '100', minorDigits(currency)), currency),
    dueOn: toCalendarDay(row.retained_warranty_date_limit, company.timeZone),
  };
}

/** Where the remainder of a paid invoice went. Dolibarr closes a credit note or an overpayment when it becomes credit. */
function explainClosing(invoice: Invoice, left: Decimal): Pick<Invoice, 'writtenOff' | 'turnedIntoCredit'> {
  const { kind, currency } = invoice;
  const { closeCode, remainder } = factsOf(invoice);
  if (SETTLING_CLOSE_CODES.has(closeCode)) return { writtenOff: money(left, currency) };
  if (sign(left) >= 0 || sign(remainder) >= 0 || kind === 'DEPOSIT') return {};
  return { writtenOff: money('0', currency), turnedIntoCredit: money(abs(left), currency) };
}

function plus(a: Decimal | null, b: Decimal | null): Decimal {
  return a !== null && b !== null ? add(a, b) : (a ?? b ?? '0');
}

function statusOf(row: Row, { remainder, closeCode }: Facts): InvoiceStatus {
  switch (textOf(row.statut ?? row.status)) {
    case '0':
      return 'DRAFT';
    case '1':
      return 'OPEN';
    case '2':
      return flagOf(row.paye) || remainder === '0' || SETTLING_CLOSE_CODES.has(closeCode)
        ? 'PAID'
        : 'UNCOLLECTIBLE';
    case '3':
      return closeCode === 'badcustomer' ? 'UNCOLLECTIBLE' : 'VOID';
    default:
      return unreadable('statut');
  }
}
