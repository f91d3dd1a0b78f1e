import type { Day } from '../../../domain/day.js';
import type { Change } from '../../events.js';
import type { IndexRows } from '../read/reading.js';

/** A transaction that holds the lock on an index's record. */
export interface Writing extends IndexRows {
  backend: string;
  hasOldRows: boolean;
  sweep: number;
  /** The day that it is in the backend at an instant. */
  dayAt(epochMs: number): Day;
  /** Where the changes come from: the gateway's own write just now, the first load, or a later sync. */
  origin: 'write' | 'load' | 'sync';
}

/** A record that differs from its stored copy. */
export interface Difference extends Omit<Change, 'backend'> {
  /** True where the index did not hold the record. */
  isNew: boolean;
}

/** Whether two rows of one table hold the same, apart from `id` and `sweep`. */
export function isSameRow<T extends object>(row: T, stored: T | undefined): boolean {
  return (
    stored !== undefined &&
    (Object.keys(row) as (keyof T)[]).every((name) => name === 'sweep' || row[name] === stored[name])
  );
}

export function areSameRows<T extends object>(rows: readonly T[], stored: readonly T[] = []): boolean {
  return rows.length === stored.length && rows.every((row, n) => isSameRow(row, stored[n]));
}
