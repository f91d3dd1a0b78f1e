import { foldText } from '../domain/search.js';
import type { Database } from './database.js';
import { decodeText, encodeText, groupBy } from './index/values.js';
import { insertRows, isIn, query, run, select, type Connection } from './query.js';
import type { Row } from './tables.js';

export interface GroupMember {
  backend: string;
  key: string;
}

/** One company across backends. A customer is in one group at most. */
export interface CustomerGroup {
  id: string;
  name: string;
  members: GroupMember[];
}

export type GroupChange =
  | { result: 'done'; group: CustomerGroup }
  | { result: 'missing' }
  /** The group has members in a backend that the caller may not change. */
  | { result: 'shared' }
  | { result: 'taken'; member: GroupMember };

/** The backends that a caller may see and change. Null for all. */
type Backends = readonly string[] | null;

export interface CustomerGroups {
  /** With the members in `backends`. A group that has none there is left out, here and below. */
  get(ids: readonly string[], backends: Backends): Promise<CustomerGroup[]>;
  /** By name. `after` is the {@link groupSortKey} of a group. */
  page(backends: Backends, after: string, limit: number): Promise<CustomerGroup[]>;
  /** The group's id for each grouped customer of a backend, by key. */
  memberships(backend: string): Promise<Map<string, string>>;
  /** Stores the name, and replaces the members in `backends`. Those in others stay. */
  save(group: CustomerGroup, backends: Backends, isNew: boolean): Promise<GroupChange>;
  delete(id: string, backends: Backends): Promise<GroupChange>;
}

export function groupSortKey({ id, name }: Pick<CustomerGroup, 'id' | 'name'>): string {
  return `${[...foldText(name)].slice(0, 100).join('')} ${id}`;
}

export function createCustomerGroups(database: Database): CustomerGroups {
  const { dialect } = database;
  const whole = { sql: database, dialect };

  /** Groups change seldom, so all changes take one lock. */
  function change(work: (connection: Connection) => Promise<GroupChange>): Promise<GroupChange> {
    return database.transaction(async (sql) => {
      if (dialect.engine === 'postgres') await sql.run('lock table customer_groups in exclusive mode');
      // Answers that were kept from the indexes may have covered a group.
      await sql.run('update backend_indexes set version = version + 1');
      return work({ sql, dialect });
    });
  }

  return {
    get: (ids, backends) => readGroups(whole, ids, backends),

    async page(backends, after, limit) {
      let page = query.selectFrom('customer_groups').selectAll().where('sort_key', '>', after);
      if (backends) {
        const members = query.selectFrom('customer_group_members').select('group_id');
        page = page.where('id', 'in', members.where(isIn(whole, 'backend', backends)));
      }
      return withMembers(whole, await select(whole, page.orderBy('sort_key').limit(limit)), backends);
    },

    async memberships(backend) {
      const members = query.selectFrom('customer_group_members').select(['customer_key', 'group_id']);
      const rows = await select(whole, members.where('backend', '=', backend));
      return new Map(rows.map((row) => [row.customer_key, row.group_id]));
    },

    save: (group, backends, isNew) =>
      change(async (connection) => {
        const { id, name, members } = group;
        if (!isNew && (await readGroups(connection, [id], backends)).length === 0)
          return { result: 'missing' };
        const member = await findTaken(connection, group);
        if (member) return { result: 'taken', member };
        const row = { id, name: encodeText(name), sort_key: groupSortKey(group) };
        await insertRows(connection, 'customer_groups', [row], ['id']);
        const old = query.deleteFrom('customer_group_members').where('group_id', '=', id);
        await run(connection, backends ? old.where(isIn(connection, 'backend', backends)) : old);
        await insertRows(
          connection,
          'customer_group_members',
          members.map(({ backend, key }) => ({ backend, customer_key: key, group_id: id })),
        );
        return { result: 'done', group };
      }),

    delete: (id, backends) =>
      change(async (connection) => {
        const [group] = await readGroups(connection, [id], null);
        const own = group?.members.filter(({ backend }) => backends?.includes(backend) ?? true) ?? [];
        if (!group || own.length === 0) return { result: 'missing' };
        if (own.length < group.members.length) return { result: 'shared' };
        await run(connection, query.deleteFrom('customer_group_members').where('group_id', '=', id));
        await run(connection, query.deleteFrom('customer_groups').where('id', '=', id));
        return { result: 'done', group };
      }),
  };
}

async function findTaken(
  connection: Connection,
  { id, members }: CustomerGroup,
): Promise<GroupMember | undefined> {
  for (const [backend, own] of groupBy(members, (member) => member.backend)) {
    const keys = own.map(({ key }) => key);
    const others = query
      .selectFrom('customer_group_members')
      .select('customer_key')
      .where('group_id', '<>', id);
    const [taken] = await select(
      connection,
      others.where('backend', '=', backend).where(isIn(connection, 'customer_key', keys)),
    );
    if (taken) return { backend, key: taken.customer_key };
  }
  return undefined;
}

async function readGroups(
  connection: Connection,
  ids: readonly string[],
  backends: Backends,
): Promise<CustomerGroup[]> {
  if (ids.length === 0) return [];
  const groups = query.selectFrom('customer_groups').selectAll();
  return withMembers(
    connection,
    await select(connection, groups.where(isIn(connection, 'id', ids))),
    backends,
  );
}

async function withMembers(
  connection: Connection,
  rows: readonly Row<'customer_groups'>[],
  backends: Backends,
): Promise<CustomerGroup[]> {
  const ids = rows.map(({ id }) => id);
  const all = query
    .selectFrom('customer_group_members')
    .selectAll()
    .orderBy('backend')
    .orderBy('customer_key');
  const members = groupBy(
    (await select(connection, all.where(isIn(connection, 'group_id', ids)))).filter(
      ({ backend }) => backends?.includes(backend) ?? true,
    ),
    (row) => row.group_id,
  );
  return rows.flatMap(({ id, name }) => {
    const own = members.get(id)?.map(({ backend, customer_key: key }) => ({ backend, key }));
    return own ? { id, name: decodeText(name), members: own } : [];
  });
}
