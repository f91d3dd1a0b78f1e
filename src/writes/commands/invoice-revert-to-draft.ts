import { transition } from './transition.js';

export const invoiceRevertToDraft = transition('REVERT_TO_DRAFT');
