import type { Customer } from '../../../domain/customer.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadInChunks } from '../../batch.js';
import type { Batch, CustomerPage, CustomerQuery } from '../../connector.js';
import { parseEach } from '../../rows.js';
import { idOfKey, type SimproApi } from '../api.js';
import { toCustomer } from '../mappers/customer.js';
import * as wire from '../wire.js';
import {
  IDS_PER_CALL,
  mapFound,
  MAX_PAGE_SIZE,
  oneOf,
  readAll,
  readByIds,
  readPages,
  SearchRefused,
} from './search.js';

/** This list serves companies and individuals alike. `Banking` is never asked for. */
const PATH = '/customers/';
const COLUMNS = Object.keys(wire.customer.shape);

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
  for await (const { rows, more } of readPages(api, search, context)) {
    const ahead = rows.filter((row) => (wire.idOf(row) ?? Infinity) > after);
    const sifted = parseEach(ahead, (row) => toCustomer(api, row));
    problems.push(...sifted.problems);
    if (sifted.records.length > 0) return { customers: sifted.records, more, problems };
  }
  return { customers: [], more: false, problems };
}

/** Only companies have these numbers, and only their own list gives them. */
export function loadCustomerNumbers(
  api: SimproApi,
  customers: readonly Customer[],
  context: CallContext,
): Batch<{ taxId: string | null; registrationId: string | null }> {
  const ids = customers.map(({ key }) => idOfKey(key));
  return loadInChunks(ids, IDS_PER_CALL, async (chunk) => {
    const columns = Object.keys(wire.companyNumbers.shape);
    const search = { path: '/customers/companies/', columns, filters: { ID: oneOf(chunk) } };
    // The register's number exists on builds in the UK alone, so another may refuse the column.
    const rows = await readAll(api, search, context).catch((error: unknown) => {
      if (!(error instanceof SearchRefused)) throw error;
      return readAll(api, { ...search, columns: ['ID', 'EIN'] }, context);
    });
    const companies = rows.map((row) => wire.parse(wire.companyNumbers, row, 'customer'));
    return chunk.map((id) => {
      const company = companies.find(({ ID }) => ID === id);
      return { taxId: company?.EIN ?? null, registrationId: company?.CompanyNumber ?? null };
    });
  });
}
