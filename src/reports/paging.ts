import { GatewayError } from '../domain/errors.js';
import { whyNeverValid } from '../domain/input.js';
import type { Maybe } from '../listing/targets.js';

export interface Paging {
  first: number;
  after: Maybe<string>;
}

export interface ReportPage<T> {
  nodes: T[];
  pageInfo: {
    hasNextPage: boolean;
    hasPreviousPage: boolean;
    startCursor: string | null;
    endCursor: string | null;
  };
}

/** `rows` holds more than `first` where another page follows. */
export function toPage<T>(
  rows: readonly T[],
  { first, after }: Paging,
  toCursor: (row: T) => string,
): ReportPage<T> {
  const nodes = rows.slice(0, first);
  const [start, end] = [nodes[0], nodes.at(-1)];
  return {
    nodes,
    pageInfo: {
      hasNextPage: rows.length > first,
      hasPreviousPage: Boolean(after),
      startCursor: start ? toCursor(start) : null,
      endCursor: end ? toCursor(end) : null,
    },
  };
}

export function encodePosition(list: string, values: readonly string[]): string {
  return Buffer.from([list, ...values].join('\0')).toString('base64url');
}

export function decodePosition(cursor: string, list: string, length: number): string[] {
  const [name, ...values] = Buffer.from(cursor, 'base64url').toString().split('\0');
  if (name === list && values.length === length && !values.some(whyNeverValid)) return values;
  throw notACursor();
}

export function notACursor(): GatewayError {
  return new GatewayError(
    'BAD_USER_INPUT',
    '"after" is not a cursor of this list. Pass the endCursor of a page as it came.',
  );
}
