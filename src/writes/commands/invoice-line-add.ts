import type { InvoiceLineAddInput } from '../../generated/schema.js';
import { resolveId, createInvoiceIntent, type Command } from '../command.js';
import { readNewLine, toLineRequests } from './new-lines.js';

export const invoiceLineAdd: Command<InvoiceLineAddInput> = (input, context) => {
  const target = resolveId(context, input.invoice, 'Invoice', ['invoice']);
  const { backend } = target;
  const newLine = readNewLine(context, backend, input.line, ['line']);
  const rule = { action: 'EDIT_LINES', needs: ['lines'] } as const;
  return createInvoiceIntent(context, target, rule, async (invoice, calls, warn) => {
    const currency = (): Promise<string> => Promise.resolve(invoice.currency);
    const [line] = await toLineRequests([newLine], { context, backend, calls, warn, currency });
    return { line };
  });
};
