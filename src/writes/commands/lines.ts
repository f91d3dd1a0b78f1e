import type { Backend } from '../../connectors/backend.js';
import type { LineRequest } from '../../connectors/writes.js';
import { compare, sign } from '../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../domain/errors.js';
import type { InvoiceLine, InvoiceWith } from '../../domain/invoice.js';
import type { InvoiceLineInput, InvoiceLineUpdateInput } from '../../generated/schema.js';
import { notFound, readOptions, requireText, type WriteContext, type Target } from '../command.js';

export function toLineRequest(
  context: WriteContext,
  backend: Backend,
  line: InvoiceLineInput,
  path: FieldPath,
): LineRequest {
  checkLine(line, path);
  return {
    description: line.description,
    quantity: line.quantity ?? '1',
    unitPrice: line.unitPrice,
    taxRate: line.taxRate ?? undefined,
    options: readOptions(context, backend, line, path),
  };
}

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
