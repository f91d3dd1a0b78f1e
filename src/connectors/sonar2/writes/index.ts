import type { Writes } from '../../writes.js';
import type { Instance } from '../reads/instance.js';
import { invoiceCreate } from './create.js';
import { creditNoteCreate, invoiceWriteOff } from './credit-note.js';
import { customerCreate, customerUpdate } from './customer.js';
import { creditVoid, invoiceApplyFunds } from './funds.js';
import { invoiceDelete, invoiceSetFrozen, invoiceUpdate, invoiceVoid } from './invoice.js';
import { accountPaymentRecord, paymentRecord, paymentReverse, paymentUpdate } from './payments.js';
import { invoiceSend } from './send.js';

export function createWrites(sonar: Instance): Writes {
  const { creditServiceIds, writeOffServiceId } = sonar.settings;
  return {
    invoiceCreate: invoiceCreate(sonar),
    invoiceUpdate: invoiceUpdate(sonar),
    invoiceDelete: invoiceDelete(sonar),
    invoiceVoid: invoiceVoid(sonar),
    invoiceSend: invoiceSend(sonar),
    paymentRecord: paymentRecord(sonar),
    paymentUpdate: paymentUpdate(sonar),
    paymentReverse: paymentReverse(sonar),
    accountPaymentRecord: accountPaymentRecord(sonar),
    customerCreate: customerCreate(sonar),
    customerUpdate: customerUpdate(sonar),
    ...(creditServiceIds.length > 0 && { creditNoteCreate: creditNoteCreate(sonar) }),
    ...(writeOffServiceId !== undefined && { invoiceWriteOff: invoiceWriteOff(sonar, writeOffServiceId) }),
    own: {
      invoiceSetFrozen: invoiceSetFrozen(sonar),
      invoiceApplyFunds: invoiceApplyFunds(sonar),
      creditVoid: creditVoid(sonar),
    },
  };
}
