import type { Backend } from '../../connectors/backend.js';
import type { Cell, Table } from '../../listing/export/file.js';
import { customerCells } from '../../listing/export/invoices.js';
import type { SourceReport } from '../../listing/report.js';
import type { IndexReader } from '../../store/index/types.js';
import type { Rate } from '../conversion.js';
import type { GroupReader } from '../groups.js';
import { lookUp } from '../scope.js';

export type Cells = Record<string, Cell>;

export interface ReportTable extends Table<string> {
  title: string;
  sources: SourceReport[];
  inferredEntries: number;
  rates?: Rate[];
}

export const FREE_TEXT = ['name', 'customerName', 'number', 'costCenter', 'currency'];
/** How many rows share one read of names and numbers. */
export const STEP = 250;

export interface Keyed {
  backend: Backend;
  key: string | null;
}

export function* inSteps<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += STEP) yield items.slice(start, start + STEP);
}

/** Reads records of several indexes, and gives the function that finds one. A backend with no index has none. */
export async function loadAll<T extends { key: string }>(
  reader: GroupReader,
  wanted: readonly Keyed[],
  read: (index: IndexReader, keys: string[]) => Promise<T[]>,
): Promise<(one: Keyed) => T | undefined> {
  const found = new Map<Backend, Map<string | null, T>>();
  for (const backend of new Set(wanted.map((one) => one.backend))) {
    const keys = [...new Set(wanted.flatMap((one) => (one.backend === backend && one.key) || []))];
    const records = reader.indexOf(backend)
      ? await lookUp(reader, backend, (index) => read(index, keys))
      : [];
    found.set(backend, new Map(records.map((record) => [record.key, record])));
  }
  return ({ backend, key }) => found.get(backend)?.get(key);
}

/** Gives the function that makes the cells `customerId` and `customerName` of each of these customers. */
export async function loadCustomerCells(
  reader: GroupReader,
  customers: readonly Keyed[],
): Promise<(customer: Keyed) => Cells> {
  const find = await loadAll(reader, customers, (index, keys) => index.customers(keys));
  return (customer) =>
    customerCells(customer.backend.id, { customerKey: customer.key, customerName: find(customer)?.name });
}
