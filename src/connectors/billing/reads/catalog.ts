import type { PaymentMethod } from '../../../domain/catalog.js';
import type { Catalog } from '../../catalog.js';

/** Billing takes any text as a method, and lists none. Only the bank transfer's is a code that it knows. */
const PAYMENT_METHODS: PaymentMethod[] = [
  { key: 'BankTransfer', name: 'Bank transfer', kind: 'BANK_TRANSFER' },
  { key: 'Card', name: 'Card', kind: 'CARD' },
  { key: 'Cash', name: 'Cash', kind: 'CASH' },
  { key: 'Cheque', name: 'Cheque', kind: 'CHEQUE' },
  { key: 'Direct debit', name: 'Direct debit', kind: 'DIRECT_DEBIT' },
  { key: 'Other', name: 'Other', kind: 'OTHER' },
];

export const catalog: Catalog = {
  paymentMethods: () => Promise.resolve(PAYMENT_METHODS),
  // Any other rate is Billing's choice for the customer, and no call lists those.
  taxRates: () => Promise.resolve([{ name: 'Exempt', rate: '0' }]),
};
