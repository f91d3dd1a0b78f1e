/** The sandbox's records. Every amount is a whole number of cents. */

import { currentTime } from '../clock.js';

export interface Tax {
  description: string;
  cents: number;
}

export interface Service {
  id: number;
  name: string;
  type: 'adjustment' | 'one time' | 'recurring';
  application: 'debit' | 'credit';
  cents: number;
  taxes: { id: number; description: string; basisPoints: number }[];
  /** The sandbox's user lacks the role that this adjustment asks for. */
  restricted?: boolean;
  maxCents?: number;
}

/** What a debit and a discount share. */
export interface Charge {
  id: number;
  service: Service;
  cents: number;
  taxes: Tax[];
  at: string;
  description: string | null;
  quantity: number;
}

export interface Debit extends Charge {
  invoice?: Invoice;
  reversal?: Discount;
}

export interface Discount extends Charge {
  remaining: number;
}

export interface Payment {
  id: number;
  cents: number;
  type: string;
  methodId: number | null;
  message: string | null;
  success: boolean;
  reversedOn: string | null;
  at: string;
}

export interface Deposit {
  id: number;
  payment: Payment;
  remaining: number;
  void: boolean;
}

export interface Credit {
  id: number;
  cents: number;
  source: Deposit | Discount;
  void: boolean;
  at: string;
}

export interface Invoice {
  id: number;
  date: string;
  dueDate: string;
  /** Made by the billing run, so it cannot be deleted. */
  automatic: boolean;
  frozen: boolean;
  void: boolean;
  master?: Invoice;
  children: Invoice[];
  debits: Debit[];
  credits: Credit[];
}

export interface Profile {
  name: string;
  typeId: number;
  statusId: number;
  contact: { name: string; role: string; email: string | null; phones: unknown; categories: unknown[] };
  /** Each has an `address_type_id`. */
  addresses: Record<string, string | number | null>[];
}

export interface Account extends Profile {
  id: number;
  subAccounts: number[];
  taxOverrides: { id: number; account_id: number; tax_id: number; rate: number }[];
  invoices: Invoice[];
  debits: Debit[];
  discounts: Discount[];
  payments: Payment[];
  deposits: Deposit[];
}

export const TIME_ZONE = 'America/Chicago';

// Swedish writes times as Sonar does: 2026-09-01 13:05:00.
const clock = new Intl.DateTimeFormat('sv-SE', {
  timeZone: TIME_ZONE,
  dateStyle: 'short',
  timeStyle: 'medium',
});

export function now(): string {
  return clock.format(currentTime());
}

export const DUE_DAYS = 10;
export const GRACE_DAYS = 3;

export function sum<T>(rows: readonly T[], cents: (row: T) => number): number {
  return rows.reduce((total, row) => total + cents(row), 0);
}

export function gross(charge: Charge): number {
  return charge.cents + sum(charge.taxes, (tax) => tax.cents);
}

export function remainingDue(invoice: Invoice): number {
  return sum(invoice.debits, gross) - sum(invoice.credits, (credit) => (credit.void ? 0 : credit.cents));
}
