import { createDice } from '../invent.js';
import { americanCustomers, europeanCustomers } from '../year/business.js';
import { centsPaid, pickSome, playYear, type Sale } from '../year/play.js';
import { now, remainder, Status, Type, type Books, type Discount, type Invoice } from './books.js';
import { addProduct } from './catalog.js';
import { buildDocument } from './documents.js';
import { close, createInvoice, validate } from './invoicing.js';
import { createCustomer } from './other-routes.js';
import { discountFrom, makeCredit, pay, useAsPayment } from './settlement.js';
import type { Reply } from './shapes.js';

/** Each has its price in euros, its VAT rate in France, and the most that one invoice has of it. */
const PRICE_LIST = [
  ['Consulting, per day', 780, 20, 5],
  ['Network survey', 1240, 20, 1],
  ['Support hours', 96, 20, 16],
  ['Wi-Fi access point', 188, 20, 8],
  ['Cabling of staff housing, per room', 144, 10, 9],
  ['Printed user handbook', 24, 5.5, 20],
] as const;

/** The demo's year: consulting and equipment, with two customers in America who are billed in dollars. */
export function seedYear(books: Books, count: number, lastDay: string): void {
  const dice = createDice(22);
  const customers = europeanCustomers([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], count);
  customers.splice(10, 0, ...americanCustomers([2, 9], 0));
  /** Overpayments that wait for the customer's next invoice. */
  const excess = new Map<number, Discount[]>();

  const toLine = ({ company }: Sale, desc: string, subprice: number, rate: number, qty = 1): Reply => ({
    ...{ desc, subprice, qty, product_type: 1 },
    tva_tx: company.countryCode === 'FR' ? rate : 0,
  });
  function draft(sale: Sale, input: Reply = {}): Invoice {
    const lines = pickSome(dice, PRICE_LIST, 3).map(([desc, price, rate, most]) =>
      toLine(sale, desc, price, rate, dice.int(1, most)),
    );
    if (sale.isLarge) lines.unshift(toLine(sale, 'Network redesign, per day', 840, 20, dice.int(5, 9)));
    return createInvoice(books, {
      socid: sale.customer + 1,
      multicurrency_code: sale.company.countryCode === 'US' ? 'USD' : 'EUR',
      ref_client: sale.purchaseOrder,
      cond_reglement_id: 2,
      mode_reglement_id: 2,
      lines,
      ...input,
    });
  }
  function issue(invoice: Invoice): Invoice {
    validate(books, invoice);
    buildDocument(books, invoice);
    return invoice;
  }
  function abandon(invoice: Invoice, code: string, note: string): void {
    Object.assign(invoice, { status: Status.abandoned, modifiedAt: now() });
    Object.assign(invoice.columns, { close_code: code, close_note: note });
  }

  for (const [index, [label, price, tva_tx]] of PRICE_LIST.entries())
    addProduct(books, { ref: `P${101 + index}`, label, type: 1, price, tva_tx, status: 1 });

  playYear<Invoice>(
    {
      customers,
      termDays: 30,
      listsCreditNotes: true,
      takesAnyAmount: true,
      addCustomer({ name, email, street, postalCode, city, countryCode, taxId, registrationId }) {
        const address = { address: street, zip: postalCode, town: city, country_code: countryCode };
        const numbers = { tva_intra: countryCode === 'US' ? '' : taxId, idprof1: registrationId };
        const { id } = createCustomer(books, { name, email, ...address, ...numbers });
        const contact = { lastname: 'Accounts payable', firstname: '', email, socid: String(id) };
        books.contacts.set(books.next('contact'), contact);
      },
      draft: (sale) => void draft(sale),
      askDeposit: (sale) =>
        issue(
          draft(sale, { type: Type.deposit, lines: [toLine(sale, 'Deposit on network redesign', 1600, 20)] }),
        ),
      issue(sale, deposit) {
        const invoice = issue(draft(sale));
        const advance = deposit && discountFrom(books, deposit);
        if (advance) useAsPayment(books, invoice, advance);
        if (!sale.isLarge) return invoice;
        for (const credit of excess.get(invoice.customerId) ?? []) useAsPayment(books, invoice, credit);
        excess.delete(invoice.customerId);
        return invoice;
      },
      pay(invoices, receipt) {
        const shares = invoices.map((invoice) => {
          const foreign = invoice.rate !== 1;
          // Dolibarr keeps an excess in euros alone, so no customer overpays in dollars.
          const size = foreign && receipt.size === 'excess' ? 'full' : receipt.size;
          const due = Math.round(remainder(invoice, foreign) * 100);
          return { invoice, foreign, amount: centsPaid(due, { ...receipt, size }) / 100 };
        });
        const details = { at: books.midnight(receipt.day), mode: 'VIR', number: receipt.reference };
        pay(books, { ...details, externalRef: '' }, shares, true);
        for (const invoice of invoices) {
          invoice.modifiedAt = now();
          if (remainder(invoice) >= 0) continue;
          const { customerId } = invoice;
          excess.set(customerId, [...(excess.get(customerId) ?? []), ...makeCredit(books, invoice)]);
          close(invoice);
        }
      },
      credit(invoice) {
        const { price = 0, taxRate } = invoice.lines[0] ?? {};
        const note = createInvoice(books, {
          type: Type.creditNote,
          socid: invoice.customerId,
          fk_facture_source: invoice.id,
          multicurrency_code: invoice.currency,
          lines: [
            {
              desc: 'Allowance for a late delivery',
              subprice: price / 4,
              qty: 1,
              tva_tx: taxRate,
              product_type: 1,
            },
          ],
        });
        for (const credit of makeCredit(books, issue(note))) useAsPayment(books, invoice, credit);
        close(note);
      },
      cancel: (invoice) => abandon(invoice, 'abandon', 'Raised in error'),
      writeOff: (invoice) => abandon(invoice, 'badcustomer', 'Disputed, and not worth pursuing'),
    },
    count,
    lastDay,
  );
}
