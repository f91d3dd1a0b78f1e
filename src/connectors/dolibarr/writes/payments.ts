import { compare, divide, sign, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { DolibarrPaymentInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid } from '../../inputs.js';
import { step } from '../../steps.js';
import type { PaymentRequest, PaymentUpdateRequest, Write } from '../../writes.js';
import type { Api } from '../api.js';
import { factsOf } from '../mappers/facts.js';
import { markerOf, loadPaymentRows, paymentTag } from '../reads/payments.js';
import { loadCompany } from '../reads/setup.js';
import { amountOf, textOf, unreadable, type Row } from '../wire.js';
import { checkedNumber, checkedText } from './checks.js';
import { requireNoCredit } from './credits.js';
import { findBankAccount, findCodeId, toTimestamp } from './lookups.js';
import { inconclusive, loadRow } from './records.js';
import { closeCovered } from './status.js';
import type { Body, Tools } from './tools.js';

interface PaymentPlan {
  body: Body;
  invoiceKey: string;
  /** Signed as the payment will read. */
  foreignShares: [key: string, amount: Decimal][];
  /** Invoices that this settles, and that Dolibarr may not close itself. */
  toClose: string[];
}

const REFERENCE_LENGTH = 50;
const MARKER_LENGTH = 36;
const ACCOUNT_FIELD = ['dolibarr', 'bankAccountId'];
/** Dolibarr wants an account even with its bank module off, and then ignores it. With the module on, this one is refused. */
const NO_ACCOUNT = 2_147_483_647;

/** Dolibarr converts a payment into the company's currency, and books it unconverted in any other. */
async function chooseAccount(
  api: Api,
  id: number | undefined,
  currency: string | undefined,
  calls: CallContext,
): Promise<number> {
  const account = await findBankAccount(api, id, ACCOUNT_FIELD, calls);
  if (!account) return id ?? NO_ACCOUNT;
  const company = await loadCompany(api, calls);
  if (![currency, company.currency].includes(account.currency ?? company.currency)) {
    const message = `Bank account ${account.id} is in ${account.currency}, and Dolibarr would book this amount of ${currency} there unconverted. Choose an account in ${[...new Set([currency, company.currency])].join(' or ')}.`;
    throw invalid(message, ACCOUNT_FIELD);
  }
  return Number(account.id);
}

async function sendPayment(api: Api, body: Body, calls: CallContext): Promise<string> {
  try {
    return await api.create('/invoices/paymentsdistributed', calls, body);
  } catch (error) {
    if (!(error instanceof Refusal && body.accountid === NO_ACCOUNT && error.message.includes('to bank')))
      throw error;
    const message = `The API key may not read the bank accounts, so name one here, or in the backend's "bankAccountId".`;
    throw invalid(message, ACCOUNT_FIELD);
  }
}

/** Undefined only where the payments that are listed add up to what the invoice says is paid. */
async function findPayment(
  api: Api,
  invoiceKey: string,
  matches: (row: Row) => boolean,
  calls: CallContext,
): Promise<Row | undefined> {
  const rows = await loadPaymentRows(api, invoiceKey, calls);
  const found = rows.find(matches);
  if (found) return found;
  const paid = toDecimal((await loadRow(api, invoiceKey, calls))?.totalpaid) ?? '0';
  if (compare(sum(rows.map((row) => amountOf(row, 'amount'))), paid) !== 0)
    inconclusive("The invoice's list of payments does not add up to what is paid on it.");
  return undefined;
}

/** Always through `paymentsdistributed`: the route for "the remainder" can book the whole total again. */
export function paymentRecord(tools: Tools): Write<PaymentRequest, PaymentPlan> {
  const { api } = tools;
  return {
    async plan({ allocations, paidOn, reference, allowOverpayment, options: given }, { calls }) {
      const options = (given ?? {}) as DolibarrPaymentInput;
      const text = (name: 'comment' | 'chequeIssuer' | 'chequeBank'): string =>
        checkedText(options[name] ?? '', 255, ['dolibarr', name]);
      const mode = (options.paymentMode ?? api.settings.paymentMode).toUpperCase();
      if (mode === 'CHQ' && !options.chequeIssuer)
        throw invalid('A cheque needs its issuer.', ['dolibarr', 'chequeIssuer']);
      const refund = allocations[0]?.invoice.kind === 'CREDIT_NOTE';
      const closes = options.closePaidInvoices !== false;
      const plan: PaymentPlan = {
        body: {},
        invoiceKey: allocations[0]?.invoice.key ?? '',
        foreignShares: [],
        toClose: [],
      };
      const amounts: Body = {};
      for (const [index, { invoice, amount, settles }] of allocations.entries()) {
        const field = ['allocations', index, 'amount'];
        const { rate } = factsOf(invoice);
        if (refund) await requireNoCredit(api, invoice, ['allocations', index, 'invoice'], calls);
        if (!settles) checkedNumber(amount, api.settings.totalDigits, field);
        if (rate !== null) {
          if (sign(divide(amount, rate, api.settings.totalDigits)) === 0) {
            throw invalid(
              `${amount} ${invoice.currency} is nothing in the company's currency, so Dolibarr would drop it.`,
              field,
            );
          }
          plan.foreignShares.push([invoice.key, refund ? `-${amount}` : amount]);
        }
        amounts[invoice.key] =
          rate === null ? { amount, multicurrency_amount: '' } : { amount: '', multicurrency_amount: amount };
        // Dolibarr goes by the company's currency, where rounding can leave a cent. A deposit must stay open until it is credit.
        if (closes && settles && invoice.kind !== 'DEPOSIT' && (rate !== null || invoice.kind === 'PROFORMA'))
          plan.toClose.push(invoice.key);
      }
      const [paymentid, accountid] = await Promise.all([
        findCodeId(api, 'payment_types', mode, ['dolibarr', 'paymentMode'], calls),
        chooseAccount(
          api,
          options.bankAccountId ?? api.settings.bankAccountId,
          allocations[0]?.invoice.currency,
          calls,
        ),
      ]);
      plan.body = {
        arrayofamounts: amounts,
        datepaye: await toTimestamp(api, paidOn, ['paidOn'], calls),
        paymentid,
        accountid,
        closepaidinvoices: closes && allocations.some(({ settles }) => settles) ? 'yes' : 'no',
        num_payment: checkedText(reference ?? '', REFERENCE_LENGTH, ['reference']),
        comment: text('comment'),
        chqemetteur: text('chequeIssuer'),
        chqbank: text('chequeBank'),
        // Version 16 finds every refund higher than the negative remainder. The core has checked the amount.
        accepthigherpayment: allowOverpayment || refund,
      };
      return plan;
    },
    async run({ body, invoiceKey, foreignShares, toClose }, steps) {
      const { marker } = steps;
      const booked = (): Promise<Row | undefined> =>
        findPayment(api, invoiceKey, (row) => markerOf(row) === marker, steps.calls);
      const id = await steps.once<string | null>('pay', {
        send: () => sendPayment(api, { ...body, ref_ext: paymentTag(marker, foreignShares) }, steps.calls),
        find: async () => ((await booked()) ? null : undefined),
      });
      steps.leftBehind('The payment is recorded.');
      if (id !== null) await api.host.memory.set(`payment ${marker}`, id);
      for (const key of toClose) await closeCovered(tools, key, steps);
      return {
        paymentKey: await steps.remember(
          'number',
          async () => textOf((await booked())?.ref) ?? unreadable('ref'),
        ),
      };
    },
    expect({ allocations }, { foreignShares }, invoiceKey) {
      const [, amount] = foreignShares.find(([key]) => key === invoiceKey) ?? [];
      const invoice = allocations.find((share) => share.invoice.key === invoiceKey)?.invoice;
      if (
        !amount ||
        !invoice ||
        paymentTag('x'.repeat(MARKER_LENGTH), foreignShares).includes(` ${invoiceKey}=`)
      )
        return {};
      // A share that has no room in the tag reads as converted from the company's currency.
      return {
        values: { 'payment.amount': { near: amount, roundings: Math.ceil(Number(factsOf(invoice).rate)) } },
      };
    },
  };
}

export function paymentUpdate({
  api,
}: Tools): Write<
  PaymentUpdateRequest,
  { id: string; invoiceKey: string; paymentKey: string; reference: string }
> {
  return {
    async plan({ invoice, payment, reference }, { calls }) {
      if (reference.trim() === '' || reference === '0')
        throw invalid("Dolibarr cannot clear a payment's number.", ['reference']);
      const row = (await loadPaymentRows(api, invoice.key, calls)).find(({ ref }) => ref === payment.key);
      const marker = row && markerOf(row);
      const id = marker && (await api.host.memory.get(`payment ${marker}`));
      if (!id) {
        const message =
          "Dolibarr tells a payment's id only in the reply that records it, and this gateway never had that reply. Change the number in Dolibarr.";
        throw new Refusal('NOT_SUPPORTED', message, ['id']);
      }
      return {
        id,
        invoiceKey: invoice.key,
        paymentKey: payment.key,
        reference: checkedText(reference, REFERENCE_LENGTH, ['reference']).trim(),
      };
    },
    async run({ id, invoiceKey, paymentKey, reference }, steps) {
      await step(
        steps,
        'renumber',
        () => api.write('PUT', `/invoices/payments/${id}`, steps.calls, { num_payment: reference }),
        async () =>
          (await findPayment(api, invoiceKey, ({ ref }) => ref === paymentKey, steps.calls))?.num ===
          reference,
      );
      return { paymentKey };
    },
    expect: () => ({}),
  };
}
