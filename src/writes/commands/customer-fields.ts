import { z } from 'zod';
import { invalid } from '../../connectors/inputs.js';
import type { AddressRequest, CustomerChanges } from '../../connectors/writes.js';
import type { AddressInput, CustomerUpdateInput } from '../../generated/schema.js';
import { requireText } from '../command.js';

const emailShape = z.email({ pattern: z.regexes.unicodeEmail });
const regionNames = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
/** `Intl` names these too, but they are no countries of ISO 3166-1. */
const NOT_COUNTRIES = new Set(['EU', 'EZ', 'QO', 'UK', 'UN', 'XA', 'XB', 'ZZ']);

/** Trims and checks a customer's fields. One that is left out is undefined, and a blank one is null. */
export function readCustomerFields(input: Omit<CustomerUpdateInput, 'id'>): CustomerChanges {
  if (input.name !== undefined) requireText(input.name ?? '', 'name', ['name']);
  const email = trim(input.email);
  if (email && !emailShape.safeParse(email).success)
    throw invalid('This is not an e-mail address.', ['email']);
  return {
    name: input.name?.trim(),
    email,
    phone: trim(input.phone),
    address: input.address === undefined ? undefined : readAddress(input.address),
    taxId: trim(input.taxId),
    registrationId: trim(input.registrationId),
  };
}

function readAddress(input: AddressInput | null): AddressRequest {
  const read = (name: keyof AddressInput): string | null | undefined => (input ? trim(input[name]) : null);
  const code = read('countryCode');
  const countryCode = code && code.toUpperCase();
  if (
    countryCode &&
    (!/^[A-Z]{2}$/.test(countryCode) || NOT_COUNTRIES.has(countryCode) || !regionNames.of(countryCode))
  ) {
    throw invalid('The country must be an ISO 3166-1 code of two letters, such as FR or GB.', [
      'address',
      'countryCode',
    ]);
  }
  return {
    street: read('street'),
    city: read('city'),
    region: read('region'),
    postalCode: read('postalCode'),
    countryCode,
  };
}

function trim(text: string | null | undefined): string | null | undefined {
  return text === undefined ? undefined : text?.trim() || null;
}
