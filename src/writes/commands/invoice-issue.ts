import { transition } from './transition.js';

export const invoiceIssue = transition('ISSUE');
