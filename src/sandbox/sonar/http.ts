import { Halt, type SandboxReply, type SandboxRequest } from '../sandbox.js';
import type { Books } from './books.js';
import type { Account } from './model.js';
import type { Row } from './replies.js';

export const ACCOUNT = '/api/v1/accounts/{account}';

/** What every route works with. */
export interface Instance {
  books: Books;
  /** `YYYY-MM-DD HH:mm:ss`. Guess: in the instance's zone, not UTC. */
  now(): string;
  today(): string;
  superUser: boolean;
  drawsOnFunds: boolean;
  checksAccount: boolean;
  frozenTakesNoFunds: boolean;
  closedThrough: string;
}

export function failure(status: number, message: string | Record<string, string | string[]>): SandboxReply {
  return { status, body: { error: { message, status_code: status } } };
}

export function refuse(message: string | Record<string, string | string[]>): never {
  throw new Halt(failure(422, message));
}

export function data(row: Row, status = 200): SandboxReply {
  return { status, body: { data: row } };
}

/** Guesses: at most 100 rows a page, no rows past the last page, and an empty list has 0 pages. */
export function page<T>({ query }: SandboxRequest, rows: readonly T[], show: (row: T) => Row): SandboxReply {
  const limit = Math.min(positive(query.get('limit')) ?? 100, 100);
  const current = positive(query.get('page')) ?? 1;
  const paginator = {
    total_count: rows.length,
    total_pages: Math.ceil(rows.length / limit),
    current_page: current,
    limit,
  };
  return {
    status: 200,
    body: { data: rows.slice((current - 1) * limit, current * limit).map(show), paginator },
  };
}

/** Guess: a record under the wrong account is a 404 too. */
export function byId<T extends { id: number }>(rows: readonly T[], id: string | undefined): T {
  return found(rows.find((row) => String(row.id) === id));
}

export function findAccount({ books }: Instance, { params }: SandboxRequest): Account {
  return found(books.accounts[(positive(params.account) ?? 0) - 1]);
}

export function readFields({ body }: SandboxRequest): Row {
  return typeof body === 'object' && body !== null ? (body as Row) : {};
}

export function optionalText(value: unknown): string | null {
  return typeof value === 'string' && value !== '' ? value : null;
}

/** Guess: an amount must be above 0, and further digits are rounded away without a word. */
export function parseCents(amount: unknown): number {
  const cents =
    typeof amount === 'number' || typeof amount === 'string' ? Math.round(Number(amount) * 100) : 0;
  return Number.isSafeInteger(cents) && cents > 0
    ? cents
    : refuse({ amount: ['The amount must be at least 0.01.'] });
}

export function optionalDay(fields: Row, name: string): string | undefined {
  const day = fields[name];
  if (day === undefined || day === null) return undefined;
  if (typeof day === 'string' && (new Date(day).toJSON() as string | null)?.slice(0, 10) === day) return day;
  return refuse({ [name]: `The ${name} is not a valid date.` });
}

function found<T>(row: T | undefined): T {
  if (row === undefined) throw new Halt(failure(404, 'No item with that ID found.'));
  return row;
}

function positive(text: string | null | undefined): number | undefined {
  return text && /^[1-9]\d*$/.test(text) ? Number(text) : undefined;
}
