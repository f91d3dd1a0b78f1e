import type { Api } from '../api.js';
import type { Invoices } from '../reads/invoices.js';

export interface Tools {
  api: Api;
  invoices: Invoices;
}

/**
 * Dolibarr numbers a record by adding one to the highest so far, with no lock. Of two invoices or customers at once
 * one is refused, and two payments get the same number. Drafts all start under one name, and so deadlock.
 */
export const SERIES = {
  draft: 'draft number',
  invoice: 'invoice number',
  payment: 'payment number',
  customer: 'customer code',
};

export type Body = Record<string, unknown>;
