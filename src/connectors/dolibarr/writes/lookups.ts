import { addDays, instantAt, type Day } from '../../../domain/day.js';
import type { FieldPath } from '../../../domain/errors.js';
import type { DolibarrBankAccount } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid } from '../../inputs.js';
import type { Api } from '../api.js';
import { loadBankAccounts, loadDictionary, loadTimeZone, type Dictionary } from '../reads/setup.js';
import { idOf } from '../wire.js';

/** Noon, so that the day holds even where the configured zone is some hours off PHP's. */
export async function toTimestamp(api: Api, day: Day, field: FieldPath, calls: CallContext): Promise<number> {
  const instant = day > '1970-01-01' ? instantAt(`${day} 12:00:00`, await loadTimeZone(api, calls)) : null;
  if (!instant) throw invalid(`Dolibarr cannot hold the day ${day}.`, field);
  return instant.getTime() / 1000;
}

export async function findCodeId(
  api: Api,
  name: Dictionary,
  code: string,
  field: FieldPath,
  calls: CallContext,
): Promise<string> {
  const entries = await loadDictionary(api, name, calls);
  const entry = entries.find((other) => other.code.toUpperCase() === code.toUpperCase());
  if (!entry)
    throw invalid(
      `Dolibarr has no code "${code}" here. It has: ${entries.map((other) => other.code).join(', ')}.`,
      field,
    );
  return entry.id;
}

/** The due date under one of Dolibarr's payment terms. Undefined where those are switched off. */
export async function computeDueDay(
  api: Api,
  termsId: string,
  issuedOn: Day,
  calls: CallContext,
): Promise<Day | undefined> {
  const terms = (await api.rows('/setup/dictionary/payment_terms', calls)).find(
    ({ id }) => idOf(id) === termsId,
  );
  if (!terms) return undefined;
  const day = addDays(issuedOn, Number(terms.nbjour));
  const offset = Number(terms.decalage);
  const thisMonth = `${day.slice(0, 8)}01`;
  const nextMonth = `${addDays(thisMonth, 31).slice(0, 8)}01`;
  switch (Number(terms.type_cdr)) {
    // Some days after the end of the month.
    case 1:
      return addDays(nextMonth, offset - 1);
    // On the next such day of a month.
    case 2:
      return addDays(Number(day.slice(8)) < offset ? thisMonth : nextMonth, offset - 1);
    default:
      return addDays(day, offset);
  }
}

/** With no id given, the only open account. Null where the bank module is off, or the key may not read accounts. */
export async function findBankAccount(
  api: Api,
  id: number | undefined,
  field: FieldPath,
  calls: CallContext,
): Promise<DolibarrBankAccount | null> {
  const accounts = await loadBankAccounts(api, calls);
  if (!accounts) return null;
  const [account, other] = accounts.filter((candidate) => id === undefined || candidate.id === String(id));
  if (account && !other) return account;
  throw invalid(
    id === undefined
      ? `Dolibarr has ${accounts.length} open bank accounts. Name one here, or in the backend's "bankAccountId".`
      : `Dolibarr has no open bank account ${id}.`,
    field,
  );
}
