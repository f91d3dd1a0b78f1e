import type { Backend } from '../../connectors/backend.js';
import { unwrap } from '../../connectors/batch.js';
import { readInvoice } from '../../connectors/complete.js';
import { add, compare, sum, type Decimal } from '../../domain/decimal.js';
import type { InvoiceWith, Payment } from '../../domain/invoice.js';
import { paymentKey, paymentKeyOfShare, sourceKeyOfShare } from '../../domain/payments.js';
import type { BankPayment } from '../../store/bank/types.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Banking } from '../context.js';

export type PaidInvoice = InvoiceWith<'payments'>;

/** The invoice's payments that have not been reversed. */
export function listStanding(invoice: PaidInvoice): Payment[] {
  const reversed = new Set(invoice.payments.map(({ reverses }) => reverses));
  return invoice.payments.filter((share) => !reversed.has(sourceKeyOfShare(invoice.key, share)));
}

/** The invoice's standing payments of an amount that no bank line accounts for. */
export async function listUnclaimed(
  { store }: Banking,
  backend: string,
  invoice: PaidInvoice,
  amount: Decimal,
): Promise<Payment[]> {
  const equal = listStanding(invoice).filter(
    (share) => compare(add(share.amount.amount, share.excess?.amount ?? '0'), amount) === 0,
  );
  if (equal.length === 0) return [];
  const claimed = await store.findRecorded(
    backend,
    equal.map((share) => paymentKeyOfShare(invoice, share)),
  );
  return equal.filter((share) => !claimed.some((it) => it.paymentKey === paymentKeyOfShare(invoice, share)));
}

/** The share of a payment that was sent: by the key that the write gave, or else by its day and amount. */
export async function findSentShare(
  banking: Banking,
  payment: BankPayment,
  invoice: PaidInvoice,
): Promise<Payment | undefined> {
  if (payment.shareKey !== null) return invoice.payments.find(({ key }) => key === payment.shareKey);
  const unclaimed = await listUnclaimed(
    banking,
    payment.backend,
    invoice,
    payment.allocations[0]?.amount ?? '0',
  );
  return unclaimed.find(
    ({ paidOn }) => payment.input?.paidOn === undefined || paidOn === payment.input.paidOn,
  );
}

export function holds(invoice: PaidInvoice, { paymentKey: key }: BankPayment): boolean {
  return listStanding(invoice).some((share) => paymentKeyOfShare(invoice, share) === key);
}

/** True only where the backend itself shows that the payment was taken back or erased. */
export async function isReversed(
  backend: Backend,
  payment: BankPayment,
  currency: string,
  calls: CallContext,
): Promise<boolean> {
  const { customerKey, allocations } = payment;
  const invoices = await Promise.all(
    allocations.map(({ invoiceKey }) => readInvoice(backend, invoiceKey, ['payments', 'amountPaid'], calls)),
  );
  if (invoices.some((invoice) => invoice && holds(invoice, payment))) return false;

  // Money that left its invoices may still be on the customer's account.
  if (backend.connector.getAccounts && customerKey !== null) {
    const account = unwrap((await backend.connector.getAccounts([customerKey], calls))[0]);
    const own = account?.payments.find(
      ({ sourceKey }) => paymentKey({ customerKey, currency, sourceKey }) === payment.paymentKey,
    );
    if (own) return account?.payments.some(({ reverses }) => reverses === own.sourceKey) ?? false;
  }
  // A list of payments that does not give the amount paid may be short.
  return (
    invoices.length > 0 &&
    invoices.every((invoice) => {
      if (!invoice) return true;
      const isListed = invoice.payments.some(
        (share) => paymentKeyOfShare(invoice, share) === payment.paymentKey,
      );
      return (
        isListed ||
        compare(sum(invoice.payments.map(({ amount }) => amount.amount)), invoice.amountPaid.amount) === 0
      );
    })
  );
}
