import type { Address, Customer } from '../../../domain/customer.js';
import type { Wire } from '../wire.js';

export function toCustomer({ id, name }: Wire<'account'>): Customer {
  return { key: id, externalId: id, name };
}

export function toAddress({ line1, line2, city, state, zip, country }: Wire<'address'>): Address {
  const lines = [line1, line2].filter((line) => line !== null);
  return {
    street: lines.length > 0 ? lines.join('\n') : null,
    city,
    region: state,
    postalCode: zip,
    country,
  };
}
