import { insertRows, isIn, query, run } from '../../query.js';
import { selectCustomers } from '../read/customers.js';
import { toCustomer, toCustomerRow } from '../rows/customer.js';
import type { IndexedCustomer } from '../types.js';
import { markSeen } from './invoices.js';
import { isSameRow, type Difference, type Writing } from './writing.js';

/** Stores customers, and gives each of `namedKeys` a row, so that a name that is missing can be told. */
export async function saveCustomers(
  writing: Writing,
  customers: readonly IndexedCustomer[],
  namedKeys: readonly string[],
): Promise<Difference[]> {
  const { indexId, sweep } = writing;
  const given = new Map(customers.map((customer) => [customer.key, customer]));
  const before = await selectCustomers(writing, [...new Set([...given.keys(), ...namedKeys])]);
  const rows = [...given.values()].map((customer) => {
    const stored = before.get(customer.key);
    // One that came without its details, or without its tax numbers, keeps the stored ones.
    const whole = stored?.has_details && (customer.contact === undefined || customer.address === undefined);
    const { contact, address } = whole ? toCustomer(stored) : customer;
    const known = stored?.external_id ? toCustomer(stored) : undefined;
    const numbers = { taxId: known?.contact?.taxId, registrationId: known?.contact?.registrationId };
    const merged = { ...customer, contact: contact && { ...numbers, ...contact }, address };
    return toCustomerRow(indexId, { externalId: known?.externalId, ...merged }, sweep);
  });
  const changed = rows.filter((row) => !isSameRow(row, before.get(row.key)));
  const unread = [...new Set(namedKeys)].filter((key) => !given.has(key) && !before.has(key));
  await insertRows(
    writing,
    'customers',
    [...changed, ...unread.map((key) => toCustomerRow(indexId, { key }, sweep))],
    ['index_id', 'key'],
  );
  await markSeen(
    writing,
    'customers',
    rows.flatMap((row) => (changed.includes(row) ? [] : row.key)),
  );
  return changed
    .filter((row) => row.external_id !== null)
    .map(({ key }) => ({
      type: 'CUSTOMER',
      key,
      customerKey: key,
      deleted: false,
      isNew: !before.get(key)?.external_id,
    }));
}

/** A customer whom an invoice still names stays. */
export async function deleteCustomers(writing: Writing, keys: readonly string[]): Promise<Difference[]> {
  if (keys.length === 0) return [];
  const { indexId } = writing;
  const before = await selectCustomers(writing, keys);
  await run(
    writing,
    query
      .deleteFrom('customers')
      .where('index_id', '=', indexId)
      .where(isIn(writing, 'key', keys))
      .where((eb) =>
        eb.not(
          eb.exists(
            eb
              .selectFrom('invoices')
              .select('id')
              .where('invoices.index_id', '=', indexId)
              .whereRef('invoices.customer_key', '=', 'customers.key'),
          ),
        ),
      ),
  );
  const after = await selectCustomers(writing, keys);
  return [...before.values()]
    .filter(({ key, external_id }) => external_id !== null && !after.has(key))
    .map(({ key }) => ({ type: 'CUSTOMER', key, customerKey: key, deleted: true, isNew: false }));
}
