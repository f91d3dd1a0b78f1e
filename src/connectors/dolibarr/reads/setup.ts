import { isTimeZone } from '../../../domain/day.js';
import { BackendError } from '../../../domain/errors.js';
import { isCurrencyCode } from '../../../domain/money.js';
import type { DolibarrBankAccount, DolibarrDictionaryEntry } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { flagOf, idOf, rowsOf, textOf, unreadable, type Company, type Row } from '../wire.js';

const HOUR_MS = 3_600_000;
const MINUTE_MS = 60_000;

function cached<T>(
  api: Api,
  key: string,
  ttlMs: number,
  context: CallContext,
  load: () => Promise<T>,
): Promise<T> {
  return api.host.cached(key, ttlMs, () => context.once(key, load));
}

export async function loadStatus(api: Api, context: CallContext): Promise<Row> {
  const status = (await api.row('/status', context))?.success;
  return isRow(status) ? status : unreadable('success');
}

export async function loadTimeZone(api: Api, context: CallContext): Promise<string> {
  return (
    api.settings.timeZone ??
    cached(api, 'timeZone', HOUR_MS, context, async () => {
      const zone = textOf((await loadStatus(api, context)).timestamp_php_tz);
      if (zone && isTimeZone(zone)) return zone;
      throw new BackendError(
        'BACKEND_BAD_REPLY',
        'This Dolibarr does not tell its time zone: version 16 never does, nor does any in production mode. Set "timeZone" to that of its PHP.',
        { hasAdvice: true },
      );
    })
  );
}

async function loadCurrency(api: Api, context: CallContext): Promise<string> {
  return (
    api.settings.currency ??
    cached(api, 'currency', HOUR_MS, context, async () => {
      const code = textOf(await api.getIfOffered('/setup/conf/MAIN_MONNAIE', context));
      if (code && isCurrencyCode(code)) return code;
      throw new BackendError(
        'BACKEND_UNAUTHORIZED',
        'This API key may not read the company\'s currency. Set "currency".',
        { hasAdvice: true },
      );
    })
  );
}

export async function loadCompany(api: Api, context: CallContext): Promise<Company> {
  const { settings } = api;
  if (settings.currency && settings.timeZone)
    return { currency: settings.currency, timeZone: settings.timeZone };
  const [currency, timeZone] = await Promise.all([loadCurrency(api, context), loadTimeZone(api, context)]);
  return { currency, timeZone };
}

export async function check(api: Api, context: CallContext): Promise<string> {
  const status = await loadStatus(api, context);
  const { currency, timeZone } = await loadCompany(api, context);
  await api.rows('/invoices', context, { limit: 1, properties: 'id' });
  const told = textOf(status.timestamp_php_tz) ?? timeZone;
  const warning =
    told === timeZone ? '' : ` (but its PHP is in ${told}: days may be off by one, so correct "timeZone")`;
  return `Dolibarr ${textOf(status.dolibarr_version) ?? 'of unknown version'}, ${currency}, ${timeZone}${warning}`;
}

export type Dictionary = 'payment_types' | 'payment_terms';

export function loadDictionary(
  api: Api,
  name: Dictionary,
  context: CallContext,
): Promise<DolibarrDictionaryEntry[]> {
  return cached(api, name, MINUTE_MS, context, async () =>
    (await api.rows(`/setup/dictionary/${name}`, context)).map((row) => ({
      id: idOf(row.id) ?? '0',
      code: textOf(row.code) ?? '',
      label: textOf(row.label),
    })),
  );
}

/** The open accounts, with no bank details. Null where the module is off or the key may not read them. */
export function loadBankAccounts(api: Api, context: CallContext): Promise<DolibarrBankAccount[] | null> {
  return context.once('bankAccounts', async () => {
    const content = await api.getIfOffered('/bankaccounts', context);
    if (content === null) return null;
    return rowsOf(content)
      .filter((row) => !flagOf(row.clos))
      .map((row) => ({
        id: idOf(row.id) ?? unreadable('id'),
        label: textOf(row.label),
        currency: textOf(row.currency_code),
      }));
  });
}
