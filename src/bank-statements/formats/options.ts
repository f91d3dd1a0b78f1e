import { z } from 'zod';
import { quote, unreadable } from './statement.js';

export const COLUMN_FIELDS = [
  'date',
  'amount',
  'debit',
  'credit',
  'direction',
  'currency',
  'payer',
  'payerAccount',
  'text',
  'id',
  'status',
  'balance',
] as const;
export type ColumnField = (typeof COLUMN_FIELDS)[number];

const upper = z.string().transform((text) => text.toUpperCase());
const column = z
  .union([z.string().transform((name) => [name]), z.array(z.string())])
  .pipe(z.array(z.string().min(1).max(200)).max(20))
  .optional();
const columns = Object.fromEntries(COLUMN_FIELDS.map((field) => [`${field}Column`, column])) as Record<
  `${ColumnField}Column`,
  typeof column
>;

const schema = z.strictObject({
  encoding: z.string().max(40).optional(),
  currency: upper.pipe(z.string().regex(/^[A-Z]{3}$/, 'expected a code such as EUR')).optional(),
  dateOrder: upper.pipe(z.enum(['DMY', 'MDY', 'YMD'])).optional(),
  decimalMark: z.enum(['.', ',']).optional(),
  separator: z
    .string()
    .transform((text) => (text === 'tab' ? '\t' : text))
    .pipe(z.string().regex(/^[^"\r\n]$/, 'expected one character, or "tab"'))
    .optional(),
  ...columns,
});

/** All but `encoding` and `currency` concern CSV alone. A column is named by its heading, or by its number from 1. */
export type ReadOptions = z.output<typeof schema>;

export function parseReadOptions(parameters: unknown): ReadOptions {
  const result = schema.safeParse(parameters);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue?.code === 'unrecognized_keys') {
    const known = Object.keys(schema.shape).join(', ');
    throw unreadable(`There is no parameter ${quote(issue.keys[0])}. These are known: ${known}.`);
  }
  const name = String(issue?.path[0]);
  throw unreadable(`The parameter "${name}" is wrong: ${issue?.message}.`, name);
}
