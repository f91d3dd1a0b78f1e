import { idOf, isRow } from '../../rows.js';
import { parseEntries, parseText } from './php-values.js';

type Texts<Name extends string> = Record<Name, string | null>;

const NAMES = [
  'lang',
  'type',
  'identity',
  'name',
  'surname',
  'full_name',
  'email',
  'phone',
  'company_name',
  'company_tax_number',
  'company_tax_office',
] as const;
const ADDRESS = ['country_code', 'country_name', 'city', 'state', 'detail', 'zipcode'] as const;
const CUSTOM_FIELD = ['field_id', 'name', 'value'] as const;

/** The customer as copied onto an invoice. */
export interface WireUser extends Texts<(typeof NAMES)[number]> {
  id: string;
  address: Texts<(typeof ADDRESS)[number]>;
  custom_fields: Texts<(typeof CUSTOM_FIELD)[number]>[];
}

/** Null where it has no id, as on the invoice of a deleted client. No other field can part an invoice from its customer. */
export function parseUser(user: unknown): WireUser | null {
  if (!isRow(user)) return null;
  const id = idOf(user.id);
  if (id === undefined) return null;
  return Object.assign(texts(user, NAMES), {
    id,
    address: texts(user.address, ADDRESS),
    custom_fields: (parseEntries(user.custom_fields) ?? [])
      .filter(isRow)
      .map((each) => texts(each, CUSTOM_FIELD)),
  });
}

function texts<Name extends string>(source: unknown, names: readonly Name[]): Texts<Name> {
  const result = {} as Texts<Name>;
  for (const name of names) result[name] = (isRow(source) ? parseText(source[name]) : null) ?? null;
  return result;
}
