import {
  divide,
  fractionDigits,
  multiply,
  negate,
  sign,
  subtract,
  sum,
  type Decimal,
} from '../../../domain/decimal.js';
import type { Movement } from '../../../domain/entries.js';
import type { Invoice, InvoiceLine, TaxShare } from '../../../domain/invoice.js';
import { minorDigits } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import type { InvoiceFigures } from '../../connector.js';
import type { Api } from '../api.js';
import { areAllCredits, loadCreditRows, isDeposit, loadCreditsUsed, type UsedCredit } from './credits.js';
import { converted, factsOf } from '../mappers/facts.js';
import type { Invoices } from './invoices.js';
import { loadTimeZone } from './setup.js';
import { amountOf, dayOf, idOf, type Row } from '../wire.js';

/** How credit has left or reached an invoice. It makes no call for one that has given and used none. */
export async function loadMovements(
  api: Api,
  invoices: Invoices,
  invoice: InvoiceFigures,
  context: CallContext,
): Promise<Movement[]> {
  const lines =
    invoice.lines ?? unwrap((await invoices.get([invoice.key], new Set(['lines']), context))[0])?.lines;
  const groups = await Promise.all([
    loadCreditMade(api, invoice, context),
    loadCreditAgainstRemainder(api, invoices, invoice, context),
    loadCreditInLines(api, invoice, lines ?? [], context),
  ]);
  return groups.flat();
}

/** A deposit is left out: it is an advance, and no credit on the account. */
async function loadCreditMade(api: Api, invoice: InvoiceFigures, context: CallContext): Promise<Movement[]> {
  const { key, kind, customerKey, currency, totals, amountPaid, amountCredited } = invoice;
  const { remainder, rate } = factsOf(invoice);
  if (kind === 'DEPOSIT' || sign(remainder) >= 0 || customerKey === null) return [];
  const first = await api.row(`/invoices/${key}/discount`, context);
  if (!first) return [];
  // There is one credit for each tax rate, and more once one is split. That route gives only the first.
  const isWhole = amountOf(first, 'amount_ttc') === negate(remainder);
  const rows = isWhole
    ? [first]
    : (await loadCreditRows(api, customerKey, 'none', context)).filter(
        (row) => idOf(row.fk_facture_source) === key,
      );
  const booked = sum(rows.map((row) => amountOf(row, 'amount_ttc')));
  const amount =
    booked === negate(remainder)
      ? subtract(sum([amountPaid.amount, amountCredited.amount]), totals.total.amount)
      : converted(booked, rate, currency);
  const day = dayOf(first.datec, await loadTimeZone(api, context));
  // A credit note can be dated ahead of the day on which it became credit.
  const [latest = null] = [day, invoice.issuedOn]
    .flatMap((known) => known ?? [])
    .sort()
    .slice(-1);
  return [
    {
      key: 'credit made',
      kind: 'APPLICATION',
      day: day && latest,
      onInvoice: amount,
      onAccount: negate(amount),
    },
  ];
}

async function loadCreditAgainstRemainder(
  api: Api,
  invoices: Invoices,
  invoice: InvoiceFigures,
  context: CallContext,
): Promise<Movement[]> {
  const credits = await loadCreditsUsed(api, invoices, invoice, context);
  if (credits.length === 0 && sign(invoice.amountCredited.amount) === 0) return [];
  const amounts = credits.map(({ amount }) => amount);
  const rest = subtract(invoice.amountCredited.amount, sum(amounts));
  const areAll = areAllCredits(credits, invoice);
  // What converting them into a foreign currency lost.
  if (areAll) amounts[0] = sum([amounts[0] ?? '0', rest]);
  const movements = credits.map((credit, n) => toApplication(credit, amounts[n] ?? '0', invoice.currency));
  // The credit of another customer, which is in no list of this one.
  const unlisted: Movement = {
    key: 'credited',
    kind: 'CREDIT_NOTE',
    day: null,
    onInvoice: negate(rest),
    onAccount: '0',
  };
  return areAll ? movements : [...movements, unlisted];
}

/** Dolibarr keeps no day for the use of a credit. */
function toApplication({ row, sourceDay, taxRate }: UsedCredit, amount: Decimal, currency: string): Movement {
  const movement: Movement = {
    key: `credit ${idOf(row.rowid)}`,
    kind: 'APPLICATION',
    day: null,
    notBefore: sourceDay,
    onInvoice: negate(amount),
    onAccount: amount,
  };
  // The deposit invoice has counted as revenue, and this invoice's total counts it again.
  return isDeposit(row)
    ? { ...movement, onAccount: '0', revenue: [toNegativeShare(row, amount, taxRate, currency)] }
    : movement;
}

function toNegativeShare(row: Row, amount: Decimal, rate: Decimal | null, currency: string): TaxShare {
  const booked = amountOf(row, 'amount_ttc');
  const digits = Math.max(fractionDigits(amount), minorDigits(currency));
  const tax =
    sign(booked) === 0 ? '0' : divide(multiply(amountOf(row, 'amount_tva'), amount), booked, digits);
  return { rate, net: subtract(tax, amount), tax: negate(tax) };
}

/** Such a line has lowered the total already, so only the account moves. The revenue that it took off is given back. */
async function loadCreditInLines(
  api: Api,
  { customerKey, issuedOn }: Invoice,
  lines: readonly InvoiceLine[],
  context: CallContext,
): Promise<Movement[]> {
  if (customerKey === null || !lines.some(({ creditKey }) => creditKey)) return [];
  const rows = await loadCreditRows(api, customerKey, 'used', context);
  return lines.flatMap(({ creditKey, taxRate, subtotal, tax, total }): Movement[] => {
    const row = rows.find(({ rowid }) => idOf(rowid) === creditKey);
    // A goodwill discount comes from no invoice, and so is in no list.
    if (!row || isDeposit(row) || !subtotal || !tax || !total) return [];
    const revenue = [{ rate: taxRate, net: negate(subtotal.amount), tax: negate(tax.amount) }];
    const onAccount = negate(total.amount);
    return [
      { key: `credit ${creditKey}`, kind: 'APPLICATION', day: issuedOn, onInvoice: '0', onAccount, revenue },
    ];
  });
}
