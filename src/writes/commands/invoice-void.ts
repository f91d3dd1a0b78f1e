import { transition } from './transition.js';

export const invoiceVoid = transition('VOID');
