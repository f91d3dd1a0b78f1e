import { unwrap } from '../../connectors/batch.js';
import { checkDates } from '../../connectors/inputs.js';
import type { CreateRequest } from '../../connectors/writes.js';
import { Refusal } from '../../domain/errors.js';
import { isCurrencyCode } from '../../domain/money.js';
import { maySee } from '../../domain/viewer.js';
import type { InvoiceCreateInput } from '../../generated/schema.js';
import { resolveId, notFound, readOptions, requireSupport, type Command, type Intent } from '../command.js';
import { toLineRequest } from './lines.js';

export const invoiceCreate: Command<InvoiceCreateInput> = (input, context) => {
  const target = resolveId(context, input.customer, 'Customer', ['customer']);
  const { backend, key } = target;
  if (!maySee(context.viewer, backend.id, key)) throw notFound(target);
  requireSupport(context, backend, 'CREATE');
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
    lines: (input.lines ?? []).map((line, index) => toLineRequest(context, backend, line, ['lines', index])),
    options: readOptions(context, backend, input),
  };
  return {
    backend,
    invoiceKeys: [],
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
