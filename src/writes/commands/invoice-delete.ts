import { transition } from './transition.js';

export const invoiceDelete = transition('DELETE');
