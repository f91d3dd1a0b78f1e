import type { Address } from './customer.js';

/** A seller or a buyer, as a document names it. */
export interface Party {
  name: string | null;
  address: Address | null;
  /** The VAT, GST or other tax number. */
  taxId: string | null;
  /** The number in the register of companies. */
  registrationId: string | null;
  email: string | null;
  phone: string | null;
}

/** The business that issues a backend's invoices. */
export interface Seller extends Party {
  website: string | null;
  bankAccount: BankAccount | null;
}

/** Has an `iban` or a `number`. */
export interface BankAccount {
  holder: string | null;
  bank: string | null;
  iban: string | null;
  bic: string | null;
  number: string | null;
  /** A sort code, routing number or BSB. */
  branchCode: string | null;
}
