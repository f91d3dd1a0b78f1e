import { compare, subtract } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { step } from '../../steps.js';
import type { CreditRequest, OwnRequest, Steps, Write } from '../../writes.js';
import type { Api } from '../api.js';
import { loadCreditRows } from '../reads/credits.js';
import { factsOf } from '../mappers/facts.js';
import { amountOf, idOf, unreadable } from '../wire.js';
import { inconclusive, loadLineRows } from './records.js';
import { INVOICE_AMOUNTS } from './snapshot.js';
import { closeCovered } from './status.js';
import type { Tools } from './tools.js';

interface UsePlan {
  key: string;
  customerKey: string;
  creditKey: string;
  asLine: boolean;
  settles: boolean;
}

/**
 * On a draft the credit becomes a negative line; on an open invoice it lowers the remainder. Dolibarr would take
 * a used credit away from its invoice, so this relies on the core, which has locked it and seen it available.
 */
export function useCredit(tools: Tools, noun: 'discount' | 'deposit'): Write<CreditRequest, UsePlan> {
  const { api, invoices } = tools;
  return {
    async plan({ invoice, credit }, { calls }) {
      const { key, currency, amountDue } = invoice;
      const customerKey = invoice.customerKey ?? '';
      const excess = compare(credit.amount.amount, amountDue.amount);
      if (excess > 0) {
        const message = `Dolibarr uses a ${noun} whole, and ${credit.amount.amount} is more than the ${amountDue.amount} ${currency} that is due.`;
        throw new Refusal('OVERPAYMENT', message, [noun]);
      }
      const asLine = invoice.status === 'DRAFT';
      const { rate } = factsOf(invoice);
      if (rate !== null && !asLine) {
        const row = (await loadCreditRows(api, customerKey, 'available', calls)).find(
          ({ rowid }) => idOf(rowid) === credit.key,
        );
        const source = await invoices.row(idOf(row?.fk_facture_source) ?? '-1', 'id,multicurrency_tx', calls);
        if (source && compare(amountOf(source, 'multicurrency_tx'), rate) !== 0) {
          throw new Refusal(
            'INVALID_INPUT',
            `This ${noun} has another exchange rate than the invoice, so it can be used only while that is a draft.`,
            [noun],
          );
        }
      }
      return { key, customerKey, creditKey: credit.key, asLine, settles: !asLine && excess === 0 };
    },
    async run({ key, customerKey, creditKey, asLine, settles }, steps) {
      await step(
        steps,
        'use credit',
        () =>
          api.write(
            'POST',
            `/invoices/${key}/${asLine ? 'usediscount' : 'usecreditnote'}/${creditKey}`,
            steps.calls,
          ),
        async () =>
          asLine
            ? (await loadLineRows(api, key, steps.calls)).some(
                (line) => idOf(line.fk_remise_except) === creditKey,
              )
            : isUsedOn(api, { key, customerKey, creditKey }, steps.calls),
      );
      steps.leftBehind(`The ${noun} is used on the invoice.`);
      return settles ? closeCovered(tools, key, steps) : undefined;
    },
    expect: ({ invoice, credit }, { asLine }) => ({
      values: {
        // A foreign credit is converted from the company's currency.
        amountDue: {
          near: subtract(invoice.amountDue.amount, credit.amount.amount),
          roundings: Math.ceil(Number(factsOf(invoice).rate ?? 0)),
        },
        ...(asLine && { lineCount: String((invoice.lines?.length ?? 0) + 1) }),
      },
      mayChange: asLine ? [...INVOICE_AMOUNTS, 'lines.*.position'] : ['extraFields.*'],
    }),
  };
}

export async function isUsedOn(
  api: Api,
  { key, customerKey, creditKey }: Pick<UsePlan, 'key' | 'customerKey' | 'creditKey'>,
  calls: CallContext,
): Promise<boolean> {
  for (const filter of ['used', 'available'] as const) {
    const row = (await loadCreditRows(api, customerKey, filter, calls)).find(
      ({ rowid }) => idOf(rowid) === creditKey,
    );
    if (row) return idOf(row.fk_facture) === key;
  }
  return inconclusive("The credit is not among the customer's.");
}

export async function isCredit(api: Api, key: string, calls: CallContext): Promise<boolean> {
  const row = await api.row(`/invoices/${key}/discount`, calls);
  return row !== undefined && (idOf(row.id) !== null || unreadable('id'));
}

/** A credit note or deposit can be open, though its amount has become the customer's credit. The invoice does not show it. */
export async function requireNoCredit(
  api: Api,
  { key, kind }: Invoice,
  field: FieldPath,
  calls: CallContext,
): Promise<void> {
  if ((kind === 'CREDIT_NOTE' || kind === 'DEPOSIT') && (await isCredit(api, key, calls))) {
    throw new Refusal(
      'INVALID_STATE',
      "Its amount is the customer's credit already, and would count twice.",
      field,
    );
  }
}

/** Turns a credit note, a deposit or an invoice's excess into the customer's credit. */
export function makeCredit(api: Api, key: string, steps: Steps, name = 'make credit'): Promise<undefined> {
  return step(
    steps,
    name,
    () => api.write('POST', `/invoices/${key}/markAsCreditAvailable`, steps.calls),
    () => isCredit(api, key, steps.calls),
  );
}

export function makeCreditAvailable(tools: Tools): Write<OwnRequest, { key: string; isCredit: boolean }> {
  const { api } = tools;
  return {
    async plan({ invoice: { key, status } }, { calls }) {
      const plan = { key, isCredit: await isCredit(api, key, calls) };
      if (status === 'PAID' && !plan.isCredit) {
        throw new Refusal(
          'INVALID_STATE',
          'The deposit was closed without becoming credit. Reopen it in Dolibarr first.',
          ['id'],
        );
      }
      return plan;
    },
    async run({ key, isCredit: already }, steps) {
      if (!already) await makeCredit(api, key, steps);
      steps.leftBehind('The credit is available.');
      // Dolibarr leaves a deposit open.
      return closeCovered(tools, key, steps);
    },
    expect: () => ({ values: { status: 'PAID' }, mayChange: ['amountDue', 'extraFields.*'] }),
  };
}
