import { Refusal } from '../../domain/errors.js';
import { sign } from '../../domain/decimal.js';
import type { InvoiceWriteOffInput } from '../../generated/schema.js';
import { createInvoiceIntent, requireStaff, resolveId, type Command } from '../command.js';
import { readReason } from '../inputs.js';
import { BALANCE_PARTS } from '../verification/snapshot.js';

export const invoiceWriteOff: Command<InvoiceWriteOffInput> = (input, context) => {
  requireStaff(context);
  const target = resolveId(context, input.id, 'Invoice', ['id']);
  const rule = { action: 'WRITE_OFF', needs: BALANCE_PARTS };
  return createInvoiceIntent(context, target, rule, ({ amountDue }, _, warn) => {
    if (sign(amountDue.amount) <= 0 && !context.skipStateChecks)
      throw new Refusal('INVALID_STATE', 'Nothing is due on this invoice.', target.field);
    return { reason: readReason(target.backend, 'InvoiceWriteOffInput.reason', input.reason, warn) };
  });
};
