import type { PaymentMethod } from '../domain/catalog.js';
import type { CreditedAmounts, CreditedSoFar } from '../domain/credit-notes.js';
import type { Customer } from '../domain/customer.js';
import type { Day } from '../domain/day.js';
import type { Decimal } from '../domain/decimal.js';
import type { InvoiceWith, Payment } from '../domain/invoice.js';
import type { PaymentIdentity } from '../domain/payments.js';
import type { CallContext } from '../upstream/call-context.js';
import type { Write } from './writes.js';

// The writes that credit, reverse and write off, and money that belongs to no invoice.

export type BalanceParts = 'status' | 'totals' | 'amountPaid' | 'amountCredited' | 'amountDue';

/** Its amounts are positive, and never more than is left to credit. */
export interface CreditNoteRequest extends CreditedAmounts {
  invoice: InvoiceWith<BalanceParts | 'lines'>;
  /** The most that can be credited. */
  left: Decimal;
  /** The part of `total` that the invoice takes. The rest stays as the customer's credit. */
  applied: Decimal;
  /** Today where the caller gave none. */
  issuedOn: Day;
  reason: string | undefined;
}

/** `run` gives the credit note's `invoiceKey` where that is an invoice. `expect` is asked about it with a null key. */
export interface CreditNoteWrite<Plan = unknown> extends Write<CreditNoteRequest, Plan> {
  /** The credit notes that the invoice has had, applied or not. Without this, its `amountCredited` counts. */
  loadCredited?(invoice: CreditNoteRequest['invoice'], context: CallContext): Promise<CreditedSoFar>;
}

export interface WriteOffRequest {
  /** Something is due on it. */
  invoice: InvoiceWith<BalanceParts>;
  reason: string | undefined;
}

/** A whole payment that brought money in, and has not been reversed. */
export interface PaymentReverseRequest extends PaymentIdentity {
  /** Empty for one that sits wholly on the customer's account. */
  shares: { invoice: InvoiceWith<BalanceParts | 'payments'>; payment: Payment }[];
  /** Today where the caller gave none. */
  reversedOn: Day;
  reason: string | undefined;
}

/** `run` gives the `paymentKey` of the negative payment, where the backend keeps one. */
export interface PaymentReverseWrite<Plan = unknown> extends Write<PaymentReverseRequest, Plan> {
  /** The keys of all invoices that the payment covers. Without this, the core searches the customer's. */
  findInvoices?(payment: PaymentIdentity, context: CallContext): Promise<string[]>;
}

/** `run` gives the payment's `sourceKey` as `paymentKey`. The connector must have `getAccounts`. */
export interface AccountPaymentRequest {
  customer: Customer;
  /** Above zero, in the account's currency. */
  amount: Decimal;
  currency: string;
  paidOn: Day;
  reference: string | undefined;
  method: PaymentMethod | undefined;
}
