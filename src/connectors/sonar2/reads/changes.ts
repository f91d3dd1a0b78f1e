import { createHash, timingSafeEqual } from 'node:crypto';
import type { Want } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { ChangedPage, WebhookHint } from '../../connector.js';
import { idOf, isRow, siftInvoices, type Row } from '../../rows.js';
import { where } from '../mappers/search.js';
import type { Settings } from '../settings.js';
import { parse } from '../wire.js';
import type { Instance } from './instance.js';
import { getInvoices } from './invoices.js';

/** With more changes of one kind than this, as after a billing run, a sweep costs less. */
const MAX_CHANGES = 500;

export function toDatetime(instant: Date): string {
  return instant.toISOString().replace(/\.\d+Z$/, '+00:00');
}

/** One call where nothing has changed. */
export async function listChanged(
  sonar: Instance,
  since: Date,
  want: Want,
  context: CallContext,
): Promise<ChangedPage> {
  const variables = {
    search: [where('datetime', 'updated_at', 'GTE', toDatetime(since))],
    paginator: { page: 1, records_per_page: Math.min(MAX_CHANGES, sonar.settings.pageSize) },
  };
  const data = await sonar.api.query('changes', variables, context);
  const pages = Object.values({ invoices: undefined, ...data }).map((page) => parse('page', page));
  const changes = pages.flatMap(({ entities }) => entities.map((row) => parse('change', row)));
  const invoiceKeys = changes
    .flatMap((change) => [change, ...(change.credits?.entities ?? [])])
    .flatMap(({ invoice_id }) => invoice_id ?? []);
  const customerKeys = changes.flatMap(
    ({ account_id, payment, owner_id, owner_type }) =>
      account_id ?? payment?.account_id ?? (owner_type === 'Account' ? owner_id : null) ?? [],
  );
  const invoices =
    invoiceKeys.length === 0 ? [] : await getInvoices(sonar, [...new Set(invoiceKeys)], want, context);
  return {
    ...siftInvoices(invoices),
    customerKeys: [...new Set(customerKeys)],
    more: pages.some(({ entities, page_info }) => page_info.total_count > entities.length),
  };
}

/** Sonar signs nothing, so a delivery only ever says what to read again. */
export function readWebhook({ webhookSecret }: Settings, body: Buffer, given?: string): WebhookHint | null {
  if (webhookSecret === undefined || given === undefined) return null;
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  if (!timingSafeEqual(digest(given), digest(webhookSecret))) return null;

  const { event, object_id, current } = parseDelivery(body);
  const record = isRow(current) ? current : {};
  const model = typeof event === 'string' ? /^[a-z_]+(?=\.)/i.exec(event)?.[0].toLowerCase() : undefined;
  const ids = (value: unknown): string[] => [idOf(value) ?? []].flat();
  const invoiceKeys = ids(model === 'invoice' ? object_id : record.invoice_id);
  const customerKeys = ids(model === 'account' ? object_id : record.account_id);
  const concernsMoney = model === undefined || /invoice|payment|credit$|discount/.test(model);
  return {
    invoiceKeys,
    customerKeys,
    sweep: concernsMoney && invoiceKeys.length + customerKeys.length === 0,
  };
}

function parseDelivery(body: Buffer): Row {
  try {
    const delivery: unknown = JSON.parse(body.toString());
    return isRow(delivery) ? delivery : {};
  } catch {
    return {};
  }
}
