import { compare, multiply, sign, type Decimal } from '../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../domain/errors.js';
import type { InvoiceLine, InvoiceWith } from '../../domain/invoice.js';
import type { Warn } from '../../domain/warnings.js';
import type { InvoiceLineUpdateInput } from '../../generated/schema.js';
import { notFound, requireText, type Target } from '../command.js';

export function findLine(invoice: InvoiceWith<'lines'>, target: Target): InvoiceLine {
  const line = invoice.lines.find(({ key }) => key === target.part);
  if (!line) throw notFound(target);
  return line;
}

export function checkLine(
  { description, quantity, taxRate }: Pick<InvoiceLineUpdateInput, 'description' | 'quantity' | 'taxRate'>,
  path: FieldPath,
): void {
  if (typeof description === 'string') requireText(description, 'description', [...path, 'description']);
  if (quantity && sign(quantity) <= 0) {
    throw new Refusal('INVALID_INPUT', `The quantity must be above zero, and is ${quantity}.`, [
      ...path,
      'quantity',
    ]);
  }
  if (taxRate && (sign(taxRate) < 0 || compare(taxRate, '100') > 0)) {
    const message = `The tax rate must be a percentage from 0 to 100, and is ${taxRate}.`;
    throw new Refusal('INVALID_INPUT', message, [...path, 'taxRate']);
  }
}

export function warnOfTaxRate(taxRate: Decimal | null | undefined, path: FieldPath, warn: Warn): void {
  if (!taxRate || sign(taxRate) === 0 || compare(taxRate, '1') >= 0) return;
  const meant = multiply(taxRate, '100');
  const message = `The tax rate is a percentage, so ${taxRate} is ${taxRate} %. For ${meant} %, give ${meant}.`;
  warn('TAX_RATE_AS_FRACTION', message, [...path, 'taxRate']);
}
