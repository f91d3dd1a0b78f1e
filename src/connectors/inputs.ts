import type { Day } from '../domain/day.js';
import { Refusal, type FieldPath } from '../domain/errors.js';
import { NUMERIC_ID } from './rows.js';

export function invalid(message: string, field: FieldPath): Refusal {
  return new Refusal('INVALID_INPUT', message, field);
}

/** For an input that cannot be cleared, so that null counts as left out. */
export function isGiven<T>(value: T | null | undefined): value is T {
  return value !== null && value !== undefined;
}

/** Checks or converts an input that {@link isGiven}. */
export function ifGiven<T, R>(
  value: T | null | undefined,
  check: (value: T, field: FieldPath) => R,
  field: FieldPath,
): R | undefined {
  return isGiven(value) ? check(value, field) : undefined;
}

/** For what both a neutral input and a provider's block can give. `field` is the block's. */
export function merge<T>(neutral: T | undefined, own: T | null | undefined, field: FieldPath): T | undefined {
  if (neutral === undefined || !isGiven(own) || neutral === own) return neutral ?? own ?? undefined;
  throw invalid('The input gives this twice, with different values. Leave this one out.', field);
}

/** One of the backend's own ids, which an input holds as text. */
export function numericId(id: string | number, field: FieldPath): number {
  if (NUMERIC_ID.test(String(id))) return Number(id);
  throw invalid("This must be one of the backend's own ids: a whole number above zero.", field);
}

export function checkDates(
  issuedOn: Day | null | undefined,
  dueOn: Day | null | undefined,
  field: FieldPath,
): void {
  if (issuedOn && dueOn && dueOn < issuedOn)
    throw invalid(`The due date, ${dueOn}, is before the invoice date, ${issuedOn}.`, field);
}
