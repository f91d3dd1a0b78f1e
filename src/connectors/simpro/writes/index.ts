import type { Writes } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { invoiceCreate } from './create.js';
import { creditNoteCreate } from './credit-note.js';
import { customerCreate, customerUpdate } from './customer.js';
import { paymentRecord } from './payment.js';
import { paymentReverse } from './payment-reverse.js';
import { invoiceDelete, invoiceIssue, invoiceVoid } from './transitions.js';
import { invoiceUpdate } from './update.js';

export function createWrites(api: SimproApi): Writes {
  return {
    invoiceCreate: invoiceCreate(api),
    invoiceUpdate: invoiceUpdate(api),
    invoiceIssue: invoiceIssue(api),
    invoiceDelete: invoiceDelete(api),
    invoiceVoid: invoiceVoid(api),
    paymentRecord: paymentRecord(api),
    ...(api.settings.allowPaymentDeletion && { paymentReverse: paymentReverse(api) }),
    creditNoteCreate: creditNoteCreate(api),
    customerCreate: customerCreate(api),
    customerUpdate: customerUpdate(api),
  };
}
