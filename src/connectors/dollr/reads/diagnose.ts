import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Diagnosis } from '../../connector.js';
import type { Row } from '../../rows.js';
import { readRow, type Api } from '../api.js';
import type { Settings } from '../settings.js';
import * as wire from '../wire.js';
import { readLink, readReceipt } from './receipts.js';
import { NAMED_CURRENCIES, readList } from './rows.js';

type Finding = Omit<Diagnosis, 'subject'>;

export async function diagnose(api: Api, settings: Settings, context: CallContext): Promise<Diagnosis[]> {
  const { rows } = await readList(api, {}, context);
  const results = rows.map((row) => readRow(wire.invoice, 'invoice', row));
  const invoices = results.flatMap((result) => (result instanceof Error ? [] : [result]));
  const unreadable = results.find((result) => result instanceof Error);
  const payable = invoices.find(({ status, as_payment_link }) => status === 'ACTIVE' && as_payment_link);
  const paid = invoices.find(({ status }) => status === 'PAID');
  const count = (noun: string, path: string): Promise<Row[]> => api.rows(noun, { path }, context);

  const tried = await Promise.all([
    attempt('customers', 'unavailable', async () => {
      const [counterparties] = await Promise.all([
        count('counterparty', '/v1/counterparties/list'),
        count('party', '/v1/parties/list'),
      ]);
      return { result: 'ok', message: `Can be read: ${counterparties.length}.` };
    }),
    attempt('receipts', 'unavailable', async () => {
      if (!paid) return { result: 'unknown', message: 'There is no paid invoice to try.' };
      await readReceipt(api, paid.id, context);
      return { result: 'ok', message: 'Can be read.' };
    }),
    attempt('asPaymentLink', settings.asPaymentLink ? 'wrong' : 'unavailable', async () => {
      if (!payable) return { result: 'unknown', message: 'There is no open invoice with a pay link to try.' };
      await readLink(api, 'pay', { number: payable.invoice_number }, context);
      return { result: 'ok', message: 'Dollr gives pay links.' };
    }),
  ]);
  return [
    {
      subject: 'currency',
      ...checkCurrency(settings.currency, new Set(invoices.map(({ currency }) => currency))),
    },
    {
      subject: 'timeZone',
      result: 'unknown',
      message: `Dollr holds instants and no zone. Days are counted in ${settings.timeZone}.`,
    },
    unreadable
      ? {
          subject: 'invoices',
          result: 'unknown',
          message: `${invoices.length} of ${rows.length} can be read. ${unreadable.message}`,
        }
      : { subject: 'invoices', result: 'ok', message: `Can be read: ${rows.length}.` },
    ...tried,
    {
      subject: 'writing',
      result: 'unknown',
      message: 'Dollr shows whether the merchant may write only when it is tried.',
    },
    {
      subject: 'banks',
      result: 'unavailable',
      message: 'An invoice is paid only through Dollr, so none is needed.',
    },
    { subject: 'PDFs', result: 'unavailable', message: "Dollr's API has none." },
  ];
}

async function attempt(
  subject: string,
  whenRefused: Finding['result'],
  probe: () => Promise<Finding>,
): Promise<Diagnosis> {
  try {
    return { subject, ...(await probe()) };
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    if (error.code !== 'BACKEND_UNAUTHORIZED') return { subject, result: 'unknown', message: error.message };
    return {
      subject,
      result: whenRefused,
      message: `${error.message.replace(/\.?$/, '.')} Ask Dollr to enable this for the merchant.`,
    };
  }
}

function checkCurrency(currency: string | undefined, used: ReadonlySet<string>): Finding {
  if (currency === undefined) return { result: 'ok', message: 'Not set, so each new invoice must name one.' };
  if (used.has(currency)) return { result: 'ok', message: `There are invoices in ${currency}.` };
  const others =
    used.size === 0
      ? 'There are no invoices yet.'
      : `The merchant's invoices are in ${[...used].sort().join(', ')}.`;
  if (NAMED_CURRENCIES.has(currency))
    return { result: used.size === 0 ? 'ok' : 'unknown', message: `Dollr takes ${currency}. ${others}` };
  return {
    result: 'wrong',
    message: `Dollr names ${[...NAMED_CURRENCIES].join(', ')} as its currencies, and not ${currency}. ${others}`,
  };
}
