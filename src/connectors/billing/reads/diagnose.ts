import { instantAt, wallClockAt } from '../../../domain/day.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Diagnosis } from '../../connector.js';
import type { BillingApi } from '../api.js';
import { toKnownHead } from '../mappers/invoice.js';
import { plainNote } from '../mappers/marker.js';
import type { Settings } from '../settings.js';
import type { Row } from '../wire.js';
import { walkById } from './walk-by-id.js';

const SAMPLED_INVOICES = 200;
const MINUTE_MS = 60_000;
/** No two time zones are further apart. */
const WIDEST_OFFSET_MS = 26 * 60 * MINUTE_MS;

export async function check(api: BillingApi, context: CallContext): Promise<string> {
  const [newest] = await api.list({ limit: 1 }, context);
  if (!newest) return 'Billing answered, and has no invoices';
  await api.get(newest.id, context);
  return `Billing answered, and its newest invoice has the id ${newest.id}`;
}

/** Billing has no call for its settings or a key's rights, so the newest invoices are all the evidence. */
export async function diagnose(
  api: BillingApi,
  settings: Settings,
  context: CallContext,
): Promise<Diagnosis[]> {
  const rows: Row[] = [];
  for await (const page of walkById(api, { descending: true }, context)) {
    if (rows.push(...page.rows) >= SAMPLED_INVOICES) break;
  }
  return [
    ...(settings.currency === undefined ? [] : [testCurrency(settings.currency, rows)]),
    await testTimeZone(api, settings.timeZone, rows, context),
    { subject: 'invoices', result: 'ok', message: 'Can be read.' },
    {
      subject: 'customers',
      result: 'ok',
      message: 'Are read from their invoices. Billing cannot create one.',
    },
    {
      subject: 'writing',
      result: 'unknown',
      message:
        "Billing does not tell a key's rights. It needs CreateInvoice, UpdateInvoice, DeleteInvoice, CreateInvoiceItem and UpdateInvoiceItem.",
    },
    { subject: 'PDFs', result: 'unavailable', message: "Billing's API has none." },
  ];
}

function testCurrency(currency: string, rows: readonly Row[]): Diagnosis {
  const subject = 'currency';
  const used = new Set(rows.flatMap(({ id, source }) => toKnownHead(id, source).currency ?? []));
  if (used.size === 0)
    return { subject, result: 'unknown', message: 'There is no invoice to compare it with.' };
  if (used.has(currency)) return { subject, result: 'ok', message: `Billing has invoices in ${currency}.` };
  const message = `None of the newest ${rows.length} invoices is in ${currency}. They are in ${[...used].sort().join(', ')}. Set one of those, or leave currency out.`;
  return { subject, result: 'wrong', message };
}

/** An invoice that was made some hours "from now" shows that the installation's clock is further east. */
async function testTimeZone(
  api: BillingApi,
  timeZone: string,
  rows: readonly Row[],
  context: CallContext,
): Promise<Diagnosis> {
  const subject = 'timeZone';
  for (const row of rows) {
    const ahead = (instantAt(row.created_at ?? '', timeZone)?.getTime() ?? 0) - Date.now();
    // Exact midnight is a day that someone chose, as is any date that the gateway has written.
    if (ahead < 10 * MINUTE_MS || ahead > WIDEST_OFFSET_MS || row.created_at?.endsWith('00:00:00')) continue;
    const notes = (await api.expand(row, context))?.notes ?? '';
    if (plainNote(notes) !== notes) continue;
    const message = `Invoice ${row.id} was made at ${row.created_at}, which is still to come in ${timeZone}. Set the installation's own zone.`;
    return { subject, result: 'wrong', message };
  }
  const message = `Billing does not tell its zone. Its clock should show ${wallClockAt(Date.now(), timeZone).slice(0, 16)} now.`;
  return { subject, result: 'unknown', message };
}
