import type { Writes } from '../../writes.js';
import { invoiceCreate } from './create.js';
import { makeCreditAvailable, useCredit } from './credits.js';
import { lineUpdate } from './line-update.js';
import { lineAdd, lineRemove } from './lines.js';
import { paymentRecord, paymentUpdate } from './payments.js';
import { contactAdd, contactRemove, customerCreate } from './people.js';
import type { Tools } from './tools.js';
import { transitions } from './transitions.js';
import { invoiceUpdate } from './update.js';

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
    own: {
      invoiceMakeCreditAvailable: makeCreditAvailable(tools),
      invoiceContactAdd: contactAdd(tools),
      invoiceContactRemove: contactRemove(tools),
    },
  };
}
