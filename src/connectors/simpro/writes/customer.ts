import { isDeepStrictEqual } from 'node:util';
import { Refusal } from '../../../domain/errors.js';
import { isCurrencyCode } from '../../../domain/money.js';
import type { SimproCustomerInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import { invalid } from '../../inputs.js';
import type { Row } from '../../rows.js';
import { step } from '../../steps.js';
import type {
  AddressRequest,
  CustomerChanges,
  CustomerRequest,
  CustomerUpdateRequest,
  Steps,
  Write,
} from '../../writes.js';
import { idOfKey, type SimproApi } from '../api.js';
import { markedNotes } from '../mappers/marker.js';
import * as wire from '../wire.js';
import { createOnce, deleteOnce, type Body } from './steps.js';

const COMPANIES = '/customers/companies/';
const INDIVIDUALS = '/customers/individuals/';
const TEXT_FIELDS = ['CompanyName', 'GivenName', 'FamilyName', 'Email', 'Phone', 'EIN', 'CompanyNumber'];
const ADDRESS_PARTS = ['Address', 'City', 'State', 'PostalCode', 'Country'] as const;

interface Plan {
  path: string;
  body: Body;
  currency: string | undefined;
}

export function customerCreate(api: SimproApi): Write<CustomerRequest<SimproCustomerInput>, Plan> {
  return {
    plan({ options = {}, address, ...fields }) {
      const currency = options.currency?.toUpperCase();
      if (currency !== undefined && !isCurrencyCode(currency))
        throw invalid('This must be an ISO 4217 code, such as AUD.', ['simpro', 'currency']);
      const Address = address && toAddressBody(address);
      return {
        path: options.individual ? INDIVIDUALS : COMPANIES,
        body: { ...toBody(fields, options.individual === true), Address, BillingAddress: Address },
        currency,
      };
    },
    async run({ path, body, currency }, steps) {
      const id = await createOnce(api, steps, 'customer', {
        path,
        body: { ...body, Profile: { Notes: markedNotes('', steps.marker), Currency: currency } },
        search: { path: '/customers/', columns: ['ID', 'Profile'] },
        isIt: (row) =>
          wire.parse(wire.markedCustomer, row, 'customer').Profile.Notes?.includes(steps.marker) === true,
      });
      if (currency !== undefined) {
        steps.leftBehind(`Simpro customer ${id} is made.`);
        const held = await steps.remember('currency', async () => {
          const row = await api.get(path + id, steps.calls, { columns: 'ID,Profile' });
          return wire.parse(wire.customerProfile, row, 'customer').Profile?.Currency ?? null;
        });
        if (held !== currency)
          throw new Refusal(
            'VERIFICATION_FAILED',
            `Simpro bills the new customer in ${held ?? "the company's currency"}, not ${currency}. Correct that in Simpro.`,
          );
        steps.leftBehind(null);
      }
      return { customerKey: api.keyOf(id) };
    },
    expect: () => ({}),
    async undo({ path }, steps, { customerKey }) {
      await deleteOnce(api, steps, 'delete customer', path + idOfKey(unwrap(customerKey)));
      return true;
    },
  };
}

export function customerUpdate(
  api: SimproApi,
): Write<CustomerUpdateRequest, { path: string; body: Body; before: Body }> {
  const read = async (path: string, context: CallContext): Promise<Body> =>
    toFields(await api.get(path, context));

  function update(name: string, path: string, body: Body, steps: Steps): Promise<undefined> {
    return step(
      steps,
      name,
      () => api.write('PATCH', path, body, steps.calls),
      async () => holds(await read(path, steps.calls), body),
    );
  }

  return {
    async plan({ customer, address, ...fields }, { calls }) {
      const found = await api.locate(`/customers/${customer.externalId}`, calls);
      if (!found) throw new Refusal('NOT_FOUND', 'The customer no longer exists.', ['id']);
      const before = toFields(found.row);
      const body = {
        ...toBody(fields, found.path.startsWith(INDIVIDUALS)),
        ...(address && toAddressChanges(before, address)),
      };
      return { path: found.path, body, before };
    },
    async run({ path, body }, steps) {
      if (Object.values(body).some((value) => value !== undefined))
        await update('customer', path, body, steps);
      return undefined;
    },
    expect: () => ({}),
    async undo({ path, before }, steps) {
      const now = await steps.remember('before restoring', () => read(path, steps.calls));
      const changed = Object.entries(before).filter(([name, value]) => !isDeepStrictEqual(now[name], value));
      if (changed.length > 0) await update('restore customer', path, Object.fromEntries(changed), steps);
      return holds(await steps.remember('after restoring', () => read(path, steps.calls)), before);
    },
  };
}

/** Simpro clears a text with an empty one. */
function toBody(
  { name, email, phone, taxId, registrationId }: Partial<CustomerChanges>,
  isIndividual: boolean,
): Body {
  const contact = { Email: toText(email), Phone: toText(phone) };
  if (!isIndividual)
    return { CompanyName: name, ...contact, EIN: toText(taxId), CompanyNumber: toText(registrationId) };
  if (taxId || registrationId) {
    const message =
      'In Simpro only a company has a tax or registration number, and this customer is an individual.';
    throw new Refusal('NOT_SUPPORTED', message, [taxId ? 'taxId' : 'registrationId']);
  }
  if (name === undefined) return contact;
  const words = name.trim().split(/\s+/);
  if (words.length < 2)
    throw invalid('Simpro needs both a given and a family name for an individual.', ['name']);
  return { GivenName: words.slice(0, -1).join(' '), FamilyName: words.at(-1), ...contact };
}

/** Simpro holds a country as text, which it prints. */
function toCountryName(code: string): string {
  return new Intl.DisplayNames('en', { type: 'region' }).of(code) ?? code;
}

function toAddressBody({ street, city, region, postalCode, countryCode }: AddressRequest): Body {
  const country = countryCode && toCountryName(countryCode);
  const parts = { Address: street, City: city, State: region, PostalCode: postalCode, Country: country };
  return Object.fromEntries(
    Object.entries(parts).flatMap(([name, value]) => (value === undefined ? [] : [[name, value ?? '']])),
  );
}

/** Changes the address that the gateway shows, and sends it whole. The street address shows where the postal one is empty. */
function toAddressChanges(before: Body, address: AddressRequest): Body {
  const isEmpty = (parts: unknown): boolean => !Object.values(parts as Body).some(Boolean);
  const name = isEmpty(before.BillingAddress) && !isEmpty(before.Address) ? 'Address' : 'BillingAddress';
  const changed = { ...(before[name] as Body), ...toAddressBody(address) };
  return isEmpty(changed) ? { Address: changed, BillingAddress: changed } : { [name]: changed };
}

/** The fields that an update can change, in the form that it sends them. */
function toFields(row: Row | null): Body {
  const { Address, BillingAddress } = wire.parse(wire.customer, row, 'customer');
  const toParts = (parts: wire.WireCustomer['Address']): Body =>
    Object.fromEntries(ADDRESS_PARTS.map((name) => [name, parts?.[name] ?? '']));
  const texts = Object.entries(row ?? {}).filter(([name]) => TEXT_FIELDS.includes(name));
  return {
    ...Object.fromEntries(
      texts.map(([name, value]) => [name, typeof value === 'string' ? value.trim() : '']),
    ),
    Address: toParts(Address),
    BillingAddress: toParts(BillingAddress),
  };
}

function holds(fields: Body, sent: Body): boolean {
  return Object.entries(sent).every(
    ([name, value]) => value === undefined || isDeepStrictEqual(fields[name] ?? '', value),
  );
}

function toText(value: string | null | undefined): string | undefined {
  return value === null ? '' : value;
}
