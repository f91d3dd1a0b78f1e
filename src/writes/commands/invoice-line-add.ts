import type { InvoiceLineAddInput } from '../../generated/schema.js';
import { resolveId, createInvoiceIntent, type Command } from '../command.js';
import { toLineRequest } from './lines.js';

export const invoiceLineAdd: Command<InvoiceLineAddInput> = (input, context) => {
  const target = resolveId(context, input.invoice, 'Invoice', ['invoice']);
  const line = toLineRequest(context, target.backend, input.line, ['line']);
  return createInvoiceIntent(context, target, { action: 'EDIT_LINES', needs: ['lines'] }, () => ({
    line,
  }));
};
