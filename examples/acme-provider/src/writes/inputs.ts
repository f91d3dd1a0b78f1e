import { decimal, Refusal, type Decimal, type FieldPath } from 'invoice-gateway';

export function unsupported(limit: string, field: FieldPath): Refusal {
  return new Refusal('NOT_SUPPORTED', `Acme Books ${limit}.`, field);
}

/** The value as a whole number of its smallest unit. What would be rounded is refused. */
export function scaled(value: Decimal, digits: number, field: FieldPath): number {
  const whole = Number(decimal.multiply(value, String(10 ** digits)));
  if (decimal.fractionDigits(value) <= digits && Number.isSafeInteger(whole)) return whole;
  const message = `Acme Books cannot hold ${value} here: it keeps ${digits} decimals, and 15 digits in all.`;
  throw new Refusal('INVALID_INPUT', message, field);
}
