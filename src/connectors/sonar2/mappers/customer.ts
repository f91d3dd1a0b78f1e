import type { Address, Customer } from '../../../domain/customer.js';
import { byId, type Wire } from '../wire.js';

/** Gives a country's calling code, where it has one. */
export type CallingCodes = (country: string) => string | undefined;

export function primaryContact({ contacts }: Wire<'account'>): Wire<'contact'> | undefined {
  return contacts.find(({ primary }) => primary);
}

export function firstPhone(account: Wire<'account'>): Wire<'phone'> | undefined {
  return primaryContact(account)?.phone_numbers.toSorted(byId)[0];
}

/** Where bills go, and else where the service is. */
export function billingAddress(addresses: readonly Wire<'address'>[]): Wire<'address'> | undefined {
  const sorted = addresses.toSorted(byId);
  return sorted.find(({ type }) => type === 'MAILING') ?? sorted[0];
}

export function toAddress(addresses: readonly Wire<'address'>[]): Address | null {
  const address = billingAddress(addresses);
  if (!address) return null;
  return {
    street: [address.line1, address.line2].filter(Boolean).join('\n') || null,
    city: address.city,
    region: toRegion(address.subdivision),
    postalCode: address.zip,
    country: address.country,
  };
}

/** `US_WI` is `WI`. */
export function toRegion(subdivision: string | null): string | null {
  return subdivision?.replace(/^[A-Z]{2}_/, '') ?? null;
}

export function toPhone(
  { number, extension, country }: Omit<Wire<'phone'>, 'id'>,
  codes: CallingCodes,
): string {
  const code = codes(country);
  return `${code === undefined ? '' : `+${code}`}${number}${extension ? ` x${extension}` : ''}`;
}

export function toCustomer(account: Wire<'account'>, codes: CallingCodes): Customer {
  const phone = firstPhone(account);
  return {
    key: account.id,
    externalId: account.id,
    name: account.name,
    contact: {
      email: primaryContact(account)?.email_address ?? null,
      phone: phone ? toPhone(phone, codes) : null,
    },
    address: toAddress(account.addresses),
  };
}
