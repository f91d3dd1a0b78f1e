import { invalid } from './inputs.js';
import type { AddressRequest } from './writes.js';

const NAMES = {
  street: 'street',
  city: 'city',
  region: 'region',
  postalCode: 'postal code',
  countryCode: 'country',
};

/** Gives a reader of the address's parts, which refuses one that is missing. */
export function requiredParts(title: string, given: AddressRequest): (name: keyof typeof NAMES) => string {
  return (name) => {
    const value = given[name];
    if (!value) throw invalid(`A ${title} address needs a ${NAMES[name]}.`, ['address', name]);
    return value;
  };
}
