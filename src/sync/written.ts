import type { Backend } from '../connectors/backend.js';
import type { IndexChanges, SweepReads } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import { readAccounts, readMissingCustomers, readWithAccounts } from './customers.js';
import { withRecords } from './records.js';

/** A write through the gateway, as it was read back. */
export type Written = Required<Pick<IndexChanges, 'invoices' | 'deleted'>> &
  Pick<IndexChanges, 'wasDraft'> & {
    /** Customers who, or whose accounts, were written to. */
    customerKeys?: readonly string[];
  };

/** Reads what else the index needs of a write. Whatever cannot be read is left for the syncer. */
export async function completeWrite(
  backend: Backend,
  index: SweepReads,
  { customerKeys = [], ...written }: Written,
  context: CallContext,
): Promise<IndexChanges> {
  const owners = [...written.invoices, ...written.deleted].flatMap(({ customerKey }) => customerKey ?? []);
  const [records, missing, ofOwners, named, timeZone] = await Promise.all([
    withRecords(backend, written.invoices, context),
    readMissingCustomers(backend, index, written.invoices, context),
    readAccounts(
      backend,
      owners.filter((key) => !customerKeys.includes(key)),
      context,
    ),
    readWithAccounts(backend, customerKeys, context),
    backend.connector.timeZone(context).catch(() => undefined),
  ]);
  return {
    ...written,
    invoices: records.invoices,
    customers: [...missing, ...named.customers],
    accounts: [...ofOwners.accounts, ...named.accounts],
    staleCustomers: [...ofOwners.staleCustomers, ...named.staleCustomers],
    timeZone,
  };
}
