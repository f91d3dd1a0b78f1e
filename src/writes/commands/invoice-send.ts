import type { InvoiceSendInput } from '../../generated/schema.js';
import { createInvoiceIntent, readOptions, requireStaff, resolveId, type Command } from '../command.js';

export const invoiceSend: Command<InvoiceSendInput> = (input, context) => {
  requireStaff(context);
  const target = resolveId(context, input.id, 'Invoice', ['id']);
  const options = readOptions(context, target.backend, input);
  return createInvoiceIntent(context, target, { action: 'SEND' }, () => ({ options }));
};
