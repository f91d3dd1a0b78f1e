import { z } from 'zod';
import { isDay } from '../../domain/day.js';
import { GatewayError } from '../../domain/errors.js';
import { whyNeverValid } from '../../domain/input.js';
import { INVOICE_KINDS, INVOICE_STATUSES, PAYMENT_STATUSES } from '../../domain/invoice.js';
import { ENTRY_KINDS } from '../../domain/movement.js';
import { INVOICE_SORTS } from '../../domain/order.js';
import type { Walk } from '../walk.js';

export const text = z
  .string()
  .refine((value) => whyNeverValid(value) === undefined, 'holds a character that is not allowed');
export const day = z.string().refine(isDay, 'must be a day that exists, as YYYY-MM-DD').optional();
export const amount = z
  .string()
  .regex(/^-?(0|[1-9]\d{0,30})(\.\d{1,12})?$/, 'must be an amount, such as 1250.50')
  .optional();
export const list = <T extends z.ZodType>(item: T): z.ZodOptional<z.ZodType<z.infer<T>[]>> =>
  z
    .preprocess((value) => [value].flat().flatMap((each) => String(each).split(',')), z.array(item).max(250))
    .optional();
export const listOf = <const T extends readonly string[]>(values: T): z.ZodOptional<z.ZodType<T[number][]>> =>
  list(z.string().toUpperCase().pipe(z.enum(values)));

const common = { format: z.enum(['csv', 'ndjson']).default('csv'), backends: list(text) };
export const ofCustomers = { ...common, customers: list(text), currencies: list(text) };

const invoices = z.strictObject({
  ...ofCustomers,
  sort: z.enum(INVOICE_SORTS).default('ISSUED_ON_DESC'),
  live: z.stringbool().default(false),
  statuses: listOf(INVOICE_STATUSES),
  paymentStatuses: listOf(PAYMENT_STATUSES),
  kinds: listOf(INVOICE_KINDS),
  overdue: z.stringbool().optional(),
  issuedFrom: day,
  issuedTo: day,
  dueFrom: day,
  dueTo: day,
  totalMin: amount,
  totalMax: amount,
  amountDueMin: amount,
  amountDueMax: amount,
  numberContains: text.optional(),
  search: text.optional(),
});

const SHAPES = {
  invoices,
  lines: invoices,
  payments: z.strictObject({ ...ofCustomers, from: day, to: day, search: text.optional() }),
  entries: z.strictObject({ ...ofCustomers, from: day, to: day, kinds: listOf(ENTRY_KINDS) }),
  customers: z.strictObject({
    ...common,
    live: z.stringbool().default(false),
    nameContains: text.optional(),
  }),
};

export type ExportName = keyof typeof SHAPES;
export type ExportRequest<Name extends ExportName = 'invoices'> = z.infer<(typeof SHAPES)[Name]>;

export const EXPORT_NAMES = Object.keys(SHAPES) as ExportName[];

/** Reads a query string's or a command line's values. Lists are comma-separated. */
export function parseExportRequest<Name extends ExportName>(
  name: Name,
  values: unknown,
): ExportRequest<Name> {
  return parseValues(SHAPES[name], values) as ExportRequest<Name>;
}

export function parseValues(shape: z.ZodType, values: unknown): unknown {
  const { data, error } = shape.safeParse(values);
  if (!error) return data;
  const faults = error.issues.map(({ path: [key], message }) =>
    key ? `${String(key)}: ${message}` : message,
  );
  throw new GatewayError('BAD_USER_INPUT', `${faults.join('; ')}.`);
}

export function toWalk({ sort, live, ...request }: ExportRequest): Omit<Walk<never>, 'parts'> {
  const filter = {
    ...request,
    issuedOn: { from: request.issuedFrom, to: request.issuedTo },
    dueOn: { from: request.dueFrom, to: request.dueTo },
    total: { min: request.totalMin, max: request.totalMax },
    amountDue: { min: request.amountDueMin, max: request.amountDueMax },
  };
  return { filter, sort, live };
}
