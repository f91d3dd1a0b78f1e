import { compare, divide, sign, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { DolibarrPaymentInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid, merge } from '../../inputs.js';
import type { PaymentRequest, Steps, Write } from '../../writes.js';
import type { Api } from '../api.js';
import { factsOf } from '../mappers/facts.js';
import { decodeTag, encodeTag, NUMBER_LENGTH, toOneLine, type PaymentTag } from '../mappers/payment-tag.js';
import { loadPaymentRows } from '../reads/payments.js';
import { loadBankAccounts, loadCompany } from '../reads/setup.js';
import { amountOf, textOf, unreadable, type Row } from '../wire.js';
import { checkedNumber, checkedText } from './checks.js';
import { requireNoCredit } from './credits.js';
import { loadCustomerRow } from './installation.js';
import { findBankAccount, findCodeId, toTimestamp } from './lookups.js';
import { inconclusive, loadRow } from './records.js';
import { closeCovered } from './status.js';
import { SERIES, type Body, type Tools } from './tools.js';

/** Its shares are signed as the payment will read. */
export interface Booking extends Omit<PaymentTag, 'marker' | 'bankAccountId'> {
  body: Body;
  /** One of its invoices. */
  invoiceKey: string;
}

interface PaymentPlan extends Booking {
  foreignShares: [key: string, amount: Decimal][];
  /** Invoices that this settles, and that Dolibarr may not close itself. */
  toClose: string[];
}

const ANY_MARKER = 'x'.repeat(36);
const ACCOUNT_FIELD = ['dolibarr', 'bankAccountId'];
/** Dolibarr wants an account even with its bank module off, and then ignores it. With the module on, this one is refused. */
export const NO_ACCOUNT = 2_147_483_647;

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
export async function findPayment(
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

function toTag({ body, ...rest }: Booking, marker: string): string | undefined {
  const bankAccountId = body.accountid === NO_ACCOUNT ? undefined : (body.accountid as number | undefined);
  return encodeTag({ ...rest, marker, bankAccountId });
}

/** Gives the payment's number. `afterwards` may give the context in which to read it. */
export async function bookPayment(
  api: Api,
  booking: Booking,
  steps: Steps,
  afterwards: () => Promise<CallContext | void>,
): Promise<string> {
  const { marker } = steps;
  const booked = (calls = steps.calls): Promise<Row | undefined> =>
    findPayment(api, booking.invoiceKey, (row) => decodeTag(row).marker === marker, calls);
  const id = await steps.once<string | null>('pay', {
    series: SERIES.payment,
    send: () => sendPayment(api, { ...booking.body, ref_ext: toTag(booking, marker) }, steps.calls),
    find: async () => ((await booked()) ? null : undefined),
  });
  if (id !== null) await api.host.memory.set(`payment ${marker}`, id);
  const calls = (await afterwards()) ?? undefined;
  return steps.remember('number', async () => textOf((await booked(calls))?.ref) ?? unreadable('ref'));
}

/** Always through `paymentsdistributed`: the route for "the remainder" can book the whole total again. */
export function paymentRecord(tools: Tools): Write<PaymentRequest, PaymentPlan> {
  const { api } = tools;
  return {
    prefetch: (calls) => loadBankAccounts(api, calls),
    async plan(
      { allocations, paidOn, reference, method, allowOverpayment, options: given },
      { calls, warn },
    ) {
      const options = (given ?? {}) as DolibarrPaymentInput;
      const text = (name: 'comment' | 'chequeIssuer' | 'chequeBank'): string =>
        checkedText(options[name] ?? '', 255, ['dolibarr', name]);
      const mode =
        merge(method?.key, options.paymentMode?.toUpperCase(), ['dolibarr', 'paymentMode']) ??
        api.settings.paymentMode;
      if (mode === 'CHQ' && !options.chequeIssuer && !method)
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
      const number = toOneLine(reference ?? '', NUMBER_LENGTH);
      if (reference !== undefined && number !== reference.trim()) {
        plan.reference = reference;
        if (toTag(plan, ANY_MARKER) === undefined)
          throw invalid('Dolibarr has room for a reference of about 200 characters.', ['reference']);
        const message = `Dolibarr shows ${NUMBER_LENGTH} plain characters as a payment's number. The whole reference is kept beside it.`;
        warn('WRITTEN_DIFFERENTLY', message, ['reference']);
      }
      const customerKey = allocations[0]?.invoice.customerKey ?? null;
      const drawer =
        mode === 'CHQ' && !options.chequeIssuer && (await loadCustomerRow(api, customerKey, calls));
      plan.body = {
        arrayofamounts: amounts,
        datepaye: await toTimestamp(api, paidOn, ['paidOn'], calls),
        paymentid,
        accountid,
        closepaidinvoices: closes && allocations.some(({ settles }) => settles) ? 'yes' : 'no',
        num_payment: number,
        comment: [text('comment'), toOneLine(plan.reference ?? '', Infinity)].filter(Boolean).join('\n'),
        chqemetteur: drawer ? toOneLine(textOf(drawer.name) ?? 'Customer', 255) : text('chequeIssuer'),
        chqbank: text('chequeBank'),
        // Version 16 finds every refund higher than the negative remainder. The core has checked the amount.
        accepthigherpayment: allowOverpayment || refund,
      };
      return plan;
    },
    run: async (plan, steps) => ({
      paymentKey: await bookPayment(api, plan, steps, async () => {
        steps.leftBehind('The payment is recorded.');
        for (const key of plan.toClose) await closeCovered(tools, key, steps);
        return steps.startReadBack?.();
      }),
    }),
    expect({ allocations }, plan, invoiceKey) {
      const [, amount] = plan.foreignShares.find(([key]) => key === invoiceKey) ?? [];
      const invoice = allocations.find((share) => share.invoice.key === invoiceKey)?.invoice;
      if (!amount || !invoice || toTag(plan, ANY_MARKER)?.includes(` ${invoiceKey}=`)) return {};
      // A share that has no room in the tag reads as converted from the company's currency.
      return {
        values: { 'payment.amount': { near: amount, roundings: Math.ceil(Number(factsOf(invoice).rate)) } },
      };
    },
  };
}
