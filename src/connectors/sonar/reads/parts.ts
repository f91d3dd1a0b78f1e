import { add, divide, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import {
  paymentStatusOf,
  type Credit,
  type Invoice,
  type InvoiceLine,
  type Payment,
  type PaymentStatus,
  type Totals,
} from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Batch, Connector } from '../../connector.js';
import { isWriteOff, toSourceKey } from '../mappers/books.js';
import { inferTaxRate } from '../mappers/invoice.js';
import { splitKey } from '../mappers/keys.js';
import { readQuantity, withoutMark } from '../../labels.js';
import { having, parse, sumTax, withTax, type Wire } from '../wire.js';
import { discountAsCredit } from './customers.js';
import { oldestFirst, type Instance } from './instance.js';

const UNIT_PRICE_DIGITS = 6;

export type Source = 'deposit' | 'discount';

/** From the account's list, which serves all its invoices at once and has the descriptions. */
export async function loadDebits(
  sonar: Instance,
  key: string,
  context: CallContext,
): Promise<Wire<'debit'>[]> {
  const { account, id } = splitKey(key);
  const rows = (await sonar.transactions(account, 'debit', context)).filter(having('invoice_id', id));
  // Every invoice has a debit. With none in the list, the list is older than the invoice.
  return rows.length > 0
    ? oldestFirst(rows.map((row) => parse('debit', row)))
    : sonar.invoiceRecords(key, 'debit', context);
}

/** An invoice holds no total. Reversed debits stay in it, as a discount offsets each. */
async function loadTotals(
  sonar: Instance,
  { key }: Invoice,
  isAlone: boolean,
  context: CallContext,
): Promise<Totals> {
  // For one invoice its own list is one call, however long the account's history is.
  const debits = await (isAlone
    ? sonar.invoiceRecords(key, 'debit', context)
    : loadDebits(sonar, key, context));
  const subtotal = sum(debits.map(({ amount }) => amount));
  const tax = sum(debits.map(sumTax));
  return { subtotal: sonar.money(subtotal), tax: sonar.money(tax), total: sonar.money(add(subtotal, tax)) };
}

async function toLine(sonar: Instance, debit: Wire<'debit'>, context: CallContext): Promise<InvoiceLine> {
  const text = await sonar.describe(debit, context);
  const count = debit.quantity ?? '1';
  const { description, quantity, unitPrice } = (count === '1'
    ? readQuantity(text, debit.amount)
    : undefined) ?? {
    description: text,
    quantity: count,
    unitPrice: sign(count) === 0 ? null : divide(debit.amount, count, UNIT_PRICE_DIGITS),
  };
  return {
    key: debit.id,
    description,
    quantity,
    unitPrice: sonar.optionalMoney(unitPrice),
    taxRate: inferTaxRate(sonar.settings, debit),
    subtotal: sonar.money(debit.amount),
    tax: sonar.money(sumTax(debit)),
    total: sonar.money(withTax(debit)),
  };
}

/** What one deposit or discount has given to an invoice, and the time of its last credit. */
interface Share {
  amount: Decimal;
  time: string | null;
}

export async function loadShares(
  sonar: Instance,
  { key }: Invoice,
  source: Source,
  context: CallContext,
): Promise<Map<string, Share>> {
  const shares = new Map<string, Share>();
  for (const credit of await sonar.invoiceRecords(key, 'credit', context)) {
    const id = credit[`${source}_id`];
    if (id === null || credit.void) continue;
    shares.set(id, { amount: add(shares.get(id)?.amount ?? '0', credit.amount), time: credit.date });
  }
  return shares;
}

async function coveredBy(
  sonar: Instance,
  invoice: Invoice,
  source: Source,
  context: CallContext,
): Promise<Decimal> {
  return sum([...(await loadShares(sonar, invoice, source, context)).values()].map(({ amount }) => amount));
}

export function invoiceParts(sonar: Instance): NonNullable<Connector['parts']> {
  function each<T>(
    load: (invoice: Invoice, context: CallContext, isAlone: boolean) => Promise<T>,
  ): (invoices: readonly Invoice[], context: CallContext) => Batch<T> {
    return (invoices, context) =>
      loadEach(invoices, (invoice) => load(invoice, context, invoices.length === 1));
  }

  /** Each source that was applied to the invoice, with the invoice's share. */
  async function loadApplied<S extends Source>(
    invoice: Invoice,
    source: S,
    context: CallContext,
  ): Promise<[Wire<S>, Share][]> {
    const { account } = splitKey(invoice.key);
    const shares = [...(await loadShares(sonar, invoice, source, context))];
    return Promise.all(
      shares.map(async ([id, share]) => [await sonar.transaction(account, source, id, context), share]),
    );
  }

  async function loadPayments(invoice: Invoice, context: CallContext): Promise<Payment[]> {
    const { account } = splitKey(invoice.key);
    const toDay = await sonar.dayReader(context);
    return Promise.all(
      (await loadApplied(invoice, 'deposit', context)).map(async ([deposit, share]) => {
        const { payment_id: id } = deposit;
        const payment = id === null ? null : await sonar.transaction(account, 'payment', id, context);
        return {
          key: toSourceKey(deposit),
          sourceKey: toSourceKey(deposit),
          amount: sonar.money(share.amount),
          paidOn: toDay(payment?.date ?? deposit.date),
          method: payment?.type ?? null,
          reference: withoutMark(payment?.response_message ?? null),
          fromAccount: { on: toDay(share.time) },
        };
      }),
    );
  }

  async function loadDiscounts(invoice: Invoice, context: CallContext): Promise<Credit[]> {
    const applied = await loadApplied(invoice, 'discount', context);
    return Promise.all(
      applied
        .filter(([discount]) => !isWriteOff(sonar.settings, discount))
        .map(async ([discount, { amount }]) => ({
          ...(await discountAsCredit(sonar, discount, context)),
          amount: sonar.money(amount),
        })),
    );
  }

  async function paymentStatus(
    invoice: Invoice,
    context: CallContext,
    isAlone: boolean,
  ): Promise<PaymentStatus> {
    if (invoice.facts?.void) return 'UNPAID';
    const due = String(invoice.facts?.due);
    if (sign(due) === 0) return 'PAID';
    const { total } = await loadTotals(sonar, invoice, isAlone, context);
    return paymentStatusOf(total.amount, subtract(total.amount, due), due);
  }

  return {
    totals: each((invoice, context, isAlone) => loadTotals(sonar, invoice, isAlone, context)),
    paymentStatus: each(paymentStatus),
    lines: each(async ({ key }, context) =>
      Promise.all((await loadDebits(sonar, key, context)).map((debit) => toLine(sonar, debit, context))),
    ),
    // A payment, its deposit and their credit are the same money. It counts once, here.
    amountPaid: each(async (invoice, context) =>
      sonar.money(await coveredBy(sonar, invoice, 'deposit', context)),
    ),
    amountCredited: each(async (invoice, context) =>
      sonar.money(
        subtract(await coveredBy(sonar, invoice, 'discount', context), invoice.writtenOff?.amount ?? '0'),
      ),
    ),
    payments: each(loadPayments),
    discounts: each(loadDiscounts),
  };
}
