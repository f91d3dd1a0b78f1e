import type { InvoiceLineAddInput } from '../../generated/schema.js';
import { named, onInvoice, type Command } from '../command.js';
import { lineRequestOf } from './lines.js';

export const invoiceLineAdd: Command<InvoiceLineAddInput> = (input, desk) => {
  const target = named(desk, input.invoice, 'Invoice', ['invoice']);
  const line = lineRequestOf(desk, target.backend, input.line, ['line']);
  return onInvoice(desk, target, { action: 'EDIT_LINES', movesMoney: true, needs: ['lines'] }, () => ({
    line,
  }));
};
