import { checkDates } from '../../connectors/inputs.js';
import type { InvoiceUpdateInput } from '../../generated/schema.js';
import { resolveId, createInvoiceIntent, readOptions, refuseClearing, type Command } from '../command.js';

export const invoiceUpdate: Command<InvoiceUpdateInput> = (input, context) => {
  const target = resolveId(context, input.id, 'Invoice', ['id']);
  const options = readOptions(context, target.backend, input);
  const { dueOn, note } = input;
  const issuedOn = input.issuedOn ?? undefined;
  return createInvoiceIntent(context, target, { action: 'UPDATE' }, (invoice) => {
    refuseClearing(input, { issuedOn: invoice.issuedOn });
    if (dueOn) checkDates(issuedOn ?? invoice.issuedOn, dueOn, ['dueOn']);
    else if (dueOn === undefined) checkDates(issuedOn, invoice.dueOn, ['issuedOn']);
    return { issuedOn, dueOn, note, options };
  });
};
