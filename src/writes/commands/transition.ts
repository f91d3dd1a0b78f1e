import type { InvoiceActionInput } from '../../generated/schema.js';
import { named, onInvoice, optionsOf, type Command } from '../command.js';

/** A mutation that takes the invoice and nothing else but a provider's block. */
export function transition(
  action: string,
  { movesMoney }: { movesMoney: boolean },
): Command<InvoiceActionInput> {
  return (input, desk) => {
    const target = named(desk, input.id, 'Invoice', ['id']);
    const options = optionsOf(desk, target.backend, input);
    return onInvoice(desk, target, { action, movesMoney }, () => ({ options }));
  };
}
