import type { Writes } from 'invoice-gateway';
import type { AcmeApi } from '../api.js';
import { invoiceCreate } from './create.js';
import { paymentRecord } from './payments.js';
import { invoiceVoid } from './transitions.js';

export function createWrites(api: AcmeApi): Writes {
  return {
    invoiceCreate: invoiceCreate(api),
    invoiceVoid: invoiceVoid(api),
    paymentRecord: paymentRecord(api),
  };
}
