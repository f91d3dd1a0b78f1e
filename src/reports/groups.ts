import { createHash, randomUUID } from 'node:crypto';
import { locate } from '../connectors/locate.js';
import { GatewayError, Refusal } from '../domain/errors.js';
import { decodeId, encodeId } from '../domain/ids.js';
import { findFault, whyNeverValid } from '../domain/input.js';
import { isStaff, requireScope, type Viewer } from '../domain/viewer.js';
import type { Maybe, Reader } from '../listing/targets.js';
import {
  groupSortKey,
  type CustomerGroup,
  type CustomerGroups,
  type GroupChange,
  type GroupMember,
} from '../store/customer-groups.js';
import { decodePosition, encodePosition, toPage, type ReportPage } from './paging.js';

/** What a report needs of the request that it serves. */
export interface GroupReader extends Reader {
  customerGroups: CustomerGroups;
  readStore<T>(read: () => Promise<T>): Promise<T>;
}

const GROUP_ID = /^group_[0-9a-f]{24}$/;
const MAX_NAME_LENGTH = 200;

export function toCustomerId({ backend, key }: GroupMember): string {
  return encodeId({ type: 'Customer', backend, key });
}

function listBackends({ backends }: Viewer): string[] | null {
  return backends && [...backends];
}

/** A customer's token finds none: a group's name and members are the business's own notes. */
export async function loadGroups(reader: GroupReader, ids: readonly string[]): Promise<CustomerGroup[]> {
  if (ids.length === 0 || !isStaff(reader.viewer)) return [];
  return reader.readStore(() => reader.customerGroups.get(ids, listBackends(reader.viewer)));
}

/** The group's id for each grouped customer of a backend, by key. */
export async function loadMemberships(reader: GroupReader, backend: string): Promise<Map<string, string>> {
  return isStaff(reader.viewer)
    ? reader.readStore(() => reader.customerGroups.memberships(backend))
    : new Map();
}

/** Puts each group's customers in the place of its id. */
export async function expandGroups(
  reader: GroupReader,
  ids: Maybe<readonly string[]>,
): Promise<Maybe<readonly string[]>> {
  const groupIds = ids?.filter((id) => GROUP_ID.test(id)) ?? [];
  if (!ids || groupIds.length === 0) return ids;
  // The caller narrows the members to those that the viewer may see, as it does any list of customers.
  const groups = await reader.readStore(() =>
    reader.customerGroups.get(groupIds, listBackends(reader.viewer)),
  );
  const missing = groupIds.find((id) => !groups.some((group) => group.id === id));
  if (missing && isStaff(reader.viewer))
    throw new GatewayError('BAD_USER_INPUT', `There is no customer group "${missing}".`);
  return [...ids, ...groups.flatMap(({ members }) => members.map(toCustomerId))];
}

/** A mistyped id must not look like a customer who owes nothing. */
export function checkCustomerIds(ids: Maybe<readonly string[]>): void {
  const wrong = ids?.find((id) => !GROUP_ID.test(id) && decodeId(id)?.type !== 'Customer');
  if (wrong === undefined) return;
  const shown = JSON.stringify(wrong.slice(0, 100));
  throw new GatewayError('BAD_USER_INPUT', `${shown} is not the id of a customer or of a customer group.`);
}

export async function listGroups(
  reader: GroupReader,
  { first, after }: { first: number; after: Maybe<string> },
): Promise<ReportPage<CustomerGroup>> {
  const [start = ''] = after ? decodePosition(after, 'GROUPS', 1) : [];
  const groups = isStaff(reader.viewer)
    ? await reader.readStore(() => reader.customerGroups.page(listBackends(reader.viewer), start, first + 1))
    : [];
  return toPage(groups, { first, after }, (group) => encodePosition('GROUPS', [groupSortKey(group)]));
}

/** Throws a {@link Refusal} where the input is at fault. `exists` asks the backend, or its index. */
export async function saveGroup(
  reader: GroupReader,
  input: { id?: Maybe<string>; idempotencyKey?: Maybe<string>; name: string; customers: readonly string[] },
  exists: (member: GroupMember) => Promise<boolean>,
): Promise<CustomerGroup> {
  checkChange(reader.viewer, input);
  const name = input.name.trim();
  if (name === '' || name.length > MAX_NAME_LENGTH)
    throw new Refusal('INVALID_INPUT', `A name has 1 to ${MAX_NAME_LENGTH} characters.`, ['name']);
  if (input.customers.length === 0)
    throw new Refusal('INVALID_INPUT', 'A group needs at least one customer.', ['customers']);

  const groupId = input.id ?? createGroupId(reader.viewer, input.idempotencyKey ?? randomUUID());
  const [stored] = await loadGroups(reader, [groupId]);
  const known = new Set(stored?.members.map(toCustomerId));
  const ids = [...new Set(input.customers)];
  const isSame = stored?.name === name && ids.length === known.size && ids.every((id) => known.has(id));
  if (stored && input.id == null && !isSame)
    throw new Refusal('IDEMPOTENCY_KEY_REUSED', 'This key has made another group.', ['idempotencyKey']);
  const fieldOf = (id: string): [string, number] => ['customers', input.customers.indexOf(id)];
  const members = await Promise.all(
    ids.map(async (id) => {
      const found = locate(reader, id, 'Customer');
      const member = found && { backend: found.backend.id, key: found.key };
      if (member && (known.has(id) || (await exists(member)))) return member;
      throw new Refusal('NOT_FOUND', 'There is no such customer.', fieldOf(id));
    }),
  );
  const group = { id: groupId, name, members };
  const change = await reader.customerGroups.save(group, listBackends(reader.viewer), input.id == null);
  if (change.result !== 'taken') return requireDone(change);
  const message = 'This customer is in another group. Take it out of that one first.';
  throw new Refusal('INVALID_STATE', message, fieldOf(toCustomerId(change.member)));
}

export async function deleteGroup(
  reader: GroupReader,
  input: { id: string; idempotencyKey?: Maybe<string> },
): Promise<CustomerGroup | null> {
  checkChange(reader.viewer, input);
  const change = await reader.customerGroups.delete(input.id, listBackends(reader.viewer));
  const mayBeRepeat = change.result === 'missing' && input.idempotencyKey && GROUP_ID.test(input.id);
  return mayBeRepeat ? null : requireDone(change);
}

function createGroupId({ name }: Viewer, idempotencyKey: string): string {
  return `group_${createHash('sha256')
    .update(JSON.stringify([name, idempotencyKey]))
    .digest('hex')
    .slice(0, 24)}`;
}

function checkChange(viewer: Viewer, input: Record<string, unknown>): void {
  requireScope(viewer, 'write');
  if (!isStaff(viewer))
    throw new GatewayError('FORBIDDEN', "A customer's token cannot change customer groups.");
  const fault = findFault(input, whyNeverValid);
  if (fault) throw new Refusal('INVALID_INPUT', fault.message, fault.path);
}

function requireDone(change: GroupChange): CustomerGroup {
  if (change.result === 'done') return change.group;
  if (change.result === 'missing') throw new Refusal('NOT_FOUND', 'There is no such group.', ['id']);
  throw new Refusal('INVALID_STATE', 'The group also has customers in a backend that this key lacks.', [
    'id',
  ]);
}
