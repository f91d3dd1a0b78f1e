import type { Day } from '../../domain/day.js';
import type { Decimal } from '../../domain/decimal.js';
import type { InvoiceKind, InvoiceStatus, InvoiceWith } from '../../domain/invoice.js';
import type { Money } from '../../domain/money.js';
import type { Party, Seller } from '../../domain/seller.js';
import type { TaxCategory } from '../e-invoice/codes.js';

export const DOCUMENT_PARTS = [
  'status',
  'totals',
  'amountPaid',
  'amountCredited',
  'amountDue',
  'lines',
] as const;
export type WholeInvoice = InvoiceWith<(typeof DOCUMENT_PARTS)[number]>;

/** Why there is no file. `rule` is EN 16931's id of the rule that could not be met. */
export interface DocumentProblem {
  rule: string | null;
  message: string;
}

export interface Parties {
  seller: Seller;
  buyer: Party & { externalId: string | null };
}

/** An invoice as a document shows it, in plain data. A credit note's amounts are positive here. */
export interface InvoiceModel extends Parties {
  kind: InvoiceKind;
  status: InvoiceStatus;
  number: string | null;
  currency: string;
  issuedOn: Day | null;
  dueOn: Day | null;
  purchaseOrder: string | null;
  /** The invoice that this one corrects. */
  preceding: { number: string; issuedOn: Day | null } | null;
  note: string | null;
  paymentTerms: string | null;
  payUrl: string | null;
  retention: { amount: Decimal; dueOn: Day | null } | null;
  lines: Line[];
  adjustments: Adjustment[];
  taxGroups: TaxGroup[];
  subtotal: Decimal;
  tax: Decimal;
  taxInHomeCurrency: Money | null;
  total: Decimal;
  paid: Decimal;
  credited: Decimal;
  /** What went to the customer's account as credit. Negative for an overpayment. */
  transferred: Decimal;
  /** What the amounts above leave of the total without its being due: written off, or cancelled. */
  closed: Decimal;
  due: Decimal;
}

export interface Tax {
  rate: Decimal | null;
  /** Null where the rate is unknown, or is zero for no known reason. */
  category: TaxCategory | null;
  reason?: string | undefined;
  code?: string | undefined;
  deliveredOnIssue?: boolean;
}

export interface Line {
  /** The first line of the backend's text. */
  name: string;
  description: string | null;
  quantity: Decimal | null;
  unitPrice: Decimal | null;
  discountPercent: Decimal | null;
  net: Decimal | null;
  tax: Tax;
}

export interface Adjustment {
  description: string;
  amount: Decimal;
  /** Null for what is no discount or charge, such as a withholding. */
  tax: Tax | null;
}

export interface TaxGroup extends Tax {
  net: Decimal;
  amount: Decimal;
}
