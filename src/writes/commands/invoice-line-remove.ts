import type { InvoiceLineRemoveInput } from '../../generated/schema.js';
import { resolveId, createInvoiceIntent, type Command } from '../command.js';
import { findLine } from './lines.js';

export const invoiceLineRemove: Command<InvoiceLineRemoveInput> = (input, context) => {
  const target = resolveId(context, input.id, 'InvoiceLine', ['id']);
  return createInvoiceIntent(context, target, { action: 'REMOVE_LINE', needs: ['lines'] }, (invoice) => ({
    line: findLine(invoice, target),
  }));
};
