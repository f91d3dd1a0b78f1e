import type { Day } from '../../domain/day.js';
import {
  abs,
  add,
  compare,
  divide,
  multiply,
  round,
  sign,
  subtract,
  sum,
  toDecimal,
  type Decimal,
} from '../../domain/decimal.js';
import {
  paymentStatusOf,
  type Credit,
  type Invoice,
  type InvoiceKind,
  type InvoiceLine,
  type InvoiceStatus,
  type Part,
  type Retention,
  type Totals,
  type Want,
} from '../../domain/invoice.js';
import { minorDigits, money, type Money } from '../../domain/money.js';
import type { KnownHead } from '../../domain/problems.js';
import type { RichText } from '../../domain/text.js';
import { toDetails } from './details.js';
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
} from './wire.js';

/** By Dolibarr's `type`. */
export const KINDS: readonly InvoiceKind[] = [
  'STANDARD',
  'REPLACEMENT',
  'CREDIT_NOTE',
  'DEPOSIT',
  'PROFORMA',
  'PROGRESS',
];

// A type and not an interface, so that it fits the domain's record of facts.
export type Facts = {
  /** Units of the invoice's currency for one of the company's. Null where they are the same currency. */
  rate: Decimal | null;
  /** In the company's currency, and kept even where the invoice is closed. */
  remainder: Decimal;
  hasPayments: boolean;
  /** What they come to, in the company's currency. */
  bookedPaid: Decimal;
  /** Whether Dolibarr has flagged it paid. */
  isPaid: boolean;
  /** Whether a credit was used against the remainder. One used as a line does not count. */
  hasCredits: boolean;
  /** What those credits come to, in the company's currency. */
  bookedCredit: Decimal;
  /** What the payments come to in a foreign currency, where they leave no remainder. */
  paidInFull: Decimal | null;
  closeCode: string | null;
  /** Whether a line is bound to a ledger account, which is all that the API shows of the books. Needs the lines. */
  isInAccounts?: boolean;
};

const MEMBERS =
  'id,ref,type,socid,date,date_lim_reglement,note_public,statut,status,paye,close_code,multicurrency_code,multicurrency_tx,' +
  'total_ttc,multicurrency_total_ttc,remaintopay,totalpaid,sumpayed,totalcreditnotes,totaldeposits,' +
  'retained_warranty,retained_warranty_date_limit,date_modification,ref_client,fk_facture_source';
const LINES_MEMBERS = ',lines,total_ht,situation_cycle_ref,situation_counter';
const TOTALS_MEMBERS =
  ',total_ht,total_tva,total_localtax1,total_localtax2,revenuestamp,multicurrency_total_ht,multicurrency_total_tva';
// Dolibarr rounds each line and payment into the company's currency, so a foreign invoice paid in full can keep this much.
const ROUNDING_SLACK = '0.05';
const BALANCE_PARTS: readonly Part[] = ['amountPaid', 'amountCredited', 'amountDue', 'paymentStatus'];
const LINE = { price: 'subprice', net: 'total_ht', tax: 'total_tva', gross: 'total_ttc' };
const FOREIGN_LINE = {
  price: 'multicurrency_subprice',
  net: 'multicurrency_total_ht',
  tax: 'multicurrency_total_tva',
  gross: 'multicurrency_total_ttc',
};
// The customer has paid all that was owed: the rest is a discount for paying early, a bank's fee, or withheld tax.
const SETTLING_CLOSE_CODES = new Set<string | null>(['discount_vat', 'bankcharge', 'withholdingtax']);
const DUTIES = {
  total_localtax1: 'Local tax 1',
  total_localtax2: 'Local tax 2',
  revenuestamp: 'Revenue stamp',
};
const CREDIT_NAMES = new Map([
  ['(DEPOSIT)', 'Deposit'],
  ['(CREDIT_NOTE)', 'Credit note'],
  ['(EXCESS RECEIVED)', 'Excess received'],
]);

export function factsOf(invoice: Invoice): Facts {
  return invoice.facts as Facts;
}

export function wantsBalance(want: Want): boolean {
  return BALANCE_PARTS.some((part) => want.has(part));
}

export function wantsLines(want: Want): boolean {
  return want.has('lines') || want.has('discounts') || want.has('deposits');
}

/** The `properties` to ask for. Undefined means all. Version 16 sends all in any case. */
export function propertiesFor(want: Want): string | undefined {
  if (want.has('details') || want.has('raw')) return undefined;
  return `${MEMBERS}${want.has('totals') ? TOTALS_MEMBERS : ''}${wantsLines(want) ? LINES_MEMBERS : ''}`;
}

/** An amount in the company's currency as one in the invoice's. Dolibarr rounded it, so this can be a little off. */
export function converted(amount: Decimal, rate: Decimal | null, currency: string): Decimal {
  return rate === null || amount === '0' ? amount : round(multiply(amount, rate), minorDigits(currency));
}

/** Sums in a foreign currency, where the payments and credits themselves tell them better than the rate does. */
export interface ExactSums {
  paid?: Decimal;
  credited?: Decimal;
}

/**
 * Whether what is paid or credited on the invoice comes from the rate, and so may be off by a rounding. On one that
 * payments alone or credits alone have settled, it is the total.
 */
export function isConverted(invoice: Invoice): boolean {
  const { rate, remainder, isPaid, hasPayments, hasCredits } = factsOf(invoice);
  if (rate === null || !(hasPayments || hasCredits)) return false;
  return (hasPayments && hasCredits) || !isPaid || remainder !== '0';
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
  const total = amountOf(row, `${prefix}total_ttc`);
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
  if (want.has('totals')) invoice.totals = toTotals(row, rate, money(total, currency));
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

function toTotals(row: Row, rate: Decimal | null, total: Money): Totals {
  const { currency } = total;
  const prefix = rate === null ? '' : 'multicurrency_';
  const subtotal = amountOf(row, `${prefix}total_ht`);
  const tax = amountOf(row, `${prefix}total_tva`);
  const totals: Totals = { subtotal: money(subtotal, currency), tax: money(tax, currency), total };
  const duties = Object.entries(DUTIES).flatMap(([member, description]) => {
    const amount = toDecimal(row[member]) ?? '0';
    return sign(amount) === 0 ? [] : { description, amount: converted(amount, rate, currency) };
  });
  const last = duties.at(-1);
  if (!last) return totals;
  // Duties are told in the company's currency alone. The last takes up what converting them lost.
  if (rate !== null)
    last.amount = subtract(
      total.amount,
      sum([subtotal, tax, ...duties.slice(0, -1).map(({ amount }) => amount)]),
    );
  totals.adjustments = duties.map(({ description, amount }) => ({
    description,
    amount: money(amount, currency),
  }));
  return totals;
}

function addLines(invoice: Invoice, rows: Row[], prefix: string, want: Want): void {
  const { currency } = invoice;
  const names = prefix ? FOREIGN_LINE : LINE;
  const amount = (value: unknown): Money | null => {
    const decimal = toDecimal(value);
    return decimal === null ? null : money(decimal, currency);
  };
  invoice.lines = rows.map((row): InvoiceLine => ({
    key: idOf(row.id ?? row.rowid) ?? unreadable('lines.id'),
    description: describe(row.desc) ?? textOf(row.label) ?? textOf(row.product_label),
    quantity: toDecimal(row.qty),
    unitPrice: amount(row[names.price]),
    taxRate: toDecimal(row.tva_tx),
    discountPercent: toDecimal(row.remise_percent),
    subtotal: amount(row[names.net]),
    tax: amount(row[names.tax]),
    total: amount(row[names.gross]),
    ...(idOf(row.fk_remise_except) && { creditKey: String(row.fk_remise_except) }),
  }));
  const creditLines = rows.filter((row) => idOf(row.fk_remise_except) !== null);
  if (rows.some((row) => idOf(row.fk_accounting_account) !== null)) factsOf(invoice).isInAccounts = true;
  // Credits used against the remainder are not in this reply, so there the parts are left to their loaders.
  if (factsOf(invoice).hasCredits || !(want.has('discounts') || want.has('deposits'))) return;
  Object.assign(invoice, creditsInLines(creditLines, currency, prefix !== ''));
}

/** Dolibarr describes a credit by a code that it translates when printing. */
export function describe(value: unknown): RichText | null {
  return CREDIT_NAMES.get(value as string) ?? richTextOf(value);
}

export interface Credits {
  discounts: Credit[];
  deposits: Credit[];
}

export function creditsInLines(rows: Row[], currency: string, foreign: boolean): Credits {
  const credits: Credits = { discounts: [], deposits: [] };
  for (const row of rows) {
    const key = idOf(row.fk_remise_except);
    if (key === null) continue;
    credits[textOf(row.desc)?.includes('(DEPOSIT)') ? 'deposits' : 'discounts'].push({
      key,
      description: describe(row.desc),
      amount: money(abs(amountOf(row, (foreign ? FOREIGN_LINE : LINE).gross)), currency),
      remaining: money('0', currency),
    });
  }
  return credits;
}
