import type { Decimal } from '../domain/decimal.js';
import type { InvoiceLine, InvoiceWith, Part } from '../domain/invoice.js';
import { plainText, type RichText } from '../domain/text.js';

/**
 * A record's values by name, as the core compares them before and after a write. Numbers have no needless zeros.
 *
 * - An invoice: `exists`, `status`, `kind`, `number`, `customer`, `currency`, `issuedOn`, `dueOn`, `note`, `noteHtml`,
 *   `purchaseOrder`, `subtotal`, `tax`, `total`, `amountDue`, `lineCount`, and `lines.KEY.` with `description`, `descriptionHtml`,
 *   `quantity`, `unitPrice`, `taxRate`, `discountPercent`, `subtotal`, `tax` or `total`. The lines that a write added
 *   have the keys `new1`, `new2` and so on.
 * - After a payment or its update, instead: `payment.amount`, `payment.paidOn` and `payment.reference`.
 * - After a credit note, a reversal or a write-off, instead: `exists`, `status`, `kind`, `customer`, `currency`,
 *   `issuedOn`, `tax`, `total`, `amountPaid`, `amountCredited` and `amountDue`.
 * - A payment on a customer's account: the same three as any payment, and `payment.stands` (`yes` or `no`).
 * - A customer: `exists`, `name`, `email`, `phone`, `taxId`, `registrationId`, and `address.` with `street`, `city`,
 *   `region`, `postalCode` or `countryCode`.
 */
export type Snapshot = Record<string, string | null>;

export type Expected =
  | string
  | null
  | { oneOf: (string | null)[] }
  | { not: string | null }
  /** An amount, give or take one minor unit for each time that the backend may round it. */
  | { near: Decimal; roundings: number };

/**
 * How a provider's write differs from the usual one. The core expects by itself that what the request names is there,
 * that the totals are those of quantity, price and tax rate, and that every other value is as it was.
 */
export interface Expectation {
  /** Values that must hold afterwards, beside or in place of the core's. */
  values?: Record<string, Expected>;
  /** Names that the core must not check. `*` stands for any text. */
  mayChange?: readonly string[];
}

/** The provider's own values that no write may change unasked, such as tax codes and extra fields. */
export interface OwnSnapshot<P extends Part = Part> {
  needs: readonly P[];
  invoice?(invoice: InvoiceWith<P>): Snapshot;
  /** The core puts `lines.KEY.` before each name. */
  line?(line: InvoiceLine, invoice: InvoiceWith<P>): Snapshot;
}

/** Text as a {@link Snapshot} holds it. Backends trim and fold white space, which changes no meaning. */
export function comparableText(text: RichText | null): string | null {
  return (text !== null && plainText(text).replace(/\s+/g, ' ').trim()) || null;
}
