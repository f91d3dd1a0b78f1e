import { compare, multiply, round, toDecimal, type Decimal } from '../domain/decimal.js';

// What the gateway adds to a description or a reference on its way in, and takes off on its way out.

const MARK = / ?\[gw:[0-9a-f]{16}(?:-\d+)?\]$/;
const QUANTITY = /^(.+) \((\d+(?:\.\d+)?) x (\d+(?:\.\d+)?)\)$/s;

/** Short, as the length of a backend's text fields may be unknown. `part` is a line's position, or a payment's fingerprint. */
export function createMark(marker: string, part?: number): string {
  return `[gw:${marker.replaceAll('-', '').slice(-16)}${part === undefined ? '' : `-${part}`}]`;
}

export function withMark(text: string, mark: string): string {
  return text === '' ? mark : `${text} ${mark}`;
}

export function hasMark(text: unknown, mark: string): boolean {
  return typeof text === 'string' && text.includes(mark);
}

export function withoutMark(text: string | null): string | null {
  const plain = text?.replace(MARK, '') ?? '';
  return plain === '' ? null : plain;
}

export interface Priced {
  description: string;
  quantity: Decimal;
  unitPrice: Decimal;
}

/** An adjustment has an amount and no quantity, so the description carries it: `Cable (3 x 2.50)`. */
export function withQuantity({ description, quantity, unitPrice }: Priced): string {
  return compare(quantity, '1') === 0 ? description : `${description} (${quantity} x ${unitPrice})`;
}

/** Undoes {@link withQuantity}, where the figures give the charge's amount, to `digits` places. */
export function readQuantity(text: string | null, amount: Decimal, digits = 2): Priced | undefined {
  const [, description, count, price] = QUANTITY.exec(text ?? '') ?? [];
  const [quantity, unitPrice] = [toDecimal(count), toDecimal(price)];
  if (description === undefined || quantity === null || unitPrice === null) return undefined;
  const fits =
    compare(quantity, '1') !== 0 && compare(round(multiply(quantity, unitPrice), digits), amount) === 0;
  return fits ? { description, quantity, unitPrice } : undefined;
}

/** A discount names no invoice, so its description does: `Credit for invoice 12: Cable, damaged`. */
export function labelDiscount(
  kind: 'Credit' | 'Write-off',
  invoiceId: string,
  details: (string | undefined)[],
): string {
  return [`${kind} for invoice ${invoiceId}`, details.filter(Boolean).join(', ')].filter(Boolean).join(': ');
}

/** The id of the invoice that {@link labelDiscount} named. */
export function readDiscountLabel(description: string | null): string | null {
  return /^(?:Credit|Write-off) for invoice (\d+)\b/.exec(description ?? '')?.[1] ?? null;
}
