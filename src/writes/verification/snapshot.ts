import type { Connector } from '../../connectors/connector.js';
import { comparableText, type Snapshot } from '../../connectors/expectation.js';
import { toDecimal } from '../../domain/decimal.js';
import type { InvoiceLine, InvoiceWith, Part, Payment } from '../../domain/invoice.js';
import type { AccountPayment } from '../../domain/payments.js';
import { safeHtml, type RichText } from '../../domain/text.js';

export const MISSING: Snapshot = { exists: 'no' };

export function snapshotParts({ snapshot }: Connector): Part[] {
  return ['status', 'totals', 'amountDue', 'lines', ...(snapshot?.needs ?? [])];
}

/** The invoice must hold {@link snapshotParts}. A line that is not among `lineKeys` counts as new. */
export function snapshotInvoice(
  { snapshot: own }: Connector,
  invoice: InvoiceWith<Part>,
  lineKeys: readonly string[],
): Snapshot {
  const known = new Set(lineKeys);
  const values: Snapshot = {
    exists: 'yes',
    status: invoice.status,
    kind: invoice.kind,
    number: invoice.number,
    customer: invoice.customerKey,
    currency: invoice.currency,
    issuedOn: invoice.issuedOn,
    dueOn: invoice.dueOn,
    note: comparableText(invoice.note),
    noteHtml: comparableHtml(invoice.note),
    purchaseOrder: comparableText(invoice.purchaseOrder ?? null),
    subtotal: toDecimal(invoice.totals.subtotal.amount),
    tax: toDecimal(invoice.totals.tax.amount),
    total: toDecimal(invoice.totals.total.amount),
    amountDue: toDecimal(invoice.amountDue.amount),
    lineCount: String(invoice.lines.length),
    ...own?.invoice?.(invoice),
  };
  let added = 0;
  for (const line of invoice.lines) {
    const key = known.has(line.key) ? line.key : `new${++added}`;
    for (const [name, value] of Object.entries({ ...snapshotLine(line), ...own?.line?.(line, invoice) }))
      values[`lines.${key}.${name}`] = value;
  }
  return values;
}

function snapshotLine(line: InvoiceLine): Snapshot {
  return {
    description: comparableText(line.description),
    descriptionHtml: comparableHtml(line.description),
    quantity: toDecimal(line.quantity),
    unitPrice: toDecimal(line.unitPrice?.amount),
    taxRate: toDecimal(line.taxRate),
    discountPercent: toDecimal(line.discountPercent),
    subtotal: toDecimal(line.subtotal?.amount),
    tax: toDecimal(line.tax?.amount),
    total: toDecimal(line.total?.amount),
  };
}

export const BALANCE_PARTS = ['status', 'totals', 'amountPaid', 'amountCredited', 'amountDue'] as const;

export function snapshotBalance(invoice: InvoiceWith<(typeof BALANCE_PARTS)[number]>): Snapshot {
  return {
    exists: 'yes',
    status: invoice.status,
    kind: invoice.kind,
    customer: invoice.customerKey,
    currency: invoice.currency,
    issuedOn: invoice.issuedOn,
    tax: toDecimal(invoice.totals.tax.amount),
    total: toDecimal(invoice.totals.total.amount),
    amountPaid: toDecimal(invoice.amountPaid.amount),
    amountCredited: toDecimal(invoice.amountCredited.amount),
    amountDue: toDecimal(invoice.amountDue.amount),
  };
}

export function snapshotAccountPayment(payments: readonly AccountPayment[], sourceKey: string): Snapshot {
  const payment = payments.find((it) => it.sourceKey === sourceKey);
  const stands = payment && !payments.some(({ reverses }) => reverses === sourceKey);
  return { ...snapshotPayment(payment), 'payment.stands': stands ? 'yes' : 'no' };
}

export function snapshotPayment(
  payment: Pick<Payment, 'amount' | 'paidOn' | 'reference'> | undefined,
): Snapshot {
  return {
    'payment.amount': toDecimal(payment?.amount.amount),
    'payment.paidOn': payment?.paidOn ?? null,
    'payment.reference': comparableText(payment?.reference ?? null),
  };
}

function comparableHtml(text: RichText | null): string | null {
  return text === null ? null : comparableText(safeHtml(text));
}
