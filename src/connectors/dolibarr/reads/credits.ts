import type { Day } from '../../../domain/day.js';
import { abs, compare, sign, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import type { Credit, Invoice } from '../../../domain/invoice.js';
import { money, type Money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadInChunks, unwrap } from '../../batch.js';
import type { Api } from '../api.js';
import { converted, factsOf } from '../mappers/facts.js';
import { creditsInLines, describe, type Credits } from '../mappers/lines.js';
import { IDS_A_CALL, type InvoiceRows } from './invoice-rows.js';
import { loadCompany } from './setup.js';
import {
  amountOf,
  idOf,
  rowsOf,
  textOf,
  toCalendarDay,
  unreadable,
  type Company,
  type Row,
} from '../wire.js';

// Dolibarr holds a customer's credit as "discounts", each made from a credit note, a deposit or an overpayment.

const SOURCE_MEMBERS = 'id,date,total_ttc,multicurrency_code,multicurrency_tx,multicurrency_total_ttc,lines';

/** A credit's row, with what only the invoice that made it can tell. */
interface SourcedCredit {
  row: Row;
  /** In the currency of that invoice. */
  value: Money;
  sourceDay: Day | null;
  taxRate: Decimal | null;
}

export interface UsedCredit extends SourcedCredit {
  /** In the currency of the invoice that it was used on. */
  amount: Decimal;
}

export function isDeposit(row: Row): boolean {
  return textOf(row.factype) === '3';
}

export function loadCreditRows(
  api: Api,
  customerKey: string,
  filter: 'available' | 'used' | 'none',
  context: CallContext,
): Promise<Row[]> {
  return context.once(`credits ${filter} ${customerKey}`, () =>
    api.rows(`/thirdparties/${customerKey}/fixedamountdiscounts`, context, { filter }),
  );
}

function sortInto(credits: Credits, row: Row, amount: Money, remaining: Money): void {
  const name = describe(row.description);
  const source = textOf(row.ref);
  const credit: Credit = {
    key: idOf(row.rowid) ?? unreadable('rowid'),
    description: typeof name === 'string' && source ? `${name} ${source}` : name,
    amount,
    remaining,
  };
  credits[isDeposit(row) ? 'deposits' : 'discounts'].push(credit);
}

/** Each in the currency of the invoice that it came from. */
export function loadAvailableCredits(
  api: Api,
  invoices: InvoiceRows,
  customerKey: string,
  context: CallContext,
): Promise<Credits> {
  return context.once(`available ${customerKey}`, async () => {
    const credits: Credits = { discounts: [], deposits: [] };
    const rows = await loadCreditRows(api, customerKey, 'available', context);
    for (const { row, value } of await addSources(api, invoices, rows, context)) {
      if (sign(value.amount) > 0) sortInto(credits, row, value, value);
    }
    return credits;
  });
}

async function addSources(
  api: Api,
  invoices: InvoiceRows,
  rows: Row[],
  context: CallContext,
): Promise<SourcedCredit[]> {
  if (rows.length === 0) return [];
  const keys = [...new Set(rows.flatMap((row) => idOf(row.fk_facture_source) ?? []))];
  const shape = { properties: SOURCE_MEMBERS, sparse: true };
  const [company, results] = await Promise.all([
    loadCompany(api, context),
    loadInChunks(keys, IDS_A_CALL, (chunk) => invoices.selectByKey(chunk, shape, context)),
  ]);
  const sources = new Map<string | null, Row | null>(keys.map((key, n) => [key, unwrap(results[n])]));
  return rows.map((row) => toSourcedCredit(row, sources.get(idOf(row.fk_facture_source)) ?? {}, company));
}

/** A credit's row is in the company's currency alone. It stands for its whole source, or for its lines of one rate. */
function toSourcedCredit(row: Row, source: Row, company: Company): SourcedCredit {
  const booked = amountOf(row, 'amount_ttc');
  const currency = textOf(source.multicurrency_code) ?? company.currency;
  const addUp = (rows: Row[], member: string): Decimal =>
    abs(sum(rows.map((one) => toDecimal(one[member]) ?? '0')));
  const lines = rowsOf(source.lines);
  const rates = [...new Set(lines.map((line) => toDecimal(line.tva_tx)))];
  const groups = rates.map((rate) => lines.filter((line) => toDecimal(line.tva_tx) === rate));
  const isMatch = (rows: Row[]): boolean => compare(addUp(rows, 'total_ttc'), booked) === 0;
  const group = groups.find(
    (rows) => isMatch(rows) && addUp(rows, 'total_tva') === addUp([row], 'amount_tva'),
  );
  const origin = isMatch([source]) ? [source] : group;
  const foreign = (): Decimal =>
    origin
      ? addUp(origin, 'multicurrency_total_ttc')
      : converted(booked, toDecimal(source.multicurrency_tx), currency);
  return {
    row,
    value: money(currency === company.currency ? booked : foreign(), currency),
    sourceDay: toCalendarDay(source.date, company.timeZone),
    taxRate: rates.length === 1 ? (rates[0] ?? null) : toDecimal(group?.[0]?.tva_tx),
  };
}

async function listCreditsUsed(api: Api, invoice: Invoice, context: CallContext): Promise<Row[]> {
  if (!factsOf(invoice).hasCredits || invoice.customerKey === null) return [];
  const used = await loadCreditRows(api, invoice.customerKey, 'used', context);
  return used.filter(({ fk_facture }) => idOf(fk_facture) === invoice.key);
}

/** The credits used against an invoice's remainder. */
export function loadCreditsUsed(
  api: Api,
  invoices: InvoiceRows,
  invoice: Invoice,
  context: CallContext,
): Promise<UsedCredit[]> {
  const { key, currency } = invoice;
  return context.once(`used against ${key}`, async () => {
    const credits = await addSources(api, invoices, await listCreditsUsed(api, invoice, context), context);
    return credits.map((credit) => ({
      ...credit,
      amount:
        credit.value.currency === currency
          ? credit.value.amount
          : converted(amountOf(credit.row, 'amount_ttc'), factsOf(invoice).rate, currency),
    }));
  });
}

/** Whether the credits add up to what Dolibarr has booked on the invoice. */
export function areAllCredits(credits: readonly UsedCredit[], invoice: Invoice): boolean {
  const listed = sum(credits.map(({ row }) => amountOf(row, 'amount_ttc')));
  return compare(listed, factsOf(invoice).bookedCredit) === 0;
}

/** Those used as lines, and those used against the remainder. */
export function loadInvoiceCredits(
  api: Api,
  invoices: InvoiceRows,
  invoice: Invoice,
  context: CallContext,
): Promise<Credits> {
  const { key, currency } = invoice;
  return context.once(`used on ${key}`, async () => {
    const isForeign = factsOf(invoice).rate !== null;
    const [lines, used] = await Promise.all([
      api.get(`/invoices/${key}/lines`, context),
      isForeign
        ? loadCreditsUsed(api, invoices, invoice, context)
        : listCreditsUsed(api, invoice, context).then((rows) =>
            rows.map((row) => ({ row, amount: amountOf(row, 'amount_ttc') })),
          ),
    ]);
    const credits = creditsInLines(rowsOf(lines), currency, isForeign);
    for (const { row, amount } of used) sortInto(credits, row, money(amount, currency), money('0', currency));
    return credits;
  });
}
