import { abs, toDecimal } from '../../../domain/decimal.js';
import type { Credit, Invoice, InvoiceLine, Want } from '../../../domain/invoice.js';
import { money, type Money } from '../../../domain/money.js';
import type { RichText } from '../../../domain/text.js';
import { amountOf, idOf, richTextOf, textOf, unreadable, type Row } from '../wire.js';
import { factsOf } from './facts.js';

const LINE = { price: 'subprice', net: 'total_ht', tax: 'total_tva', gross: 'total_ttc' };
const FOREIGN_LINE = {
  price: 'multicurrency_subprice',
  net: 'multicurrency_total_ht',
  tax: 'multicurrency_total_tva',
  gross: 'multicurrency_total_ttc',
};
const CREDIT_NAMES = new Map([
  ['(DEPOSIT)', 'Deposit'],
  ['(CREDIT_NOTE)', 'Credit note'],
  ['(EXCESS RECEIVED)', 'Excess received'],
]);

export function addLines(invoice: Invoice, rows: Row[], prefix: string, want: Want): void {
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
    ...(textOf(row.vat_src_code) && { taxCode: String(row.vat_src_code) }),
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
