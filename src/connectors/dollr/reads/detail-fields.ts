import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { OwnField } from '../../connector.js';
import type { Api } from '../api.js';
import { toCounterparty, toItems, toReceipt } from '../mappers/details.js';
import { isPaid, readLink, readPayUrl, readReceipt } from './receipts.js';
import { retrieve } from './rows.js';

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

    payUrl: ofInvoice(async (invoice, context, { asPaymentLink }) =>
      asPaymentLink === false ? null : readPayUrl(api, invoice, context),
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
