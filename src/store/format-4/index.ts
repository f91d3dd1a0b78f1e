import type { Dialect } from '../database.js';
import { recordTables } from './records.js';

export function format4(dialect: Dialect): string[] {
  return [recordTables].flatMap((tables) => tables(dialect));
}
