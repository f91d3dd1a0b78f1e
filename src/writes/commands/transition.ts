import type { InvoiceActionInput } from '../../generated/schema.js';
import { resolveId, createInvoiceIntent, readOptions, type Command } from '../command.js';

/** A mutation that takes the invoice and nothing else but a provider's block. */
export function transition(action: string): Command<InvoiceActionInput> {
  return (input, context) => {
    const target = resolveId(context, input.id, 'Invoice', ['id']);
    const options = readOptions(context, target.backend, input);
    return createInvoiceIntent(context, target, { action }, () => ({ options }));
  };
}
