import type { ExecutionResult } from 'graphql';

/** Quotes and a comma, or a number. */
const VALUE_BYTES = 4;

/**
 * Whether a result would be much over `maxBytes` as JSON. Cost counts values, whatever their length, and one
 * text can stand in many places of a result that takes little memory until it is written out.
 */
export function isLargerThan({ data, errors = [] }: ExecutionResult, maxBytes: number): boolean {
  let left = maxBytes;
  function exceeds(value: unknown): boolean {
    left -= VALUE_BYTES;
    if (typeof value === 'string') left -= value.length;
    else if (Array.isArray(value)) return value.some(exceeds);
    else if (typeof value === 'object') {
      for (const key in value) {
        left -= key.length;
        if (exceeds((value as Record<string, unknown>)[key])) return true;
      }
    }
    return left < 0;
  }
  return exceeds(data) || errors.some(({ message, path }) => exceeds(message) || exceeds(path));
}
