import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Expected } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { flagOf, textOf, type Row } from '../wire.js';
import { findStripped } from './checks.js';
import { loadExtraFieldDefinitions, loadMajorVersion } from './installation.js';
import { comparable, type Values } from './snapshot.js';

/*
 * Version 16 stores an invoice's extra fields as they are sent, and drops those that are left out. Version 22 keeps
 * those that are left out, and strips HTML and quotes from those that are sent.
 */
const LAST_VERBATIM_VERSION = 16;
const FIRST_MERGING_VERSION = 22;
const DATE_LIKE = /^(?:\d{4}-\d\d-\d\d(?:[ T].*)?|\d{9,10})$/;

export function readExtraFields(row: Row | undefined): Row {
  return isRow(row?.array_options) ? row.array_options : {};
}

export function checkedExtraFields(value: unknown, field: FieldPath): Row {
  const fits = ([name, content]: [string, unknown]): boolean =>
    /^options_\w+$/.test(name) && (content === null || typeof content !== 'object');
  if (isRow(value) && Object.entries(value).every(fits)) return value;
  throw invalid('Expected an object of simple values, whose keys are "options_" and a field\'s code.', field);
}

function findSpoiled(fields: Row): string | undefined {
  for (const [name, value] of Object.entries(fields)) {
    const lost = findStripped((textOf(value) ?? '').replace(/[\r\n\t]/g, ' '));
    if (lost) return `Dolibarr would drop ${JSON.stringify(lost)} from ${name}.`;
  }
  return undefined;
}

/** For the routes that strip what they are sent: creating an invoice, and updating its head. */
export async function requireStorable(
  api: Api,
  fields: Row,
  field: FieldPath,
  calls: CallContext,
): Promise<void> {
  const spoiled = findSpoiled(fields);
  if (spoiled && (await loadMajorVersion(api, calls)) > LAST_VERBATIM_VERSION) throw invalid(spoiled, field);
}

/** Dolibarr drops a field that is not defined. */
export async function requireDefined(
  api: Api,
  table: 'facture' | 'facturedet',
  fields: Row,
  field: FieldPath,
  calls: CallContext,
): Promise<void> {
  const known = [...(await loadExtraFieldDefinitions(api, table, calls)).keys()];
  const unknown = Object.keys(fields).find((name) => !known.includes(name));
  if (unknown && known.length > 0)
    throw invalid(`Dolibarr has no extra field ${unknown} here. It has: ${known.join(', ')}.`, field);
}

/** The `array_options` that make these changes to an invoice, and keep its other fields. */
export async function mergeExtraFields(
  api: Api,
  stored: Row,
  changes: Row,
  calls: CallContext,
): Promise<Row> {
  const kept = Object.fromEntries(Object.entries(stored).filter(([name]) => !(name in changes)));
  if (Object.keys(kept).length === 0 || (await loadMajorVersion(api, calls)) >= FIRST_MERGING_VERSION)
    return changes;
  await requireStorable(api, kept, ['dolibarr', 'extraFields'], calls);
  return { ...kept, ...changes };
}

/**
 * Any update of an invoice fails while a mandatory extra field is empty, and version 16 answers 200 all the same.
 * Gives the names of the computed fields, which an update can change.
 */
export async function checkExtraFields(api: Api, fields: Row, calls: CallContext): Promise<string[]> {
  if (Object.keys(fields).length === 0) return [];
  const definitions = [...(await loadExtraFieldDefinitions(api, 'facture', calls))];
  const [missing] = definitions.find(([name, { required }]) => flagOf(required) && fields[name] === '') ?? [];
  if (missing) {
    const message = `Dolibarr changes nothing on this invoice while its mandatory extra field ${missing} is empty. Fill it with invoiceUpdate's dolibarr.extraFields.`;
    throw new Refusal('INVALID_STATE', message, ['id']);
  }
  return definitions.flatMap(([name, { computed }]) => (textOf(computed) ? `extraFields.${name}` : []));
}

export function expectExtraFields(fields: Row): Values {
  const expect = (value: unknown): Expected => {
    if (value === true) return '1';
    const text = comparable(value);
    // A box that is not ticked is stored as either.
    if (text === null || text === '0') return { oneOf: [null, '0'] };
    // A date comes back as a timestamp, cut to its day.
    return DATE_LIKE.test(text) ? { not: null } : text;
  };
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [`extraFields.${name}`, expect(value)]),
  );
}
