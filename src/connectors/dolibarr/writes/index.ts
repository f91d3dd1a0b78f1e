import type { InputSupport } from '../../input-support.js';
import type { Writes } from '../../writes.js';
import { invoiceCreate } from './create.js';
import { creditNoteCreate } from './credit-note.js';
import { makeCreditAvailable, useCredit } from './credits.js';
import { customerCreate, customerUpdate } from './customers.js';
import { lineUpdate } from './line-update.js';
import { lineAdd, lineRemove } from './lines.js';
import { paymentUpdate } from './payment-update.js';
import { paymentRecord } from './payments.js';
import { paymentReverse } from './payment-reverse.js';
import { contactAdd, contactRemove } from './contacts.js';
import type { Tools } from './tools.js';
import { transitions } from './transitions.js';
import { invoiceUpdate } from './update.js';
import { invoiceWriteOff } from './write-off.js';

export const inputs: InputSupport = {
  'InvoiceCreateInput.purchaseOrder': true,
  'InvoiceLineInput.discountPercent': true,
  'InvoiceLineInput.costCenter': {
    refused: 'A Dolibarr line has no cost centre. Use an extra field of the line.',
  },
  'CustomerCreateInput.address': true,
  'CustomerCreateInput.taxId': true,
  'CustomerCreateInput.registrationId': true,
};

export function createWrites(tools: Tools): Writes {
  return {
    ...transitions(tools),
    invoiceCreate: invoiceCreate(tools),
    invoiceUpdate: invoiceUpdate(tools),
    invoiceLineAdd: lineAdd(tools),
    invoiceLineUpdate: lineUpdate(tools),
    invoiceLineRemove: lineRemove(tools),
    paymentRecord: paymentRecord(tools),
    paymentUpdate: paymentUpdate(tools),
    discountApply: useCredit(tools, 'discount'),
    depositApply: useCredit(tools, 'deposit'),
    customerCreate: customerCreate(tools),
    customerUpdate: customerUpdate(tools),
    creditNoteCreate: creditNoteCreate(tools),
    paymentReverse: paymentReverse(tools),
    invoiceWriteOff: invoiceWriteOff(tools),
    own: {
      invoiceMakeCreditAvailable: makeCreditAvailable(tools),
      invoiceContactAdd: contactAdd(tools),
      invoiceContactRemove: contactRemove(tools),
    },
  };
}
