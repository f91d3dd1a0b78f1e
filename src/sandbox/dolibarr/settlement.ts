import {
  Type,
  mapTotals,
  now,
  remainder,
  round,
  sumTotals,
  type Books,
  type Discount,
  type Invoice,
  type Line,
  type Payment,
} from './books.js';
import { addUp, close } from './invoicing.js';
import { toNumber } from './php.js';

// What Dolibarr does to its books for payments and credits. Nothing here refuses.

const CREDIT_NAMES: Record<number, string> = {
  [Type.creditNote]: '(CREDIT_NOTE)',
  [Type.deposit]: '(DEPOSIT)',
};

export interface Share {
  invoice: Invoice;
  amount: number;
  foreign: boolean;
}

export function pay(
  books: Books,
  details: Omit<Payment, 'id' | 'ref'>,
  shares: Share[],
  closePaid: boolean,
): Payment {
  const payment = {
    ...details,
    id: books.next('payment'),
    ref: books.nextRef('PAY', books.dayOf(details.at)),
  };
  books.payments.set(payment.id, payment);
  for (const { invoice, amount, foreign } of shares) {
    invoice.shares.push({
      payment,
      amount: round(foreign ? amount / invoice.rate : amount),
      foreignAmount: round(foreign ? amount : amount * invoice.rate),
    });
    if (!closePaid || invoice.type === Type.proforma || remainder(invoice) !== 0) continue;
    if (invoice.type === Type.deposit && !discountFrom(books, invoice))
      makeCredit(books, invoice, details.at);
    close(invoice);
  }
  return payment;
}

export function discountFrom(books: Books, invoice: Invoice): Discount | undefined {
  for (const discount of books.discounts.values()) if (discount.source === invoice) return discount;
  return undefined;
}

/** One discount for each tax rate of a credit note or deposit; one for the excess paid on any other invoice. */
export function makeCredit(books: Books, source: Invoice, createdAt = now()): Discount[] {
  const description = CREDIT_NAMES[source.type];
  const excess = { net: -remainder(source), tax: 0, gross: -remainder(source) };
  const parts = description
    ? [...new Set(source.lines.map((line) => line.taxRate))].map((taxRate) => {
        const lines = source.lines.filter((line) => line.taxRate === taxRate);
        return {
          taxRate,
          totals: mapTotals(sumTotals(lines.map((line) => line.totals)), Math.abs),
          foreignTotals: mapTotals(sumTotals(lines.map((line) => line.foreignTotals)), Math.abs),
        };
      })
    : [{ taxRate: 0, totals: excess, foreignTotals: sumTotals([]) }];
  return parts.map((part) => {
    const id = books.next('discount');
    const discount = {
      ...part,
      id,
      source,
      description: description ?? '(EXCESS RECEIVED)',
      createdAt,
      usedOnInvoice: null,
      usedOnLine: null,
    };
    books.discounts.set(id, discount);
    return discount;
  });
}

export function useAsLine(books: Books, invoice: Invoice, discount: Discount): void {
  const totals = mapTotals(discount.totals, (amount) => 0 - amount);
  const foreignTotals = mapTotals(discount.foreignTotals, (amount) => 0 - amount);
  discount.usedOnLine = books.next('line');
  invoice.lines.unshift({
    id: discount.usedOnLine,
    price: totals.net,
    foreignPrice: foreignTotals.net,
    quantity: 1,
    taxRate: discount.taxRate,
    discountPercent: 0,
    totals,
    foreignTotals,
    columns: {
      desc: discount.description,
      fk_remise_except: String(discount.id),
      info_bits: '2',
      rang: '-1',
    },
  });
  addUp(invoice);
}

/** Takes the credit away from any invoice that has it now. */
export function useAsPayment(books: Books, invoice: Invoice, discount: Discount): void {
  const holder = books.invoices.get(discount.usedOnInvoice ?? 0);
  if (holder) holder.credits = holder.credits.filter((credit) => credit !== discount);
  discount.usedOnInvoice = invoice.id;
  invoice.credits.push(discount);
}

export function removeLine(books: Books, invoice: Invoice, line: Line): void {
  const discount = books.discounts.get(toNumber(line.columns.fk_remise_except));
  if (discount) discount.usedOnLine = null;
  invoice.lines = invoice.lines.filter((other) => other !== line);
}
