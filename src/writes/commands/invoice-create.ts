import type { Backend } from '../../connectors/backend.js';
import { unwrap } from '../../connectors/batch.js';
import { checkDates } from '../../connectors/inputs.js';
import { today } from '../../domain/day.js';
import { Refusal } from '../../domain/errors.js';
import { isCurrencyCode } from '../../domain/money.js';
import { maySee } from '../../domain/viewer.js';
import type { Warn } from '../../domain/warnings.js';
import type { InvoiceCreateInput } from '../../generated/schema.js';
import { resolveId, notFound, readOptions, requireSupport, type Command, type Intent } from '../command.js';
import type { IssuingRequest } from '../issue-on-create.js';
import { readNewLine, toLineRequests } from './new-lines.js';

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
  const options = readOptions(context, backend, input);
  const newLines = (input.lines ?? []).map((line, n) => readNewLine(context, backend, line, ['lines', n]));
  const request = {
    kind,
    currency,
    issuedOn: input.issuedOn ?? undefined,
    dueOn: input.dueOn ?? undefined,
    issue: readIssue(backend, input, newLines.length > 0 || options !== undefined),
    options,
  };
  return {
    backend,
    invoiceKeys: [],
    async prepare(calls, warn): ReturnType<Intent['prepare']> {
      const { connector } = backend;
      const customer =
        connector.customerForCreate?.(key) ??
        (await context.findCustomer?.(backend, key)) ??
        unwrap((await connector.getCustomers([key], new Set(), calls))[0]);
      if (!customer) throw notFound(target);
      if (request.dueOn && !request.issuedOn) {
        checkDates(today(await connector.timeZone(calls)), request.dueOn, ['dueOn']);
      }
      const lines = await toLineRequests(newLines, {
        context,
        backend,
        calls,
        warn,
        currency: async () => currency ?? connector.defaultCurrency?.(customer, calls),
      });
      const whole: IssuingRequest = { ...request, customer, ...placeTexts(backend, input, lines, warn) };
      return { request: whole, customerKey: key };
    },
  };
};

/** Whether the gateway must issue the invoice once it is made. */
function readIssue({ connector, provider }: Backend, { issue }: InvoiceCreateInput, bills: boolean): boolean {
  if (issue === false && !connector.writes.invoiceIssue) {
    const message = `${provider.title} has no drafts, so the invoice would be issued at once.`;
    throw new Refusal('NOT_SUPPORTED', message, ['issue']);
  }
  if (issue && !bills)
    throw new Refusal('INVALID_INPUT', 'An invoice with no lines cannot be issued.', ['issue']);
  return issue ?? false;
}

/** Where the provider has no field for the purchase order, it goes in the note or the first line. */
function placeTexts(
  { connector, provider }: Backend,
  input: InvoiceCreateInput,
  lines: IssuingRequest['lines'],
  warn: Warn,
): Pick<IssuingRequest, 'note' | 'purchaseOrder' | 'lines'> {
  const note = input.note ?? undefined;
  const purchaseOrder = input.purchaseOrder?.trim() || undefined;
  const place = connector.inputs?.['InvoiceCreateInput.purchaseOrder'];
  if (!purchaseOrder || typeof place !== 'string') return { note, purchaseOrder, lines };
  const text = `Purchase order: ${purchaseOrder}`;
  const message = `${provider.title} has no field for a purchase order, so it is written in the ${place === 'inNote' ? 'note' : 'first line'}.`;
  warn('WRITTEN_DIFFERENTLY', message, ['purchaseOrder']);
  if (place === 'inNote') return { note: [note, text].filter(Boolean).join('\n'), lines };
  const [first, ...rest] = lines;
  if (!first) throw new Refusal('NOT_SUPPORTED', `${message} This invoice has no lines.`, ['purchaseOrder']);
  return { note, lines: [{ ...first, description: `${first.description} (${text})` }, ...rest] };
}
