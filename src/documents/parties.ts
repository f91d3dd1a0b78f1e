import type { Backend } from '../connectors/backend.js';
import { countryCode } from '../domain/country.js';
import type { Address, Customer } from '../domain/customer.js';
import type { Party, Seller } from '../domain/seller.js';
import type { CallContext } from '../upstream/call-context.js';
import { toVatId } from './e-invoice/codes.js';
import type { Parties } from './model/model.js';
import { ask, profileOf, type DocumentReader } from './reader.js';

const CUSTOMER_PARTS = ['contact', 'address'] as const;

const NOBODY: Parties['buyer'] = {
  externalId: null,
  name: null,
  address: null,
  taxId: null,
  registrationId: null,
  email: null,
  phone: null,
};

/** `first`, with its gaps filled from `second`. */
function fillGaps<T extends object>(first: Partial<T>, second: T): T {
  return { ...second, ...Object.fromEntries(Object.entries(first).filter(([, value]) => value != null)) };
}

function withCountryCode(address: Address | null | undefined): Address | null {
  return address ? { ...address, countryCode: countryCode(address) } : null;
}

/** What the backend tells, and else what the configuration does. */
export function loadSeller(backend: Backend, calls: CallContext, key?: string): Promise<Seller> {
  return calls.once(`documents: seller ${key ?? ''}`, async () => {
    const told = (await ask(backend, () => backend.connector.seller?.(calls, key))) ?? {};
    const configured = profileOf(backend).seller;
    const address = withCountryCode(told.address);
    return {
      ...fillGaps<Seller>(told, configured),
      address:
        address && configured.address
          ? fillGaps<Address>(address, configured.address)
          : (address ?? configured.address),
    };
  });
}

/** `embedded` is the invoice's own copy of its customer, where the backend keeps one. */
export async function loadBuyer(
  reader: DocumentReader,
  backend: Backend,
  key: string | null,
  embedded?: Customer,
): Promise<Parties['buyer']> {
  const { customers, calls } = reader.loaders(backend);
  const found = embedded ?? (key === null ? null : await customers.load(key, new Set(CUSTOMER_PARTS)));
  if (!found) return NOBODY;
  const customer = { ...found };
  const [numbers] = await Promise.all([
    calls.once(`documents: numbers ${customer.key}`, () =>
      ask(backend, () => backend.connector.customerNumbers?.([customer], calls).then(([only]) => only)),
    ),
    customers.fill(customer, CUSTOMER_PARTS),
  ]);
  const { name, externalId, contact, address } = customer;
  return fillGaps({ ...contact, ...numbers, name, externalId, address: withCountryCode(address) }, NOBODY);
}

/** The kept parties, with what they lacked for an e-invoice and have today. No new address replaces a kept one. */
export function completeParties(kept: Parties, today: Parties): Parties {
  function complete<T extends Party>(old: T, now: T): T {
    if (old.name === null) return now;
    const address = completeAddress(old.address, now.address);
    const vatId = [old.taxId, now.taxId].find((id) => toVatId(id, address?.countryCode));
    const registrationId = old.registrationId ?? now.registrationId;
    return { ...old, address, taxId: vatId ?? old.taxId ?? now.taxId, registrationId };
  }
  return { seller: complete(kept.seller, today.seller), buyer: complete(kept.buyer, today.buyer) };
}

function completeAddress(old: Address | null, now: Address | null): Address | null {
  if (!old || !now || old.countryCode) return old ?? now;
  const hasMoved = (['street', 'city', 'postalCode'] as const).some(
    (field) => old[field] && old[field] !== now[field],
  );
  return hasMoved ? old : now;
}
