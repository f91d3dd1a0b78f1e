import type { Backend } from '../../connectors/backend.js';
import { readInvoice } from '../../connectors/complete.js';
import { whyInputUnsupported } from '../../connectors/input-support.js';
import { invalid } from '../../connectors/inputs.js';
import { daysBetween } from '../../domain/day.js';
import { compare, sign, sum, toDecimal, type Decimal } from '../../domain/decimal.js';
import { Refusal } from '../../domain/errors.js';
import { encodeId } from '../../domain/ids.js';
import type { InvoiceWith } from '../../domain/invoice.js';
import type { Warning } from '../../domain/warnings.js';
import type { BankLineRecordInput } from '../../generated/schema.js';
import type { BankPayment } from '../../store/bank/types.js';
import { groupBy } from '../../store/index/values.js';
import { notFound, resolveId } from '../../writes/command.js';
import { callsForWrite } from '../../writes/engine.js';
import type { Banking } from '../context.js';
import { counts, loadLine, toRemainder, type TrackedLine } from '../lines.js';
import { DAYS_BEFORE } from '../matching/proposals.js';
import { showAmount } from '../matching/reasons.js';
import { BANK_VIEWER, type Recorder } from './send.js';
import { listUnclaimed } from './shares.js';

const MAX_REFERENCE_LENGTH = 50;

export interface Asked {
  /** In the input's list. */
  index: number;
  backend: Backend;
  invoiceKey: string;
  amount: Decimal | undefined;
}

export interface Share extends Asked {
  invoice: InvoiceWith<'amountDue' | 'payments'>;
  amount: Decimal;
}

export function resolveAllocations({ backends }: Recorder, { allocations }: BankLineRecordInput): Asked[] {
  if (allocations.length === 0) {
    throw invalid('Give at least one allocation. For a payment that is entered already, use bankLineLink.', [
      'allocations',
    ]);
  }
  return allocations.map(({ invoice, amount }, index) => {
    const { backend, key, field } = resolveId({ viewer: BANK_VIEWER, backends }, invoice, 'Invoice', [
      'allocations',
      index,
      'invoice',
    ]);
    if (allocations.findIndex((other) => other.invoice === invoice) < index)
      throw invalid('This invoice is listed twice.', field);
    if (amount && sign(amount) <= 0)
      throw invalid(`The amount must be above zero, and is ${amount}.`, ['allocations', index, 'amount']);
    return { index, backend, invoiceKey: key, amount: toDecimal(amount) ?? undefined };
  });
}

/** Leaves out what a repeat asks for again. */
export function withoutRecorded(asked: readonly Asked[], line: TrackedLine): Asked[] {
  const isForRemainder =
    asked.every(({ amount }) => amount) &&
    compare(sum(asked.flatMap(({ amount }) => amount ?? [])), toRemainder(line)) === 0;
  if (isForRemainder) return [...asked];
  const isIn = ({ backend, invoiceKey, amount }: Asked, payment: BankPayment): boolean =>
    payment.backend === backend.id &&
    payment.allocations.some(
      (it) => it.invoiceKey === invoiceKey && compare(it.amount, amount ?? it.amount) === 0,
    );
  return asked.filter((it) => !line.payments.some((payment) => counts(payment) && isIn(it, payment)));
}

/** Reads the invoices from their backends, and checks that they take exactly what is left of the line. */
export async function loadShares(line: TrackedLine, asked: readonly Asked[]): Promise<Share[]> {
  const shares = await Promise.all(
    asked.map(async (it): Promise<Share> => {
      const field = ['allocations', it.index, 'invoice'];
      const invoice = await readInvoice(
        it.backend,
        it.invoiceKey,
        ['amountDue', 'payments'],
        callsForWrite(),
      ).catch((error: unknown) => {
        throw new Refusal(
          'BACKEND_UNAVAILABLE',
          `${it.backend.toGatewayError(error).message} Nothing was recorded.`,
          field,
        );
      });
      if (!invoice) throw notFound({ type: 'Invoice', field });
      // A payment on a credit note is a refund, and would book the money the wrong way round.
      if (invoice.kind === 'CREDIT_NOTE')
        throw invalid('Money that came in cannot pay a credit note.', field);
      if (invoice.currency !== line.currency)
        throw invalid(`The line is in ${line.currency}, and this invoice in ${invoice.currency}.`, field);
      const amount = it.amount ?? invoice.amountDue.amount;
      if (sign(amount) <= 0) throw new Refusal('INVALID_STATE', 'Nothing is due on this invoice.', field);
      return { ...it, invoice, amount };
    }),
  );
  const [total, left] = [sum(shares.map(({ amount }) => amount)), toRemainder(line)];
  if (compare(total, left) === 0) return shares;
  const [given, wanted] = [total, left].map((amount) => showAmount(amount, line.currency));
  throw invalid(`The allocations give ${given}, and the line has ${wanted} to record.`, ['allocations']);
}

/** One payment for each customer of each backend, as far as the provider takes several invoices in one. */
export function groupShares(shares: readonly Share[]): [Share, ...Share[]][] {
  const unsettled = new Set<string>();
  const groups = groupBy(shares, ({ backend, invoice, amount }) => {
    const customer = `${backend.id}:${invoice.customerKey}`;
    const { wholeInvoiceOnly, onePartPaymentOnly } = backend.connector.paymentLimits ?? {};
    const isPart = compare(amount, invoice.amountDue.amount) !== 0;
    const standsAlone = wholeInvoiceOnly ?? (onePartPaymentOnly && isPart && unsettled.has(customer));
    if (isPart) unsettled.add(customer);
    return standsAlone ? `${customer}:${invoice.key}` : customer;
  });
  return [...groups.values()] as [Share, ...Share[]][];
}

export function toPayment(
  line: TrackedLine,
  group: readonly [Share, ...Share[]],
  { input, position, caller }: { input: BankLineRecordInput; position: number; caller: string },
): BankPayment {
  const [{ backend, invoice }] = group;
  const takes = (field: 'paidOn' | 'reference'): boolean =>
    whyInputUnsupported(backend, `PaymentRecordInput.${field}`) === undefined;
  const words = (line.bankReference ?? line.text ?? '').replace(/[^\p{L}\d/.,-]+/gu, ' ');
  return {
    lineId: line.id,
    position,
    state: 'PLANNED',
    backend: backend.id,
    customerKey: invoice.customerKey,
    payerAccount: line.payerAccount,
    amount: sum(group.map(({ amount }) => amount)),
    allocations: group.map(({ invoiceKey, amount }) => ({ invoiceKey, amount })),
    input: {
      allocations: group.map(({ invoiceKey: key, amount }) => ({
        invoice: encodeId({ type: 'Invoice', backend: backend.id, key }),
        amount,
      })),
      ...(takes('paidOn') && { paidOn: line.bookedOn }),
      ...(takes('reference') && { reference: [...words].slice(0, MAX_REFERENCE_LENGTH).join('').trim() }),
      allowOverpayment:
        Boolean(input.allowOverpayment) &&
        group.some((it) => compare(it.amount, it.invoice.amountDue.amount) > 0),
      // Two equal transfers are two payments. `findDuplicates` has looked for the other kind of twin.
      confirm: [...new Set([...(input.confirm ?? []), 'DUPLICATE_PAYMENT'])],
    },
    shareKey: null,
    paymentKey: null,
    message: null,
    recordedBy: caller,
    requestKey: input.idempotencyKey ?? null,
  };
}

/** Warns where the money may be in the books already: entered by hand, or from a like line of another statement. */
export async function findDuplicates(
  banking: Banking,
  line: TrackedLine,
  shares: readonly Share[],
): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const { backend, invoice, amount, index } of shares) {
    const twin = (await listUnclaimed(banking, backend.id, invoice, amount)).find(
      ({ paidOn }) => paidOn !== null && Math.abs(daysBetween(line.bookedOn, paidOn)) <= DAYS_BEFORE,
    );
    const message = `A payment of ${showAmount(amount, line.currency)} on ${twin?.paidOn} is already entered on this invoice.`;
    if (twin) warnings.push({ code: 'DUPLICATE_PAYMENT', message, field: ['allocations', index] });
  }
  const similar = line.similarTo === null ? undefined : await loadLine(banking, line.similarTo);
  if (similar?.payments.some(counts)) {
    warnings.push({
      code: 'DUPLICATE_PAYMENT',
      message: 'A like line of an earlier statement is already recorded.',
      field: ['line'],
    });
  }
  return warnings;
}
