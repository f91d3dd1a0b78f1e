import type { Database } from '../database.js';
import { INDEX_TABLES } from '../tables.js';

const FIRST_AT = 250;
const GROWTH = 4;

/**
 * A load outruns PostgreSQL's own statistics. The planner then takes the new index for a few rows, and reads all of
 * them to find one. So the statistics are renewed each time that a syncer has stored four times as much.
 */
export function createStatistics(database: Database): (indexId: number, stored: number) => Promise<void> {
  const counts = new Map<number, { stored: number; dueAt: number }>();
  return async (indexId, stored) => {
    if (database.dialect.engine !== 'postgres') return;
    const count = counts.get(indexId) ?? { stored: 0, dueAt: FIRST_AT };
    counts.set(indexId, count);
    count.stored += stored;
    if (count.stored < count.dueAt) return;
    count.dueAt = count.stored * GROWTH;
    for (const table of Object.keys(INDEX_TABLES)) await database.run(`analyze (skip_locked) ${table}`);
  };
}
