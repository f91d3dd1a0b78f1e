import type { Backend } from '../../connectors/backend.js';
import { loadEach, unwrap } from '../../connectors/batch.js';
import { completeInvoices } from '../../connectors/complete.js';
import type { PaymentReverseRequest } from '../../connectors/corrections.js';
import { invalid } from '../../connectors/inputs.js';
import { today } from '../../domain/day.js';
import { sign } from '../../domain/decimal.js';
import { BackendError, Refusal } from '../../domain/errors.js';
import { decodeId, encodePaymentId } from '../../domain/ids.js';
import type { Invoice, Payment } from '../../domain/invoice.js';
import { paymentKey, type AccountPayment, type PaymentIdentity } from '../../domain/payments.js';
import type { PaymentReverseInput } from '../../generated/schema.js';
import { walkLive } from '../../listing/live-source.js';
import type { CallContext } from '../../upstream/call-context.js';
import { customerSubject } from '../blocking.js';
import {
  loadAllowed,
  loadInvoice,
  notFound,
  readBeforeWrite,
  requireStaff,
  requireSupport,
  resolveId,
  type Command,
  type Intent,
  type Target,
  type WriteContext,
} from '../command.js';
import { readReason } from '../inputs.js';
import { BALANCE_PARTS } from '../verification/snapshot.js';

const ACTION = 'REVERSE_PAYMENT';
const FIELD = ['payment'];

export const paymentReverse: Command<PaymentReverseInput> = async (input, context) => {
  requireStaff(context);
  const target = resolveId(
    context,
    input.payment,
    decodeId(input.payment)?.type === 'CustomerPayment' ? 'CustomerPayment' : 'Payment',
    FIELD,
  );
  const { backend } = target;
  requireSupport(context, backend, ACTION);
  const { identity, invoiceKeys } = await readBeforeWrite(context, backend, (calls) =>
    findWholePayment(context, target, calls),
  );
  const { customerKey, sourceKey } = identity;

  return {
    backend,
    invoiceKeys,
    alsoLocks: invoiceKeys.length === 0 && customerKey ? [customerSubject(backend.id, customerKey)] : [],
    action: ACTION,
    async prepare(calls, warn): ReturnType<Intent['prepare']> {
      const rule = { action: ACTION, needs: [...BALANCE_PARTS, 'payments'] } as const;
      const invoices = (
        await loadEach(invoiceKeys, (key) =>
          loadAllowed(context, { ...target, type: 'Invoice', key }, rule, calls),
        )
      ).map(unwrap);
      const shares = invoices.flatMap((invoice) =>
        sharesOn(invoice, sourceKey).map((payment) => ({ invoice, payment })),
      );
      const onAccount = await loadAccountPayments(backend, customerKey, calls);
      const payment = onAccount.find((it) => it.sourceKey === sourceKey) ?? shares[0]?.payment;
      if (!payment) throw notFound({ type: 'Payment', field: FIELD });
      if (sign(payment.amount.amount) < 0)
        throw new Refusal('INVALID_STATE', 'A refund or a reversal cannot be reversed.', FIELD);
      const booked = [...onAccount, ...invoices.flatMap(({ payments }) => payments)];
      if (!context.skipStateChecks && booked.some(({ reverses }) => reverses === sourceKey))
        throw new Refusal('INVALID_STATE', 'This payment has already been reversed.', FIELD);

      const { paidOn } = payment;
      const now = today(await backend.connector.timeZone(calls));
      // A payment that was dated ahead by mistake is taken back on its own day, so that no day shows one side alone.
      const reversedOn = input.reversedOn ?? (paidOn && paidOn > now ? paidOn : now);
      if (paidOn && reversedOn < paidOn)
        throw invalid(`A reversal cannot be dated before its payment, ${paidOn}.`, ['reversedOn']);
      const reason = readReason(backend, 'PaymentReverseInput.reason', input.reason, warn);
      const request: PaymentReverseRequest = { ...identity, shares, reversedOn, reason };
      return { request, customerKey };
    },
  };
};

async function findWholePayment(
  context: WriteContext,
  target: Target,
  calls: CallContext,
): Promise<{ identity: PaymentIdentity; invoiceKeys: string[] }> {
  if (target.type === 'CustomerPayment') {
    const [currency = '', ...rest] = target.part?.split(':') ?? [];
    const identity = {
      customerKey: target.key === '-' ? null : target.key,
      currency,
      sourceKey: rest.join(':'),
    };
    return { identity, invoiceKeys: await findInvoices(target.backend, identity, calls) };
  }
  const invoice = await loadInvoice(context, target, ['payments'], calls);
  const share = invoice.payments.find(({ key }) => key === target.part);
  if (!share) throw notFound(target);
  const { key, customerKey, currency } = invoice;
  const identity = { customerKey, currency, sourceKey: toSourceKey(invoice, share) };
  const found = share.sourceKey === undefined ? [] : await findInvoices(target.backend, identity, calls);
  if (found.some((other) => other !== key)) {
    const whole = encodePaymentId(target.backend.id, paymentKey(identity));
    const message = `This is one share of a payment that covers several invoices. To reverse all of it, give ${whole}.`;
    throw invalid(message, FIELD);
  }
  return { identity, invoiceKeys: [key] };
}

async function findInvoices(
  backend: Backend,
  identity: PaymentIdentity,
  calls: CallContext,
): Promise<string[]> {
  const write = backend.connector.writes.paymentReverse;
  if (write?.findInvoices) return write.findInvoices(identity, calls);
  const { customerKey, currency, sourceKey } = identity;
  const query = {
    filter: { customerKeys: customerKey === null ? undefined : [customerKey], currencies: [currency] },
    sort: 'ISSUED_ON_DESC',
    start: null,
    limit: 250,
    want: new Set(['payments'] as const),
  } as const;
  const keys: string[] = [];
  const problems: string[] = [];
  for await (const { invoices } of walkLive(backend, query, () => calls, problems)) {
    const whole = (await completeInvoices(backend, invoices, ['payments'], calls)).map(unwrap);
    keys.push(...whole.filter((invoice) => sharesOn(invoice, sourceKey).length > 0).map(({ key }) => key));
  }
  if (problems.length === 0) return keys;
  throw new BackendError('BACKEND_BAD_REPLY', "Some of the customer's invoices could not be read.");
}

async function loadAccountPayments(
  { connector }: Backend,
  customerKey: string | null,
  calls: CallContext,
): Promise<AccountPayment[]> {
  if (customerKey === null || !connector.getAccounts) return [];
  return unwrap((await connector.getAccounts([customerKey], calls))[0])?.payments ?? [];
}

function sharesOn(invoice: Invoice, sourceKey: string): Payment[] {
  return invoice.payments?.filter((payment) => toSourceKey(invoice, payment) === sourceKey) ?? [];
}

function toSourceKey(invoice: Invoice, payment: Payment): string {
  return payment.sourceKey ?? `${invoice.key}/${payment.key}`;
}
