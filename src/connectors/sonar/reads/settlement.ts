import { compare, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { parse, withTax } from '../wire.js';
import type { Instance } from './instance.js';
import { coveredBy, loadDebits, type Source } from './parts.js';

type Split = Record<Source, Decimal>;

/**
 * Adds `amountPaid` and `amountCredited` to all the invoices of one account, without a call for each.
 *
 * What is covered of an invoice is its total less its balance; only its credits tell whether by deposits or by
 * discounts. But the account's lists tell how much of each kind is spent in all. So credits are read only until
 * one kind is accounted for: the rest can only be of the other. Where the account's figures do not add up, the
 * invoices come back as they are, and each one's credits are read as usual.
 */
export async function withSettlements(
  sonar: Instance,
  account: string,
  invoices: readonly Invoice[],
  context: CallContext,
): Promise<readonly Invoice[]> {
  const rows = await Promise.all(
    invoices.map(async (invoice) => {
      const total = sum((await loadDebits(sonar, invoice.key, context)).map(withTax));
      return { invoice, covered: subtract(total, String(invoice.facts?.due)) };
    }),
  );
  const left = await spentOn(sonar, account, context);
  const addsUp = compare(sum(rows.map(({ covered }) => covered)), sum([left.deposit, left.discount])) === 0;
  if (!addsUp || rows.some(({ covered }) => sign(covered) < 0)) return invoices;

  async function split(invoice: Invoice, covered: Decimal): Promise<Split> {
    if (sign(covered) === 0 || sign(left.discount) === 0) return { deposit: covered, discount: '0' };
    if (sign(left.deposit) === 0) return { deposit: '0', discount: covered };
    return {
      deposit: await coveredBy(sonar, invoice, 'deposit', context),
      discount: await coveredBy(sonar, invoice, 'discount', context),
    };
  }

  const settled: Invoice[] = [];
  // Void invoices first, as they surely hold discounts.
  rows.sort((a, b) => Number(b.invoice.facts?.void) - Number(a.invoice.facts?.void));
  for (const { invoice, covered } of rows) {
    const { deposit, discount } = await split(invoice, covered);
    left.deposit = subtract(left.deposit, deposit);
    left.discount = subtract(left.discount, discount);
    settled.push({ ...invoice, amountPaid: sonar.money(deposit), amountCredited: sonar.money(discount) });
  }
  return sign(left.deposit) === 0 && sign(left.discount) === 0 ? settled : invoices;
}

async function spentOn(sonar: Instance, account: string, context: CallContext): Promise<Split> {
  const deposits = (await sonar.transactions(account, 'deposit', context)).map((row) =>
    parse('deposit', row),
  );
  const discounts = (await sonar.transactions(account, 'discount', context)).map((row) =>
    parse('discount', row),
  );
  return {
    deposit: sum(
      deposits.filter((row) => !row.void).map((row) => subtract(row.amount, row.amount_remaining)),
    ),
    discount: sum(
      discounts.filter((row) => !row.reversed).map((row) => subtract(withTax(row), row.amount_remaining)),
    ),
  };
}
