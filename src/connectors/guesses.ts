import type { CallContext } from '../upstream/call-context.js';
import type { UpstreamRequest } from '../upstream/upstream.js';

export type Fields = Record<string, unknown>;

/** Reads a backend's replies as they come, without the connector's allowances. */
export interface Probe {
  /** For a read through the connector's own client. */
  context: CallContext;
  /** `path` is below the base URL. The body is undefined where it is not JSON. */
  get(path: string, query?: UpstreamRequest['query']): Promise<{ status: number; body: unknown }>;
}

/** What a connector or its sandbox assumes of its provider, and reading can test. */
export interface Guess {
  /** It goes into a bug report as it is. */
  claim: string;
  /** Undefined where the backend has no record that would tell. */
  test(probe: Probe): Promise<boolean | undefined>;
}

/** The value at a path of member names, where there is one. */
export function at(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, name) => (inner as Fields | null | undefined)?.[name], value);
}

export function asRows(value: unknown): Fields[] {
  return Array.isArray(value) ? (value as Fields[]) : [];
}

/** Whether all rows pass. Undefined where there are none. */
export function allOf<T>(rows: readonly T[], passes: (row: T) => boolean): boolean | undefined {
  return rows.length === 0 ? undefined : rows.every(passes);
}

/** Whether the values never rise. Undefined where they are all the same. */
export function isFalling(values: readonly (string | number)[]): boolean | undefined {
  return new Set(values).size < 2 ? undefined : values.every((value, n) => value <= (values[n - 1] ?? value));
}
