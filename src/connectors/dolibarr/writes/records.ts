import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { idOf, unreadable, type Row } from '../wire.js';

// Writes read an invoice by its own route. A list can leave out one that exists, which would read as "absent".

/** Undefined only where Dolibarr says that there is no such invoice. */
export async function loadRow(api: Api, key: string, calls: CallContext): Promise<Row | undefined> {
  const row = await api.row(`/invoices/${key}`, calls, { contact_list: -1 });
  return row === undefined || idOf(row.id) === key ? row : unreadable('id');
}

export async function loadLineRows(api: Api, key: string, calls: CallContext): Promise<Row[]> {
  const row = await loadRow(api, key, calls);
  return row ? requireRows(row.lines, 'lines') : [];
}

export function requireRows(value: unknown, name: string): Row[] {
  return Array.isArray(value) && value.every((row) => isRow(row) && idOf(row.id) !== null)
    ? (value as Row[])
    : unreadable(name);
}

/** For a search whose answer proves neither that a write landed nor that it did not. */
export function inconclusive(why: string): never {
  throw new BackendError('BACKEND_BAD_REPLY', why);
}
