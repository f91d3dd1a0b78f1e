import type { Row } from '../../tables.js';
import type { IndexChanges } from '../types.js';
import { moveOldRows } from '../upgrade.js';
import { deleteCustomers, saveCustomers } from './customers.js';
import { saveInvoices } from './invoices.js';
import { saveAccounts } from './payments.js';
import type { Difference, Writing } from './writing.js';

/** Stores the changes. It gives what differs, and by key the invoice rows that it replaced. */
export async function applyChanges(
  writing: Writing,
  { invoices = [], deleted = [], customers = [], deletedCustomers = [], accounts = [] }: IndexChanges,
): Promise<{ differences: Difference[]; before: Map<string, Row<'invoices'>> }> {
  const latest = new Map(invoices.map((invoice) => [invoice.key, invoice]));
  const gone = [...new Set(deleted.map(({ key }) => key))];
  for (const key of gone) latest.delete(key);
  if (writing.hasOldRows) await moveOldRows(writing, [...latest.keys(), ...gone]);

  const named = [...latest.values()].flatMap(({ customerKey }) => customerKey ?? []);
  const ofCustomers = await saveCustomers(writing, customers, named);
  const ofAccounts = await saveAccounts(writing, accounts);
  const { differences, before } = await saveInvoices(writing, [...latest.values()], gone);
  const deletions = await deleteCustomers(writing, deletedCustomers);
  return { differences: [...ofCustomers, ...differences, ...ofAccounts, ...deletions], before };
}
