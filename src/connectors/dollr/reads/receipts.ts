import { BackendError } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { QueryDollrReceiptArgs } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Api } from '../api.js';
import { toStatuses } from '../mappers/invoice.js';
import * as wire from '../wire.js';
import { isPlainNumber, retrieveByNumber } from './invoices.js';

/** Dollr does not say how, or whether, it refuses the receipt of an unpaid invoice. */
const NO_RECEIPT = [400, 403, 404, 409, 422];

export function isPaid(invoice: Invoice): boolean {
  return invoice.facts?.paid === true;
}

function isSettled(record: wire.WireInvoice | wire.WireReceipt): boolean {
  return toStatuses(record)[0] === 'PAID';
}

/** Of a paid invoice. */
export function readReceipt(api: Api, key: string, context: CallContext): Promise<wire.WireReceipt> {
  return context.once(`receipt ${key}`, () =>
    api.get(wire.receipt, { path: `/v1/invoices/receipt/${key}` }, context),
  );
}

export async function findReceiptByNumber(
  api: Api,
  { number }: QueryDollrReceiptArgs,
  context: CallContext,
): Promise<wire.WireReceipt | null> {
  if (isPlainNumber(number)) {
    const receipt = await api.find(
      wire.receipt,
      `/v1/invoices/receipt/number/${number}`,
      context,
      NO_RECEIPT,
    );
    if (receipt) return receipt.invoice_number === number && isSettled(receipt) ? receipt : null;
  }
  // The invoice tells whether there should be one, so that a refusal is never passed off as "not paid".
  const invoice = await retrieveByNumber(api, number, context);
  return invoice && isSettled(invoice) ? readReceipt(api, invoice.id, context) : null;
}

/** Only while the invoice can be paid: a link shown beside a payment under way invites a second one. */
export async function readPayUrl(api: Api, invoice: Invoice, context: CallContext): Promise<string | null> {
  const isPayable = invoice.facts?.status === 'ACTIVE' && invoice.facts.asPaymentLink !== false;
  return isPayable ? readLink(api, 'pay', invoice, context) : null;
}

export async function readLink(
  api: Api,
  page: 'pay' | 'receipt',
  { number }: Pick<Invoice, 'number'>,
  context: CallContext,
): Promise<string> {
  if (number === null)
    throw new BackendError('BACKEND_BAD_REPLY', 'The invoice has no number, and a link needs one.');
  const query = { source_type: 'INVOICE', source_number: number };
  const read = (): Promise<{ url: string }> =>
    api.get(wire.link, { path: `/v1/links/${page}`, query }, context);
  return (await context.once(`${page} link ${number}`, read)).url;
}
