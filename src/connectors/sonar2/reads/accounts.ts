import type { Credit } from '../../../domain/invoice.js';
import type { Account } from '../../../domain/payments.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, loadInChunks } from '../../batch.js';
import type { Batch, Connector } from '../../connector.js';
import { withoutMark } from '../../labels.js';
import { idOf } from '../../rows.js';
import { isReceived, toAccountPayments, toDiscountMovements, toMoney, type Books } from '../mappers/books.js';
import { anyOf, IDS_A_SEARCH } from '../mappers/search.js';
import { badReply, parse, withTax, type Wire } from '../wire.js';
import type { Instance } from './instance.js';

/** What is booked on an account, apart from its invoices. */
export interface Funds {
  payments: Wire<'payment'>[];
  discounts: Wire<'discount'>[];
}

/** Two calls for a hundred accounts. A single one is asked for by the lists' own argument, which needs no search. */
function loadEachFunds(sonar: Instance, keys: readonly string[], context: CallContext): Batch<Funds> {
  return loadInChunks(keys, IDS_A_SEARCH, async (some) => {
    const options =
      some.length === 1 ? { where: { account_id: some[0] } } : { search: anyOf('account_id', some) };
    const [payments, discounts] = await context.once(`funds ${some.join()}`, () =>
      Promise.all([
        sonar.api.all('payments', options, context),
        sonar.api.all('discounts', options, context),
      ]),
    );
    if ([...payments, ...discounts].some((row) => idOf(row.account_id) === undefined))
      throw badReply('Sonar lists a payment or a discount with no account.');
    return loadEach(some, (key) =>
      Promise.resolve({
        payments: payments.filter((row) => idOf(row.account_id) === key).map((row) => parse('payment', row)),
        discounts: discounts
          .filter((row) => idOf(row.account_id) === key)
          .map((row) => parse('discount', row)),
      }),
    );
  });
}

export async function loadFunds(sonar: Instance, key: string, context: CallContext): Promise<Funds> {
  const [payments, discounts] = await Promise.all([
    sonar.list('payments', 'payment', context, { account_id: key }),
    sonar.list('discounts', 'discount', context, { account_id: key }),
  ]);
  return { payments, discounts };
}

/** What Sonar can still apply to an invoice. */
export function unspent({ payments, discounts }: Funds): Funds {
  return {
    payments: payments.filter((payment) => isReceived(payment) && payment.amount_remaining > 0),
    discounts: discounts.filter((discount) => !discount.reversed && discount.amount_remaining > 0),
  };
}

export function sumUnspent(funds: Funds): number {
  const { payments, discounts } = unspent(funds);
  return [...payments, ...discounts].reduce((total, { amount_remaining }) => total + amount_remaining, 0);
}

async function mapFunds<T>(
  sonar: Instance,
  keys: readonly string[],
  context: CallContext,
  map: (funds: Funds, books: Books, key: string) => T,
): Batch<T> {
  const [books, results] = await Promise.all([sonar.books(context), loadEachFunds(sonar, keys, context)]);
  return results.map((funds, n) => (funds instanceof Error ? funds : map(funds, books, keys[n] ?? '')));
}

export function getAccounts(sonar: Instance, keys: readonly string[], context: CallContext): Batch<Account> {
  return mapFunds(sonar, keys, context, ({ payments, discounts }, books, customerKey) => ({
    customerKey,
    currency: books.currency,
    payments: payments.flatMap((payment) => toAccountPayments(payment, books)),
    movements: discounts.flatMap((discount) => toDiscountMovements(discount, books)),
  }));
}

export function customerParts(sonar: Instance): NonNullable<Connector['customerParts']> {
  const available =
    (list: (funds: Funds, books: Books) => Credit[]) =>
    (customers: readonly { key: string }[], context: CallContext): Batch<Credit[]> =>
      mapFunds(
        sonar,
        customers.map(({ key }) => key),
        context,
        (funds, books) => list(unspent(funds), books),
      );
  return {
    availableDiscounts: available(({ discounts }, books) =>
      discounts.map((discount) => ({
        key: discount.id,
        description: withoutMark(discount.description) ?? discount.service_name,
        amount: toMoney(withTax(discount), books),
        remaining: toMoney(discount.amount_remaining, books),
      })),
    ),
    availableDeposits: available(({ payments }, books) =>
      payments.map((payment) => ({
        key: payment.id,
        description: payment.reference || null,
        amount: toMoney(payment.amount, books),
        remaining: toMoney(payment.amount_remaining, books),
      })),
    ),
  };
}
