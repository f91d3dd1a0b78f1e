import { z } from 'zod';
import { amount, day, list, listOf, ofCustomers, parseValues, text } from '../../listing/export/request.js';
import { DEFAULT_BUCKET_DAYS } from '../ageing.js';
import { REVENUE_DIMENSIONS } from '../revenue.js';

const required = { error: 'is required' };
const period = { from: z.string(required).pipe(day.unwrap()), to: z.string(required).pipe(day.unwrap()) };
const count = z
  .string()
  .regex(/^[1-9]\d{0,5}$/, 'must be a whole number above zero')
  .transform(Number);
const rate = z
  .string()
  .regex(/^[A-Za-z]{3}:[^:]+$/, 'must be like USD:0.92')
  .transform((pair) => ({ currency: pair.slice(0, 3), rate: pair.slice(4) }))
  .pipe(z.object({ currency: z.string(), rate: amount.unwrap() }));

const SHAPES = {
  ageing: z.strictObject({
    ...ofCustomers,
    on: day,
    bucketDays: list(count).default(DEFAULT_BUCKET_DAYS),
    by: z.enum(['currency', 'backend', 'customer']).default('currency'),
  }),
  'roll-forward': z.strictObject({ ...ofCustomers, ...period }),
  statement: z.strictObject({ ...ofCustomers, ...period }),
  debtors: z.strictObject({
    ...ofCustomers,
    currency: z.string(required).pipe(text),
    on: day,
    rates: list(rate),
    first: count.optional(),
  }),
  revenue: z.strictObject({
    ...ofCustomers,
    ...period,
    groupBy: listOf(REVENUE_DIMENSIONS).default(['MONTH']),
  }),
};

export type ReportName = keyof typeof SHAPES;
export type ReportRequest<Name extends ReportName> = z.infer<(typeof SHAPES)[Name]>;

export const REPORT_NAMES = Object.keys(SHAPES) as ReportName[];

/** Reads a query string's or a command line's values. */
export function parseReportRequest<Name extends ReportName>(
  name: Name,
  values: unknown,
): ReportRequest<Name> {
  return parseValues(SHAPES[name], values) as ReportRequest<Name>;
}
