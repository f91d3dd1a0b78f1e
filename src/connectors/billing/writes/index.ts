import type { InputSupport } from '../../input-support.js';
import type { Writes } from '../../writes.js';
import type { BillingApi } from '../api.js';
import type { Settings } from '../settings.js';
import { invoiceCreate } from './create.js';
import { invoiceDelete } from './delete.js';
import { invoiceLineAdd, invoiceLineMove, invoiceLineUpdate } from './lines.js';
import { statusWrites } from './status.js';
import { invoiceUpdate } from './update.js';

export const inputs: InputSupport = {
  'InvoiceCreateInput.purchaseOrder': 'inFirstLine',
  'InvoiceLineInput.quantity': 'asOneLine',
  'InvoiceLineInput.discountPercent': 'inPrice',
  'InvoiceLineInput.product': { refused: "Billing's API lists no products. Give a description and a price." },
  'AllocationInput.amount': {
    refused: 'Billing takes only a payment of all that is due.',
    checkedInPlan: true,
  },
  'PaymentReverseInput.reversedOn': { refused: 'Billing erases the payment, so a reversal has no day.' },
  'PaymentReverseInput.reason': 'inOperation',
};

export function createWrites(api: BillingApi, settings: Settings): Writes {
  const { own, ...statusChanges } = statusWrites(api, settings);
  return {
    invoiceCreate: invoiceCreate(api, settings),
    invoiceUpdate: invoiceUpdate(api, settings),
    invoiceDelete: invoiceDelete(api),
    invoiceLineAdd: invoiceLineAdd(api, settings),
    invoiceLineUpdate: invoiceLineUpdate(api, settings),
    ...statusChanges,
    own: { ...own, invoiceLineMove: invoiceLineMove(api) },
  };
}
