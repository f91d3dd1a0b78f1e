import type { InvoiceLineUpdateInput } from '../../generated/schema.js';
import { resolveId, createInvoiceIntent, readOptions, refuseClearing, type Command } from '../command.js';
import { checkLine, findLine, warnOfTaxRate } from './lines.js';

export const invoiceLineUpdate: Command<InvoiceLineUpdateInput> = (input, context) => {
  const target = resolveId(context, input.id, 'InvoiceLine', ['id']);
  checkLine(input, []);
  const options = readOptions(context, target.backend, input);
  return createInvoiceIntent(
    context,
    target,
    { action: 'EDIT_LINES', needs: ['lines'] },
    (invoice, _, warn) => {
      const line = findLine(invoice, target);
      const { description, quantity, unitPrice, taxRate } = line;
      refuseClearing(input, { description, quantity, unitPrice, taxRate });
      warnOfTaxRate(input.taxRate, [], warn);
      return {
        line,
        description: input.description ?? undefined,
        quantity: input.quantity ?? undefined,
        unitPrice: input.unitPrice ?? undefined,
        taxRate: input.taxRate ?? undefined,
        options,
      };
    },
  );
};
