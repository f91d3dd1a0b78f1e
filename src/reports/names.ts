import type { Backend } from '../connectors/backend.js';
import type { Debtor } from './debtors.js';
import { loadGroups, type GroupReader } from './groups.js';

/** Gives a customer's name from its index, where that has it. */
export type FindName = (backend: Backend, key: string) => Promise<string | undefined> | string | undefined;

export async function nameDebtor(
  reader: GroupReader,
  { groupId, accounts }: Debtor,
  findName: FindName,
): Promise<string> {
  const [group] = await loadGroups(reader, groupId ? [groupId] : []);
  const [first] = accounts;
  if (group || !first) return group?.name ?? '';
  const { backend, key } = first;
  if (key === '') return `No customer (${backend.id})`;
  return (await findName(backend, key)) || `Customer ${key} (${backend.id})`;
}
