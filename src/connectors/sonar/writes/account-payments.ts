import { sign, subtract } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { chunks, loadEach, unwrap } from '../../batch.js';
import type { AccountPaymentRequest, PaymentReverseWrite } from '../../corrections.js';
import { NUMERIC_ID } from '../../rows.js';
import type { Write } from '../../writes.js';
import { toReversalKey } from '../mappers/books.js';
import { invoiceKey, transactionPath } from '../mappers/keys.js';
import { oldestFirst, type Instance } from '../reads/instance.js';
import { ACCOUNTS_PER_STEP, loadInvoiceRows } from '../reads/invoices.js';
import { badReply, parse } from '../wire.js';
import { recordOnAccount, requirePastDay, type NewPayment } from './payments.js';
import { requireExact, sendOnce, unmark } from './steps.js';

export function accountPaymentRecord(sonar: Instance): Write<AccountPaymentRequest, NewPayment> {
  return {
    async plan({ customer, amount, paidOn, reference = '', method }, context) {
      await requirePastDay(paidOn, context);
      requireExact(sonar, amount, ['amount']);
      return {
        account: customer.key,
        amount,
        method: method?.key ?? sonar.settings.paymentMethod,
        paidOn,
        reference,
      };
    },
    expect: () => ({}),
    async run(plan, steps) {
      const paymentKey = await recordOnAccount(sonar, plan, steps);
      const path = transactionPath(plan.account, 'payment', paymentKey);
      await unmark(sonar, steps, path, { response_message: plan.reference });
      return { paymentKey };
    },
  };
}

/** Never Sonar's refund, which moves money. */
export function paymentReverse(sonar: Instance): PaymentReverseWrite<{ account: string; id: string }> {
  return {
    // A payment names no invoice, so the invoices' credits are read, the newest first, until its spent part is found.
    async findInvoices({ customerKey, sourceKey }, context) {
      const account = unwrap(customerKey ?? undefined);
      const deposits = await sonar.records(account, 'deposit', context);
      const deposit = deposits.find(({ payment_id }) => payment_id === sourceKey);
      let left = deposit && !deposit.void ? subtract(deposit.amount, deposit.amount_remaining) : '0';
      if (sign(left) === 0) return [];
      const rows = await loadInvoiceRows(sonar, { key: account }, context);
      const keys = oldestFirst(rows.map((row) => parse('invoice', row))).map(({ id }) =>
        invoiceKey(account, id),
      );
      const found = new Set<string>();
      for (const group of chunks(keys.reverse(), ACCOUNTS_PER_STEP)) {
        const lists = await loadEach(group, (key) => sonar.invoiceRecords(key, 'credit', context));
        for (const [n, key] of group.entries()) {
          for (const credit of unwrap(lists[n])) {
            if (credit.void || credit.deposit_id !== deposit?.id) continue;
            found.add(key);
            left = subtract(left, credit.amount);
          }
        }
        if (sign(left) <= 0) return [...found];
      }
      throw badReply(`${left} of payment ${sourceKey} is spent, but on none of the account's invoices.`);
    },

    plan({ customerKey, sourceKey }) {
      if (customerKey !== null && NUMERIC_ID.test(sourceKey)) return { account: customerKey, id: sourceKey };
      throw new Refusal('NOT_SUPPORTED', 'This deposit has no payment in Sonar to reverse.', ['payment']);
    },
    expect: () => ({}),
    async run({ account, id }, steps) {
      const path = transactionPath(account, 'payment', id);
      await sendOnce(sonar, steps, 'reverse', { method: 'POST', path: `${path}/reverse` }, async () => {
        const row = await sonar.api.get(path, steps.calls);
        if (!('reversed' in row)) throw badReply("The payment's reply does not say whether it is reversed.");
        return parse('payment', row).reversed;
      });
      return { paymentKey: toReversalKey(id) };
    },
  };
}
