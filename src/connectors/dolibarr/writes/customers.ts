import { Refusal, type FieldPath } from '../../../domain/errors.js';
import { isRow } from '../../rows.js';
import type { DolibarrCustomerInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { comparableText, type Expectation } from '../../expectation.js';
import { invalid, merge } from '../../inputs.js';
import { step } from '../../steps.js';
import type {
  CustomerChanges,
  CustomerRequest,
  CustomerUpdateRequest,
  PlanContext,
  Write,
} from '../../writes.js';
import type { Api } from '../api.js';
import { resembles } from '../mappers/sql-filters.js';
import { idOf, textOf, unreadable, type Row } from '../wire.js';
import { checkedText } from './checks.js';
import { requireRows } from './records.js';
import { SERIES, type Body, type Tools } from './tools.js';

interface CustomerPlan {
  body: Body;
  expected: Expectation;
}

const HOUR_MS = 3_600_000;
/** Dolibarr treats a VAT number like a file's name, and strikes all else from it. */
const PLAIN_TAX_ID = /^[\w .-]*$/;

export function customerCreate({ api }: Tools): Write<CustomerRequest, CustomerPlan | Body> {
  return {
    async plan(request, context) {
      const own = (request.options ?? {}) as DolibarrCustomerInput;
      const either = (neutral: string | undefined, name: keyof DolibarrCustomerInput): string | undefined =>
        merge(neutral, own[name], ['dolibarr', name]);
      const { street, postalCode, city } = request.address ?? {};
      const address = {
        ...request.address,
        street: either(street, 'street'),
        postalCode: either(postalCode, 'postalCode'),
        city: either(city, 'city'),
      };
      const taxId = either(request.taxId, 'vatNumber');
      const { body, expected } = await toMembers(api, { ...request, address, taxId }, {}, context).catch(
        (error: unknown) => Promise.reject(pointAtBlock(error, own)),
      );
      // The code -1 asks for the next customer code.
      return { body: { ...body, client: 1, code_client: '-1' }, expected };
    },
    async run(plan, steps) {
      // Version 0.1.0 stored the body alone.
      const body = isRow(plan.body) ? plan.body : plan;
      const query = { sqlfilters: resembles('t.ref_ext', steps.marker), properties: 'id' };
      const customerKey = await steps.once('create', {
        series: SERIES.customer,
        send: () => api.create('/thirdparties', steps.calls, { ...body, ref_ext: steps.marker }),
        async find() {
          const listed = await api.get('/thirdparties', steps.calls, query);
          // Dolibarr says "no match" with a 404 here, so an empty list is not its answer.
          return listed === undefined
            ? undefined
            : (idOf(requireRows(listed, 'list')[0]?.id) ?? unreadable('list'));
        },
      });
      return { customerKey };
    },
    expect: (_request, plan) => plan.expected as Expectation,
  };
}

/** Names the block's field, where the value at fault came from there. */
function pointAtBlock(error: unknown, own: DolibarrCustomerInput): Error {
  if (!(error instanceof Refusal)) return error as Error;
  const name = String(error.field?.at(-1)).replace('taxId', 'vatNumber') as keyof DolibarrCustomerInput;
  return own[name] ? new Refusal(error.code, error.message, ['dolibarr', name]) : error;
}

export function customerUpdate({ api }: Tools): Write<CustomerUpdateRequest, CustomerPlan & { key: string }> {
  const loadRow = async (key: string, calls: CallContext): Promise<Row> =>
    (await api.row(`/thirdparties/${key}`, calls)) ?? unreadable('id');
  // Dolibarr strikes spaces and dots from a phone number, and gives no id as 0 or null.
  const bare = (value: unknown): string => (textOf(value) ?? '').replace(/^0$|[\s.]/g, '').toLowerCase();
  return {
    async plan(request, context) {
      const { key } = request.customer;
      return { key, ...(await toMembers(api, request, await loadRow(key, context.calls), context)) };
    },
    async run({ key, body }, steps) {
      await step(
        steps,
        'update',
        () => api.write('PUT', `/thirdparties/${key}`, steps.calls, body),
        async () => {
          const row = await loadRow(key, steps.calls);
          return Object.entries(body).every(([member, value]) => bare(row[member]) === bare(value));
        },
      );
      return { customerKey: key };
    },
    expect: (_request, { expected }) => expected,
  };
}

/** The given fields alone, under Dolibarr's names. `stored` is the customer as it is now. */
async function toMembers(
  api: Api,
  changes: Partial<CustomerChanges>,
  stored: Row,
  { calls, warn }: PlanContext,
): Promise<CustomerPlan> {
  const { name, email, phone, taxId, registrationId, address = {} } = changes;
  const body: Body = {};
  const values: NonNullable<Expectation['values']> = {};
  const set = (
    member: string,
    value: string | null | undefined,
    longest: number,
    ...field: FieldPath
  ): void => {
    if (value !== undefined) body[member] = checkedText(value ?? '', longest, field);
  };
  set('name', name, 128, 'name');
  set('email', email, 128, 'email');
  set('phone', phone, 20, 'phone');
  set('tva_intra', taxId, 20, 'taxId');
  set('idprof1', registrationId, 128, 'registrationId');
  set('zip', address.postalCode, 25, 'address', 'postalCode');
  set('town', address.city, 50, 'address', 'city');
  if (taxId && !PLAIN_TAX_ID.test(taxId))
    throw invalid('Dolibarr keeps only letters, digits, spaces, dots and hyphens in a VAT number.', [
      'taxId',
    ]);

  let countryId = idOf(stored.country_id);
  if (address.countryCode !== undefined) {
    const id = address.countryCode && (await findCountryId(api, address.countryCode, calls));
    // A region belongs to its country.
    if (id !== countryId && idOf(stored.state_id)) [body.state_id, values['address.region']] = [0, null];
    body.country_id = (countryId = id) ?? 0;
    // With no id, version 22 goes by the code that it has loaded.
    if (id === null) body.country_code = '';
  }
  let { street } = address;
  if (address.region !== undefined) {
    const state = address.region && countryId ? await findState(api, countryId, address.region, calls) : null;
    body.state_id = idOf(state?.id) ?? 0;
    values['address.region'] = comparableText(textOf(state?.name));
    if (address.region && !state) {
      const lines = (street === undefined ? textOf(stored.address) : street)?.split(/\r?\n/) ?? [];
      street = [...lines.filter((line) => line !== address.region), address.region].join('\n');
      values['address.street'] = comparableText(street);
      const message = `Dolibarr's list of states and provinces has no "${address.region}" in this country, so it is written as the last street line.`;
      warn('WRITTEN_DIFFERENTLY', message, ['address', 'region']);
    }
  }
  if (street !== undefined) {
    const lines = (street ?? '').split(/\r?\n/);
    body.address = lines.map((line) => checkedText(line, 255, ['address', 'street'])).join('\n');
  }
  return { body, expected: { values } };
}

async function findCountryId(api: Api, code: string, calls: CallContext): Promise<string> {
  const path = `/setup/dictionary/countries/byCode/${code}`;
  const id = idOf((await api.host.cached(path, HOUR_MS, () => api.row(path, calls)))?.id);
  if (id !== null) return id;
  throw invalid(`Dolibarr's list of countries has no ${code}.`, ['address', 'countryCode']);
}

/** By its name or its code. */
async function findState(api: Api, country: string, region: string, calls: CallContext): Promise<Row | null> {
  const states = await api.rows('/setup/dictionary/states', calls, { country, limit: 0 });
  const isIt = (text: unknown): boolean =>
    textOf(text)?.localeCompare(region, 'en', { sensitivity: 'base' }) === 0;
  return (
    states.find(({ name }) => isIt(name)) ??
    states.find(({ code_departement }) => isIt(code_departement)) ??
    null
  );
}
