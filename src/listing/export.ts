import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import { isDay, type Day } from '../domain/day.js';
import { GatewayError } from '../domain/errors.js';
import { encodeId } from '../domain/ids.js';
import { whyNeverValid } from '../domain/input.js';
import { INVOICE_KINDS, INVOICE_STATUSES, isOverdue, type InvoiceWith } from '../domain/invoice.js';
import { INVOICE_SORTS } from '../domain/order.js';
import type { Row } from './invoices.js';
import { todayAt, type Reader } from './targets.js';
import { walkInvoices, type Walk } from './walk.js';

const PARTS = ['status', 'paymentStatus', 'totals', 'amountPaid', 'amountCredited', 'amountDue'] as const;
const CHUNK_LENGTH = 64 * 1024;

const COLUMNS = [
  'id',
  'backend',
  'externalId',
  'number',
  'kind',
  'status',
  'paymentStatus',
  'overdue',
  'issuedOn',
  'dueOn',
  'customerId',
  'customerName',
  'currency',
  'subtotal',
  'tax',
  'total',
  'amountPaid',
  'amountCredited',
  'amountDue',
] as const;

type ExportRecord = Record<(typeof COLUMNS)[number], string | boolean | null>;

/** The columns that a backend's users can fill. A negative amount must stay a number. */
const FREE_TEXT = new Set(['externalId', 'number', 'customerName', 'currency']);

const text = z
  .string()
  .refine((value) => whyNeverValid(value) === undefined, 'holds a character that is not allowed');
const day = z.string().refine(isDay, 'must be a day that exists, as YYYY-MM-DD');
const list = <T extends z.ZodType>(item: T): z.ZodOptional<z.ZodType<z.infer<T>[]>> =>
  z
    .preprocess((value) => [value].flat().flatMap((each) => String(each).split(',')), z.array(item).max(250))
    .optional();

const requestShape = z.strictObject({
  format: z.enum(['csv', 'ndjson']).default('csv'),
  sort: z.enum(INVOICE_SORTS).default('ISSUED_ON_DESC'),
  live: z.stringbool().default(false),
  backends: list(text),
  customers: list(text),
  statuses: list(z.string().toUpperCase().pipe(z.enum(INVOICE_STATUSES))),
  kinds: list(z.string().toUpperCase().pipe(z.enum(INVOICE_KINDS))),
  currencies: list(text),
  overdue: z.stringbool().optional(),
  issuedFrom: day.optional(),
  issuedTo: day.optional(),
  dueFrom: day.optional(),
  dueTo: day.optional(),
  numberContains: text.optional(),
  search: text.optional(),
});

export type ExportRequest = z.infer<typeof requestShape>;

/** Reads a query string's or a command line's values. Lists are comma-separated. */
export function parseExportRequest(values: unknown): ExportRequest {
  const { data, error } = requestShape.safeParse(values);
  if (data) return data;
  const faults = error.issues.map(({ path: [name], message }) =>
    name ? `${String(name)}: ${message}` : message,
  );
  throw new GatewayError('BAD_USER_INPUT', `${faults.join('; ')}.`);
}

export function toWalk(request: ExportRequest): Omit<Walk<never>, 'parts'> {
  const { format, sort, live, issuedFrom, issuedTo, dueFrom, dueTo, ...rest } = request;
  const days = { issuedOn: { from: issuedFrom, to: issuedTo }, dueOn: { from: dueFrom, to: dueTo } };
  return { filter: { ...rest, ...days }, sort, live };
}

/** The file, in pieces. Every backend has answered once before the first piece comes. */
export async function* exportInvoices(reader: Reader, request: ExportRequest): AsyncGenerator<string> {
  const { format } = request;
  const days = new Map<string, Day>();
  let piece = format === 'csv' ? csvLine(COLUMNS) : '';
  for await (const row of walkInvoices(reader, { ...toWalk(request), parts: PARTS })) {
    const { backend } = row;
    const today: Day =
      days.get(backend.id) ??
      (await todayAt(reader, backend).catch((error: unknown) =>
        Promise.reject(backend.toGatewayError(error)),
      ));
    days.set(backend.id, today);
    const record = recordOf(row, today);
    piece +=
      format === 'csv' ? csvLine(COLUMNS.map((name) => cellOf(name, record))) : `${JSON.stringify(record)}\n`;
    if (piece.length < CHUNK_LENGTH) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}

function recordOf(
  { backend, record: invoice }: Row<InvoiceWith<(typeof PARTS)[number]>>,
  today: Day,
): ExportRecord {
  const { key, customerKey, totals } = invoice;
  return {
    id: encodeId({ type: 'Invoice', backend: backend.id, key }),
    backend: backend.id,
    externalId: invoice.externalId,
    number: invoice.number,
    kind: invoice.kind,
    status: invoice.status,
    paymentStatus: invoice.paymentStatus,
    overdue: isOverdue(invoice, today),
    issuedOn: invoice.issuedOn,
    dueOn: invoice.dueOn,
    customerId: customerKey && encodeId({ type: 'Customer', backend: backend.id, key: customerKey }),
    customerName: invoice.customerName || null,
    currency: invoice.currency,
    subtotal: totals.subtotal.amount,
    tax: totals.tax.amount,
    total: totals.total.amount,
    amountPaid: invoice.amountPaid.amount,
    amountCredited: invoice.amountCredited.amount,
    amountDue: invoice.amountDue.amount,
  };
}

function cellOf(name: keyof ExportRecord, record: ExportRecord): string {
  const value = String(record[name] ?? '');
  // A spreadsheet runs a cell that starts with one of these, or with its full-width form, as a formula.
  return FREE_TEXT.has(name) && /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(value) ? `'${value}` : value;
}

function csvLine(cells: readonly string[]): string {
  // Semicolons and tabs split cells in some locales' spreadsheets, which would bare a formula behind them.
  return stringify([cells], { record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ });
}
