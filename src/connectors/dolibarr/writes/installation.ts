import type { CallContext } from '../../../upstream/call-context.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { textOf, unreadable, type Row } from '../wire.js';

// How the installation is set up, as far as that changes what a write does. Only an administrator's key is told most of it.

const MINUTE_MS = 60_000;

function readSetup(api: Api, path: string, calls: CallContext): Promise<unknown> {
  const key = `writes ${path}`;
  return api.host.cached(key, MINUTE_MS, () =>
    calls.once(key, async () => (await api.getIfOffered(path, calls)) ?? null),
  );
}

export async function loadMajorVersion(api: Api, calls: CallContext): Promise<number> {
  const reply = await readSetup(api, '/status', calls);
  const version = isRow(reply) && isRow(reply.success) ? textOf(reply.success.dolibarr_version) : null;
  return parseInt(version ?? '') || unreadable('dolibarr_version');
}

/** The company that sells. Null where the key may not read it. */
export async function loadCompanyRow(api: Api, calls: CallContext): Promise<Row | null> {
  const company = await readSetup(api, '/setup/company', calls);
  return isRow(company) ? company : null;
}

/** False too where the key may not read the modules. */
export async function hasBlockedLog(api: Api, calls: CallContext): Promise<boolean> {
  const modules = await readSetup(api, '/setup/modules', calls);
  return Object.values(modules ?? {}).includes('blockedlog');
}

/** The extra fields of invoices or of their lines, by their names in `array_options`. Empty where the key may not read them. */
export async function loadExtraFieldDefinitions(
  api: Api,
  table: 'facture' | 'facturedet',
  calls: CallContext,
): Promise<Map<string, Row>> {
  const reply = await calls.once('extra fields', () => api.getIfOffered('/setup/extrafields', calls));
  const definitions = isRow(reply) && isRow(reply[table]) ? Object.entries(reply[table]) : [];
  return new Map(definitions.flatMap(([code, field]) => (isRow(field) ? [[`options_${code}`, field]] : [])));
}

/** Empty where the key may not read the customer. */
export function loadCustomerRow(api: Api, key: string | null, calls: CallContext): Promise<Row> {
  return calls.once(`customer row ${key}`, async () => {
    const row = key === null ? null : await api.getIfOffered(`/thirdparties/${key}`, calls);
    return isRow(row) ? row : {};
  });
}
