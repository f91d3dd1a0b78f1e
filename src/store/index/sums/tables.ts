// What each entry adds to the sums. Writing adds these rows to the stored ones. A report on a few customers reads
// their entries and makes the same rows, so both ways give the same figures.
import type { TaxShare } from '../../../domain/invoice.js';
import type { Row } from '../../tables.js';
import { toDueChanges } from '../rows/entry.js';
import { encodeText } from '../values.js';
import { SPANS, WITHIN_YEAR, type Span } from './periods.js';

export type SumTable = 'movement_sums' | 'due_sums' | 'revenue_sums';
/** What an entry adds to one row of a table, in any of its periods. */
export type Term<T extends SumTable> = Omit<Row<T>, 'index_id' | 'span' | 'period'>;

export interface Summing<T extends SumTable> {
  table: T;
  spans: readonly Span[];
  /** The primary key after `period`. Each other column is added up. */
  keys: readonly (keyof Term<T> & string)[];
  toTerms(entry: Row<'entries'>): Term<T>[];
}

export const MOVEMENT_SUMS: Summing<'movement_sums'> = {
  table: 'movement_sums',
  spans: SPANS,
  keys: ['currency', 'kind'],
  toTerms: ({ currency, kind, amount, day_inferred }) => [
    { currency, kind, amount, entries: 1, inferred: day_inferred },
  ],
};

export const DUE_SUMS: Summing<'due_sums'> = {
  table: 'due_sums',
  spans: SPANS,
  keys: ['currency', 'due_on', 'rest_due_on'],
  toTerms: (entry) =>
    toDueChanges(entry).map(({ dueOn, restDueOn, amount, count }) => ({
      currency: entry.currency,
      due_on: dueOn,
      rest_due_on: restDueOn,
      amount,
      invoices: count,
    })),
};

export const REVENUE_SUMS: Summing<'revenue_sums'> = {
  table: 'revenue_sums',
  spans: WITHIN_YEAR,
  keys: ['currency', 'tax_rate', 'cost_center'],
  toTerms: ({ currency, revenue, day_inferred }) =>
    (JSON.parse(revenue ?? '[]') as TaxShare[]).map(({ rate, costCenter, net, tax }, n) => ({
      currency,
      tax_rate: rate ?? '',
      cost_center: encodeText(costCenter ?? ''),
      net,
      tax,
      inferred: n === 0 ? day_inferred : 0,
    })),
};
