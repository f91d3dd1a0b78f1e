import { negate, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { PaymentReverseRequest, PaymentReverseWrite } from '../../corrections.js';
import { step } from '../../steps.js';
import type { Api } from '../api.js';
import { factsOf } from '../mappers/facts.js';
import { decodeTag, NUMBER_LENGTH, toOneLine } from '../mappers/payment-tag.js';
import { allOf } from '../mappers/sql-filters.js';
import { loadPaymentRows } from '../reads/payments.js';
import { loadBankAccounts, loadDictionary } from '../reads/setup.js';
import { amountOf, textOf, unreadable, type Row } from '../wire.js';
import { requireNoCredit } from './credits.js';
import { findCodeId, toTimestamp } from './lookups.js';
import { bookPayment, NO_ACCOUNT, type Booking } from './payments.js';
import { loadStatusCode } from './status.js';
import type { Body, Tools } from './tools.js';

interface ReversalPlan extends Booking {
  /** Closed invoices on which something will be due. */
  toReopen: string[];
}

const FIELD = ['payment'];

/** No route deletes a payment. A negative one takes it back, on its invoices and in its bank account. */
export function paymentReverse(tools: Tools): PaymentReverseWrite<ReversalPlan> {
  const { api } = tools;
  return {
    async plan(request, { calls }) {
      const { sourceKey, shares, reversedOn, reason } = request;
      const amounts: Body = {};
      const rows: Row[] = [];
      for (const { invoice } of shares) {
        await requireNoCredit(api, invoice, FIELD, calls);
        const listed = await loadPaymentRows(api, invoice.key, calls);
        const row = listed.find(({ ref }) => ref === sourceKey) ?? unreadable('ref');
        rows.push(row);
        // Dolibarr reads a negative amount in the company's currency alone.
        amounts[invoice.key] = { amount: negate(amountOf(row, 'amount')), multicurrency_amount: '' };
      }
      const [first = {}] = rows;
      const accountid = await findAccount(api, request, rows, calls);
      const modes = await loadDictionary(api, 'payment_types', calls);
      const mode = modes.find(({ code }) => code === first.type)?.code ?? api.settings.paymentMode;
      return {
        invoiceKey: shares[0]?.invoice.key ?? '',
        body: {
          arrayofamounts: amounts,
          datepaye: await toTimestamp(api, reversedOn, ['reversedOn'], calls),
          paymentid: await findCodeId(api, 'payment_types', mode, FIELD, calls),
          accountid,
          closepaidinvoices: 'no',
          num_payment: toOneLine(`Reversal of ${sourceKey}`, NUMBER_LENGTH),
          comment: reason === undefined ? '' : toOneLine(reason, Infinity),
          chqemetteur: mode === 'CHQ' ? 'Reversal' : '',
          accepthigherpayment: true,
        },
        reverses: sourceKey,
        foreignShares: shares.flatMap(({ invoice, payment }) =>
          factsOf(invoice).rate === null ? [] : [[invoice.key, negate(payment.amount.amount)] as const],
        ),
        toReopen: shares
          .filter((share) => share.invoice.status !== 'OPEN' && sign(dueAfter(share)) > 0)
          .map(({ invoice }) => invoice.key),
      };
    },
    async run(plan, steps) {
      const paymentKey = await bookPayment(api, plan, steps, async () => {
        steps.leftBehind('The payment is taken back, and its invoice may still be closed.');
        for (const key of plan.toReopen) {
          await step(
            steps,
            `reopen ${key}`,
            () => api.write('POST', `/invoices/${key}/settounpaid`, steps.calls),
            async () => (await loadStatusCode(tools, key, steps.calls)) === '1',
          );
        }
      });
      return { paymentKey };
    },
    expect({ shares }, _plan, invoiceKey) {
      const share = shares.find(({ invoice }) => invoice.key === invoiceKey);
      if (!share) return {};
      const { invoice, payment } = share;
      const roundings = Math.ceil(Number(factsOf(invoice).rate ?? 0));
      return {
        values: {
          amountDue: { near: dueAfter(share), roundings },
          amountPaid: { near: subtract(invoice.amountPaid.amount, payment.amount.amount), roundings },
          amountCredited: { near: invoice.amountCredited.amount, roundings },
        },
      };
    },
  };
}

/** An invoice that was closed short owes that remainder again too. */
function dueAfter({ invoice, payment }: PaymentReverseRequest['shares'][number]): Decimal {
  const covered = sum([invoice.amountPaid.amount, invoice.amountCredited.amount]);
  return subtract(invoice.totals.total.amount, subtract(covered, payment.amount.amount));
}

/** A payment's row does not name its bank account. */
async function findAccount(
  api: Api,
  { shares }: PaymentReverseRequest,
  rows: readonly Row[],
  calls: CallContext,
): Promise<number> {
  const [first = {}] = rows;
  const tagged = decodeTag(first).bankAccountId;
  if (tagged !== undefined) return tagged;
  const accounts = await loadBankAccounts(api, calls);
  if (!accounts) return api.settings.bankAccountId ?? NO_ACCOUNT;
  if (accounts.length === 1) return Number(accounts[0]?.id);

  const amounts = [
    sum(rows.map((row) => amountOf(row, 'amount'))),
    sum(shares.map(({ payment }) => payment.amount.amount)),
  ];
  const day = shares[0]?.payment.paidOn;
  const sqlfilters = allOf(`(dateo:=:'${day ?? ''}')`, `(amount:in:${[...new Set(amounts)].join()})`);
  const holders: string[] = [];
  for (const { id } of day ? accounts : []) {
    const lines = await api.rows(`/bankaccounts/${id}/lines`, calls, { sqlfilters });
    if (lines.some((line) => textOf(line.num_chq) === textOf(first.num))) holders.push(id);
  }
  if (holders.length === 1) return Number(holders[0]);
  const message =
    "Dolibarr's API does not show which bank account this payment went to. Delete it in Dolibarr.";
  throw new Refusal('NOT_SUPPORTED', message, FIELD);
}
