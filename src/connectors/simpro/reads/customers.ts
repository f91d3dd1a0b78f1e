import type { Customer } from '../../../domain/customer.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Batch, CustomerPage, CustomerQuery } from '../../connector.js';
import { parseEach } from '../../rows.js';
import { idOfKey, type SimproApi } from '../api.js';
import { mapFound, MAX_PAGE_SIZE, readByIds, readPage } from './search.js';
import * as wire from '../wire.js';

/** This list serves companies and individuals alike. `Banking` is never asked for. */
const PATH = '/customers/';
const COLUMNS = Object.keys(wire.customer.shape);

export function toCustomerHead(
  api: SimproApi,
  { ID, CompanyName, GivenName, FamilyName }: wire.WireParty,
): Customer {
  const name = CompanyName ?? [GivenName, FamilyName].filter(Boolean).join(' ');
  return { key: api.keyOf(ID), externalId: String(ID), name, availableDiscounts: [], availableDeposits: [] };
}

export async function getCustomers(
  api: SimproApi,
  keys: readonly string[],
  context: CallContext,
): Batch<Customer | null> {
  const rows = await readByIds(api, { path: PATH, columns: COLUMNS }, keys.map(idOfKey), context);
  return mapFound(rows, (row) => toCustomer(api, row));
}

/** The name is never sent: Simpro's `%` has no escape, and a person's name is in two columns. */
export async function listCustomers(
  api: SimproApi,
  { nameContains, afterKey, limit }: CustomerQuery,
  context: CallContext,
): Promise<CustomerPage> {
  const after = afterKey === null ? 0 : idOfKey(afterKey);
  const search = {
    path: PATH,
    columns: COLUMNS,
    filters: { ID: afterKey === null ? undefined : `gt(${after})` },
    pageSize:
      nameContains === undefined && afterKey === null ? Math.min(limit, MAX_PAGE_SIZE) : MAX_PAGE_SIZE,
  };
  const problems: string[] = [];
  for (let page = 1; ; page++) {
    const { rows, more } = await readPage(api, { ...search, page }, context);
    const ahead = rows.filter((row) => (wire.idOf(row) ?? Infinity) > after);
    const sifted = parseEach(ahead, (row) => toCustomer(api, row));
    problems.push(...sifted.problems);
    if (sifted.records.length > 0 || !more) return { customers: sifted.records, more, problems };
  }
}

function toCustomer(api: SimproApi, row: unknown): Customer {
  const customer = wire.parse(wire.customer, row, 'customer');
  const address = [customer.BillingAddress, customer.Address].find(
    (given) => given && Object.values(given).some(Boolean),
  );
  return {
    ...toCustomerHead(api, customer),
    contact: { email: customer.Email, phone: customer.Phone },
    address: address
      ? {
          street: address.Address,
          city: address.City,
          region: address.State,
          postalCode: address.PostalCode,
          country: address.Country,
        }
      : null,
  };
}
