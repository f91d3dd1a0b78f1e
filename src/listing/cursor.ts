import { z } from 'zod';
import type { Backend } from '../connectors/backend.js';
import { isDay, type Day } from '../domain/day.js';
import { GatewayError } from '../domain/errors.js';
import { whyNeverValid } from '../domain/input.js';
import type { Start } from '../domain/order.js';

/** A place in a list. It holds no server state, so it works on any replica. */
export interface Cursor {
  /** An invoice sort, or `CUSTOMERS`, `PAYMENTS`, `AMOUNT_DESC` (of payments) or `ENTRIES`. */
  order: string;
  /** As in a {@link Start}. */
  day: Day | null;
  backend: string;
  key: string;
  /** Backends of which this walk has passed over some records. */
  skipped: readonly string[];
}

const cursorShape = z.tuple([
  z.string(),
  z
    .string()
    .refine((text) => isDay(text) || /^[012]\d*~?$/.test(text))
    .nullable(),
  z.string(),
  z.string(),
  z.array(z.string()),
]);

export function encodeCursor({ order, day, backend, key, skipped }: Cursor): string {
  return Buffer.from(JSON.stringify([order, day, backend, key, skipped])).toString('base64url');
}

export function decodeCursor(text: string, expected: string, backends: ReadonlyMap<string, Backend>): Cursor {
  const parsed = cursorShape.safeParse(parseJson(Buffer.from(text, 'base64url').toString()));
  if (!parsed.success) throw notACursor();
  const [order, day, backend, key, skipped] = parsed.data;
  if (order !== expected) {
    throw new GatewayError(
      'BAD_USER_INPUT',
      `"after" is a cursor of another list or sort. This one is ${expected}.`,
    );
  }
  const type = order === 'CUSTOMERS' ? 'Customer' : 'Invoice';
  const isKey = ['PAYMENTS', 'AMOUNT_DESC', 'ENTRIES'].includes(order)
    ? !whyNeverValid(key)
    : backends.get(backend)?.connector.isKey(type, key);
  if (isKey === false || (day !== null && isDay(day) === /^(TOTAL|AMOUNT)/.test(order))) throw notACursor();
  return { order, day, backend, key, skipped };
}

/** Where one backend's share of the next page starts. Within a day, rows go by backend. */
export function startFor(backend: Backend, { day, key, backend: reached }: Cursor): Start {
  if (backend.id === reached) return { day, past: { key } };
  return { day, past: backend.id < reached ? 'all' : 'none' };
}

function notACursor(): GatewayError {
  return new GatewayError(
    'BAD_USER_INPUT',
    '"after" is not a cursor. Pass the endCursor of a page as it came.',
  );
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
