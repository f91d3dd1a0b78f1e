import type { Dialect } from '../database.js';
import { batchTables } from './batches.js';
import { documentTables } from './documents.js';
import { recordTables } from './records.js';

export function format4(dialect: Dialect): string[] {
  return [recordTables, documentTables, batchTables].flatMap((tables) => tables(dialect));
}
