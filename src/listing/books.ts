import type { Backend } from '../connectors/backend.js';
import type { IndexReader } from '../store/index/types.js';
import { failed, missingIndex } from './report.js';
import type { Coverage } from './source.js';
import { parseCurrencies, selectCustomers, type Maybe, type Reader } from './targets.js';

/** What every list and report over payments and entries can be narrowed by. */
export interface BookFilter {
  backends?: Maybe<readonly string[]>;
  customers?: Maybe<readonly string[]>;
  currencies?: Maybe<readonly string[]>;
}

/** One backend's books, narrowed to what was asked for and may be seen. */
export interface BookTarget {
  backend: Backend;
  filter: { customerKeys: readonly string[] | undefined; currencies: readonly string[] | undefined };
}

export function selectBooks(reader: Reader, filter: BookFilter): BookTarget[] {
  const currencies = parseCurrencies(filter.currencies);
  return selectCustomers(reader, filter).map(({ backend, customerKeys }) => ({
    backend,
    filter: { customerKeys, currencies },
  }));
}

/** Reads from a backend's index, and says how whole its payments and entries are. It never rejects. */
export async function readBooks<T>(
  reader: Reader,
  { backend, filter }: BookTarget & { filter: { search?: string | undefined } },
  use: (index: IndexReader) => Promise<T>,
): Promise<Coverage & { indexed: boolean; value?: T }> {
  const source = reader.indexOf(backend);
  if (!source) return { indexed: false, asOf: null, problems: [], failure: missingIndex(backend) };
  try {
    return { indexed: true, ...(await source.readBooks(filter, reader.calls(backend, true), use)) };
  } catch (error) {
    return { indexed: true, ...failed(backend, error) };
  }
}
