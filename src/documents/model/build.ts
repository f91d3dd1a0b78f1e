import { negate, sign, subtract, sum, type Decimal } from '../../domain/decimal.js';
import { plainText, type RichText } from '../../domain/text.js';
import { listAdjustments } from '../../domain/totals.js';
import type { Profile } from '../settings.js';
import type { InvoiceModel, Parties, WholeInvoice } from './model.js';
import { classifyTax, findRates, groupTax } from './tax.js';

export type References = Pick<InvoiceModel, 'preceding' | 'payUrl'>;

/** Arranges the backend's figures for a document. It rounds none, and changes none but for a credit note's signs. */
export function buildModel(
  invoice: WholeInvoice,
  parties: Parties,
  profile: Profile,
  references: References,
): InvoiceModel {
  const { totals, kind, retention } = invoice;
  const signed = (amount: Decimal): Decimal => (kind === 'CREDIT_NOTE' ? negate(amount) : amount);
  const classify = classifyTax(profile.zeroRates, parties);
  const rates = findRates(invoice, profile.taxRates);

  const lines = invoice.lines.map((line, index) => {
    const [name = '', ...more] = toText(line.description)?.split('\n') ?? [];
    return {
      name: name.trim(),
      description: more.join('\n').trim() || null,
      quantity: line.quantity,
      unitPrice: line.unitPrice && signed(line.unitPrice.amount),
      discountPercent: line.discountPercent && sign(line.discountPercent) !== 0 ? line.discountPercent : null,
      net: line.subtotal && signed(line.subtotal.amount),
      tax: classify(rates[index] ?? null, { taxCode: line.taxCode, isCharge: false }),
    };
  });
  const adjustments = listAdjustments(totals).map(({ description, amount, taxRate }) => ({
    description,
    amount: signed(amount.amount),
    tax: taxRate === undefined ? null : classify(taxRate, { isCharge: sign(signed(amount.amount)) > 0 }),
  }));

  const paid = signed(invoice.amountPaid.amount);
  const credited = signed(invoice.amountCredited.amount);
  const transferred = signed(negate(invoice.turnedIntoCredit?.amount ?? '0'));
  const total = signed(totals.total.amount);
  const due = signed(invoice.amountDue.amount);
  const home = totals.taxInHomeCurrency;
  return {
    ...parties,
    ...references,
    kind,
    status: invoice.status,
    number: invoice.number,
    currency: invoice.currency,
    issuedOn: invoice.issuedOn,
    dueOn: invoice.dueOn,
    purchaseOrder: invoice.purchaseOrder ?? null,
    note: invoice.noteIsInternal ? null : toText(invoice.note),
    paymentTerms: kind === 'CREDIT_NOTE' ? null : profile.paymentTerms,
    retention: retention ? { amount: retention.amount.amount, dueOn: retention.dueOn } : null,
    lines,
    adjustments,
    taxGroups: groupTax(invoice, { lines, adjustments }, signed),
    subtotal: signed(totals.subtotal.amount),
    tax: signed(totals.tax.amount),
    taxInHomeCurrency: home ? { ...home, amount: signed(home.amount) } : null,
    total,
    paid,
    credited,
    transferred,
    closed: subtract(total, sum([paid, credited, transferred, due])),
    due,
  };
}

function toText(text: RichText | null): string | null {
  return (text && plainText(text).replace(/\r\n?/g, '\n').trim()) || null;
}
