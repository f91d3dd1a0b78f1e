import type { InvoiceLineRemoveInput } from '../../generated/schema.js';
import { named, onInvoice, type Command } from '../command.js';
import { lineOf } from './lines.js';

export const invoiceLineRemove: Command<InvoiceLineRemoveInput> = (input, desk) => {
  const target = named(desk, input.id, 'InvoiceLine', ['id']);
  return onInvoice(
    desk,
    target,
    { action: 'REMOVE_LINE', movesMoney: false, needs: ['lines'] },
    (invoice) => ({
      line: lineOf(invoice, target),
    }),
  );
};
