import type { Dialect } from '../database.js';
import { bankTables } from './bank.js';
import { batchTables } from './batches.js';
import { documentTables } from './documents.js';
import { recordTables } from './records.js';
import { reportTables } from './reports.js';

export function format4(dialect: Dialect): string[] {
  return [recordTables, reportTables, documentTables, batchTables, bankTables].flatMap((tables) =>
    tables(dialect),
  );
}
