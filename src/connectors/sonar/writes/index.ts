import type { Writes } from '../../writes.js';
import type { Instance } from '../reads/instance.js';
import { invoiceCreate } from './create.js';
import { customerCreate } from './customer.js';
import { paymentRecord, paymentUpdate, sourceApply } from './payments.js';
import { creditReverse, flagChange, invoiceDelete, invoiceLink } from './transitions.js';

export function createWrites(instance: Instance): Writes {
  return {
    invoiceCreate: invoiceCreate(instance),
    invoiceDelete: invoiceDelete(instance),
    invoiceVoid: flagChange(instance, 'void'),
    paymentRecord: paymentRecord(instance),
    paymentUpdate: paymentUpdate(instance),
    discountApply: sourceApply(instance, 'discount'),
    depositApply: sourceApply(instance, 'deposit'),
    customerCreate: customerCreate(instance),
    own: {
      invoiceFreeze: flagChange(instance, 'freeze'),
      invoiceUnfreeze: flagChange(instance, 'unfreeze'),
      invoiceLink: invoiceLink(instance),
      creditReverse: creditReverse(instance),
    },
  };
}
