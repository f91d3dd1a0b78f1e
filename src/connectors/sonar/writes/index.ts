import type { InputSupport } from '../../input-support.js';
import type { Writes } from '../../writes.js';
import type { Instance } from '../reads/instance.js';
import { accountPaymentRecord, paymentReverse } from './account-payments.js';
import { invoiceCreate } from './create.js';
import { creditNoteCreate } from './credit-note.js';
import { customerUpdate } from './customer-update.js';
import { customerCreate } from './customer.js';
import { invoiceWriteOff } from './discounts.js';
import { paymentRecord, paymentUpdate, sourceApply } from './payments.js';
import { creditReverse, flagChange, invoiceDelete, invoiceLink } from './transitions.js';

const NO_NUMBERS = {
  refused: 'A Sonar account has no tax or registration number. Use a custom field in Sonar.',
};

export const inputs: InputSupport = {
  'InvoiceCreateInput.note': {
    refused: "A Sonar invoice has no note. Put the text in a line's description.",
  },
  'InvoiceCreateInput.purchaseOrder': 'inFirstLine',
  'InvoiceLineInput.discountPercent': 'inPrice',
  'CreditNoteCreateInput.issuedOn': { refused: 'Sonar dates a credit on the day that it is made.' },
  'PaymentReverseInput.reversedOn': { refused: 'Sonar dates a reversal on the day that it is made.' },
  'PaymentReverseInput.reason': 'inOperation',
  'CustomerCreateInput.address': true,
  'CustomerCreateInput.taxId': NO_NUMBERS,
  'CustomerCreateInput.registrationId': NO_NUMBERS,
};

export function createWrites(instance: Instance): Writes {
  const { creditServiceIds, writeOffServiceId } = instance.settings;
  return {
    invoiceCreate: invoiceCreate(instance),
    invoiceDelete: invoiceDelete(instance),
    invoiceVoid: flagChange(instance, 'void'),
    paymentRecord: paymentRecord(instance),
    paymentUpdate: paymentUpdate(instance),
    discountApply: sourceApply(instance, 'discount'),
    depositApply: sourceApply(instance, 'deposit'),
    customerCreate: customerCreate(instance),
    customerUpdate: customerUpdate(instance),
    paymentReverse: paymentReverse(instance),
    accountPaymentRecord: accountPaymentRecord(instance),
    ...(creditServiceIds.length > 0 && { creditNoteCreate: creditNoteCreate(instance) }),
    ...(writeOffServiceId !== undefined && { invoiceWriteOff: invoiceWriteOff(instance, writeOffServiceId) }),
    own: {
      invoiceFreeze: flagChange(instance, 'freeze'),
      invoiceUnfreeze: flagChange(instance, 'unfreeze'),
      invoiceLink: invoiceLink(instance),
      creditReverse: creditReverse(instance),
    },
  };
}
