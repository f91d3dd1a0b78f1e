import type { InvoiceRecord } from '../../connectors/books.js';
import { sign, sum } from '../../domain/decimal.js';
import { findDiscrepancies } from '../../domain/discrepancies.js';
import { deriveInvoiceEntries, type Entry } from '../../domain/entries.js';
import type { InvoiceWith } from '../../domain/invoice.js';

export type Sampled = InvoiceRecord & InvoiceWith<'lines'>;

export interface RuleFinding {
  rule: string;
  /** How many of the sampled invoices break it, by kind and status. */
  broken: Record<string, number>;
}

const DISCREPANCIES = {
  LINES_SUBTOTAL: 'The lines add up to the subtotal.',
  LINES_TAX: "The lines' tax adds up to the invoice's.",
  TOTAL: 'Subtotal, tax and the stated adjustments add up to the total.',
  PAYMENTS: 'The payments add up to the amount paid.',
  BALANCE: 'The total less payments and credits is the amount due.',
};

/** Every report is a sum of entries, so reports agree with each other and with the backend where these hold. */
const RULES: Record<string, (invoice: Sampled, entries: Entry[], all: readonly Sampled[]) => boolean> = {
  "An invoice's entries explain its amount due, with no ADJUSTMENT.": (_, entries) =>
    entries.every(({ kind }) => kind !== 'ADJUSTMENT'),
  "Applying an earlier payment leaves the customer's balance alone.": (_, entries) =>
    sign(
      sum(
        entries.flatMap(({ kind, paymentKey, amount }) =>
          kind === 'APPLICATION' && paymentKey ? amount : [],
        ),
      ),
    ) === 0,
  'The backend tells the day of every issue and payment, so that a past report cannot move.': (_, entries) =>
    entries.every(({ kind, dayInferred }) => !dayInferred || (kind !== 'INVOICE' && kind !== 'PAYMENT')),
  'The shares of one payment have one day.': ({ payments, customerKey }, _, all) =>
    payments.every(({ sourceKey, paidOn }) =>
      all.every(
        (other) =>
          other.customerKey !== customerKey ||
          other.payments.every(
            (share) => !sourceKey || share.sourceKey !== sourceKey || share.paidOn === paidOn,
          ),
      ),
    ),
  "An invoice's amounts are all in its currency.": ({ currency, totals, amountDue, payments }) =>
    [totals.total, amountDue, ...payments.map(({ amount }) => amount)].every(
      (money) => money.currency === currency,
    ),
  ...Object.fromEntries(
    Object.entries(DISCREPANCIES).map(([code, rule]) => [
      rule,
      (invoice: Sampled) => findDiscrepancies(invoice).every((found) => found.code !== code),
    ]),
  ),
};

export function testRules(invoices: readonly Sampled[]): RuleFinding[] {
  const entries = invoices.map((invoice) =>
    deriveInvoiceEntries(invoice, (_, earliest) => earliest ?? '1970-01-01'),
  );
  return Object.entries(RULES).map(([rule, holds]) => {
    const broken: Record<string, number> = {};
    for (const [n, invoice] of invoices.entries()) {
      const trait = `${invoice.kind} ${invoice.status}`;
      if (!holds(invoice, entries[n] ?? [], invoices)) broken[trait] = (broken[trait] ?? 0) + 1;
    }
    return { rule, broken };
  });
}
