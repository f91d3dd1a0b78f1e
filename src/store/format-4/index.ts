import type { Dialect } from '../database.js';
import { documentTables } from './documents.js';
import { recordTables } from './records.js';

export function format4(dialect: Dialect): string[] {
  return [recordTables, documentTables].flatMap((tables) => tables(dialect));
}
