import type { InvoiceLineUpdateInput } from '../../generated/schema.js';
import { named, onInvoice, optionsOf, type Command } from '../command.js';
import { checkLine, lineOf } from './lines.js';

export const invoiceLineUpdate: Command<InvoiceLineUpdateInput> = (input, desk) => {
  const target = named(desk, input.id, 'InvoiceLine', ['id']);
  checkLine(input, []);
  const options = optionsOf(desk, target.backend, input);
  return onInvoice(
    desk,
    target,
    { action: 'EDIT_LINES', movesMoney: false, needs: ['lines'] },
    (invoice) => ({
      line: lineOf(invoice, target),
      description: input.description ?? undefined,
      quantity: input.quantity ?? undefined,
      unitPrice: input.unitPrice ?? undefined,
      taxRate: input.taxRate ?? undefined,
      options,
    }),
  );
};
