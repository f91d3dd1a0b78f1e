import { checkDates } from '../../connectors/inputs.js';
import type { InvoiceUpdateInput } from '../../generated/schema.js';
import { named, onInvoice, optionsOf, type Command } from '../command.js';

export const invoiceUpdate: Command<InvoiceUpdateInput> = (input, desk) => {
  const target = named(desk, input.id, 'Invoice', ['id']);
  const options = optionsOf(desk, target.backend, input);
  const { dueOn, note } = input;
  const issuedOn = input.issuedOn ?? undefined;
  return onInvoice(desk, target, { action: 'UPDATE', movesMoney: false }, (invoice) => {
    if (dueOn) checkDates(issuedOn ?? invoice.issuedOn, dueOn, ['dueOn']);
    else if (dueOn === undefined) checkDates(issuedOn, invoice.dueOn, ['issuedOn']);
    return { issuedOn, dueOn, note, options };
  });
};
