import type { Backend } from '../../connectors/backend.js';
import { readInvoice } from '../../connectors/complete.js';
import { paymentKeyOfShare } from '../../domain/payments.js';
import type { Reader } from '../../listing/targets.js';
import type { BankPayment } from '../../store/bank/types.js';
import type { CallContext } from '../../upstream/call-context.js';
import { withLock, type Banking } from '../context.js';
import { loadLine, type TrackedLine } from '../lines.js';
import { findSentShare, holds, isReversed, type PaidInvoice } from './shares.js';

/**
 * Gives the lines as they stand once reversed payments are noted, whoever reversed them. The index only raises
 * the suspicion: a line reopens on the backend's own word.
 */
export async function reopenReversed(
  banking: Banking,
  reader: Reader,
  lines: readonly TrackedLine[],
): Promise<TrackedLine[]> {
  const recorded = lines.flatMap(({ payments }) => payments.filter(({ state }) => state === 'RECORDED'));
  const suspects = new Set<string>();
  for (const backend of reader.backends.values()) {
    const own = recorded.filter((payment) => payment.backend === backend.id);
    for (const { lineId } of await findSuspects(reader, backend, own)) suspects.add(lineId);
  }
  return Promise.all(
    lines.map(async (line) => {
      if (!suspects.has(line.id)) return line;
      const review = async (): Promise<TrackedLine> =>
        reviewPayments(banking, reader, (await loadLine(banking, line.id)) ?? line);
      return (await withLock(banking, line.id, review, 0)) ?? line;
    }),
  );
}

async function findSuspects(
  reader: Reader,
  backend: Backend,
  payments: readonly BankPayment[],
): Promise<BankPayment[]> {
  if (payments.length === 0) return [];
  const keys = payments.flatMap(({ allocations }) => allocations[0]?.invoiceKey ?? []);
  const stored = await reader
    .indexOf(backend)
    ?.lookUp(reader.calls(backend), (index) => index.invoices(keys, new Set(['payments'])));
  const invoices = new Map(stored?.map((invoice) => [invoice.key, invoice]));
  return payments.filter((payment) => {
    const invoice = invoices.get(payment.allocations[0]?.invoiceKey ?? '');
    return !invoice?.payments || !holds(invoice as PaidInvoice, payment);
  });
}

/** Asks the backends about a line's recorded payments. The caller holds the line's lock. */
export async function reviewPayments(
  banking: Banking,
  { backends, calls }: Pick<Reader, 'backends'> & { calls: (backend: Backend) => CallContext },
  line: TrackedLine,
): Promise<TrackedLine> {
  async function review(payment: BankPayment): Promise<BankPayment> {
    const backend = backends.get(payment.backend);
    if (!backend || payment.state !== 'RECORDED') return payment;
    if (payment.paymentKey === null) {
      const invoice = await readInvoice(
        backend,
        payment.allocations[0]?.invoiceKey ?? '',
        ['payments'],
        calls(backend),
      );
      const share = invoice && (await findSentShare(banking, payment, invoice));
      return share ? review({ ...payment, paymentKey: paymentKeyOfShare(invoice, share) }) : payment;
    }
    const reversed = await isReversed(backend, payment, line.currency, calls(backend));
    return reversed
      ? { ...payment, state: 'REVERSED', message: 'The payment was reversed or deleted in the backend.' }
      : payment;
  }
  // A backend that cannot be asked changes nothing.
  const payments = await Promise.all(line.payments.map((payment) => review(payment).catch(() => payment)));
  await banking.store.savePayments(payments.filter((payment) => !line.payments.includes(payment)));
  return { ...line, payments };
}
