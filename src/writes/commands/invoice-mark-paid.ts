import { transition } from './transition.js';

export const invoiceMarkPaid = transition('MARK_PAID');
