import { unwrap } from '../../connectors/batch.js';
import { checkDates } from '../../connectors/inputs.js';
import type { CreateRequest } from '../../connectors/writes.js';
import { Refusal } from '../../domain/errors.js';
import { isCurrencyCode } from '../../domain/money.js';
import { maySee } from '../../domain/viewer.js';
import type { InvoiceCreateInput } from '../../generated/schema.js';
import { named, notFound, optionsOf, requireSupport, type Command, type Intent } from '../command.js';
import { lineRequestOf } from './lines.js';

export const invoiceCreate: Command<InvoiceCreateInput> = (input, desk) => {
  const target = named(desk, input.customer, 'Customer', ['customer']);
  const { backend, key } = target;
  if (!maySee(desk.viewer, backend.id, key)) throw notFound(target);
  requireSupport(desk, backend, 'CREATE');
  const kind = input.kind ?? 'STANDARD';
  const { creates } = backend.connector.stateTable;
  if (!creates.includes(kind)) {
    const message = `${backend.provider.title} has no invoices of kind ${kind}. It can create: ${creates.join(', ')}.`;
    throw new Refusal('NOT_SUPPORTED', message, ['kind']);
  }
  const currency = input.currency?.trim().toUpperCase();
  if (currency !== undefined && !isCurrencyCode(currency)) {
    throw new Refusal('INVALID_INPUT', 'The currency must be an ISO 4217 code, such as EUR.', ['currency']);
  }
  checkDates(input.issuedOn, input.dueOn, ['dueOn']);
  const request: Omit<CreateRequest, 'customer'> = {
    kind,
    currency,
    issuedOn: input.issuedOn ?? undefined,
    dueOn: input.dueOn ?? undefined,
    note: input.note ?? undefined,
    lines: (input.lines ?? []).map((line, index) => lineRequestOf(desk, backend, line, ['lines', index])),
    options: optionsOf(desk, backend, input),
  };
  return {
    backend,
    invoiceKeys: [],
    movesMoney: false,
    async prepare(calls): ReturnType<Intent['prepare']> {
      const { connector } = backend;
      const customer =
        connector.customerForCreate?.(key) ??
        unwrap((await connector.getCustomers([key], new Set(), calls))[0]);
      if (!customer) throw notFound(target);
      return { request: { ...request, customer }, customerKey: key };
    },
  };
};
