import { transition } from './transition.js';

export const invoiceMarkUnpaid = transition('MARK_UNPAID');
