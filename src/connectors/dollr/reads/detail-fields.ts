import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { OwnField } from '../../connector.js';
import type { Api } from '../api.js';
import { toCounterparty, toItems, toReceipt } from '../mappers/details.js';
import { retrieve } from './invoices.js';
import { isPaid, readLink, readReceipt } from './receipts.js';

/** The fields of `DollrInvoiceDetails` that cost a call. */
export function detailFields(api: Api): Record<string, OwnField> {
  return {
    items: ofInvoice(async ({ key }, context) => {
      const detail = await retrieve(api, key, context);
      return detail && toItems(detail.invoice_items, detail.currency);
    }),

    counterparty: ofInvoice(async ({ key }, context) => {
      const counterparty = (await retrieve(api, key, context))?.counterparty;
      return counterparty ? toCounterparty(counterparty) : null;
    }),

    receipt: ofInvoice(async (invoice, context) =>
      isPaid(invoice) ? toReceipt(await readReceipt(api, invoice.key, context)) : null,
    ),

    // Only while it can be paid: a link shown beside a payment under way invites a second one.
    payUrl: ofInvoice(async (invoice, context, { status, asPaymentLink }) =>
      status === 'ACTIVE' && asPaymentLink !== false ? readLink(api, 'pay', invoice, context) : null,
    ),

    receiptUrl: ofInvoice(async (invoice, context) =>
      isPaid(invoice) ? readLink(api, 'receipt', invoice, context) : null,
    ),
  };
}

function ofInvoice(
  resolve: (invoice: Invoice, context: CallContext, details: Record<string, unknown>) => Promise<unknown>,
): OwnField {
  return async ({ invoice, context, parent }) => (invoice ? resolve(invoice, context, parent) : null);
}
