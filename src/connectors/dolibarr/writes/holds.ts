import { toDecimal } from '../../../domain/decimal.js';
import { plainText } from '../../../domain/text.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { loadTimeZone } from '../reads/setup.js';
import { dayOf, richTextOf, textOf, type Row } from '../wire.js';

const DAY_MEMBERS = new Set(['date', 'date_lim_reglement', 'date_start', 'date_end']);
const HTML_MEMBERS = new Set(['desc', 'note_public', 'note_private']);

/** Whether a record as read holds the values that were sent, however Dolibarr has reworded them. */
export async function holds(api: Api, row: Row | undefined, sent: Row, calls: CallContext): Promise<boolean> {
  const timeZone = await loadTimeZone(api, calls);
  const same = (member: string, actual: unknown, wanted: unknown): boolean => {
    if (isRow(wanted))
      return Object.entries(wanted).every(([name, value]) =>
        same(name, isRow(actual) ? actual[name] : null, value),
      );
    const reading = (value: unknown): string | null => {
      if (DAY_MEMBERS.has(member)) return dayOf(value, timeZone);
      if (HTML_MEMBERS.has(member)) return plainText(richTextOf(value) ?? '').trim();
      return toDecimal(value) ?? textOf(value)?.trim() ?? null;
    };
    return reading(actual) === reading(wanted);
  };
  return (
    row !== undefined && Object.entries(sent).every(([member, value]) => same(member, row[member], value))
  );
}
