import { AWKWARD_NAME, BUSY_DAY, addDays, companyName, createDice, emailFor, issueDay } from '../invent.js';
import { Status, Type, remainder, round, type Books, type Discount, type Invoice } from './books.js';
import { addProduct } from './catalog.js';
import { buildDocument } from './documents.js';
import { close, createInvoice, validate } from './invoicing.js';
import { createCustomer } from './other-routes.js';
import { makeCredit, pay, useAsLine, useAsPayment } from './settlement.js';
import type { Reply } from './shapes.js';

const WORK = [
  'Consulting',
  'On-site training',
  'Managed hosting',
  'Support hours',
  'Network survey',
  'Label printer',
  'Design &amp; <b>layout</b>',
];
const TOWNS = [
  ['69002', 'Lyon'],
  ['44000', 'Nantes'],
  ['59000', 'Lille'],
  ['33000', 'Bordeaux'],
] as const;

/** A register number, and the French VAT number that follows from it. */
function toCompanyNumbers(siren: number): Reply {
  const key = String((12 + 3 * (siren % 97)) % 97).padStart(2, '0');
  return { idprof1: String(siren), tva_intra: `FR${key}${siren}` };
}

/** Fills the books with exactly `count` invoices. The first ones show each kind and state once. */
export function seed(books: Books, count: number): void {
  const dice = createDice(22);
  const customerCount = Math.min(400, Math.max(6, Math.ceil(count / 8)));
  for (let index = 0; index < customerCount; index++) {
    const name = index === 1 ? AWKWARD_NAME : companyName(index);
    const [zip, town] = dice.pick(TOWNS);
    const address = { address: `${dice.int(1, 90)} rue des Tilleuls`, zip, town, country_code: 'FR' };
    const numbers = toCompanyNumbers(900_000_001 + index);
    const { id } = createCustomer(
      books,
      { name, email: emailFor(name), ...address, ...numbers },
      books.midnight('2026-01-05'),
    );
    books.contacts.set(books.next('contact'), {
      lastname: 'Accounts payable',
      firstname: '',
      email: emailFor(name),
      socid: String(id),
    });
  }
  addProduct(books, { ref: 'HOSTING', label: 'Managed hosting', type: 1, price: 30, tva_tx: 20, status: 1 });
  addProduct(books, { ref: 'PRINTER', label: 'Label printer', type: 0, price: 149, tva_tx: 20, status: 1 });
  for (const customerId of [1, 2, 3]) {
    const lines = [
      {
        id: '1',
        desc: 'Managed hosting',
        subprice: '30.00000000',
        qty: '1',
        tva_tx: '20.0000',
        product_type: '1',
      },
    ];
    books.orders.set(books.next('order'), { customerId, title: books.nextRef('CO', BUSY_DAY), lines });
    books.templates.set(customerId, { customerId, title: `Monthly hosting ${customerId}`, lines });
  }

  function line(currency: unknown): Reply {
    const yen = currency === 'JPY';
    return {
      desc: dice.pick(WORK),
      multicurrency_subprice: yen ? dice.int(20, 900) * 100 : dice.int(1500, 90_000) / 100,
      qty: dice.int(1, 5),
      tva_tx: yen ? 10 : dice.pick([20, 20, 10, 5.5]),
      remise_percent: dice.chance(0.1) ? 10 : 0,
      product_type: 1,
    };
  }
  function draft(input: Reply = {}): Invoice {
    const date = books.midnight(issueDay(dice));
    const lines = Array.from({ length: dice.int(2, 4) }, () => line(input.multicurrency_code));
    const terms = { cond_reglement_id: dice.pick([2, 2, 4, 11]), mode_reglement_id: 2 };
    return createInvoice(
      books,
      { socid: dice.int(1, customerCount), date, lines, ...terms, ...input },
      date + 36_000,
    );
  }
  function issued(invoice: Invoice): Invoice {
    validate(books, invoice, invoice.createdAt);
    buildDocument(books, invoice);
    return invoice;
  }
  const open = (input?: Reply): Invoice => issued(draft(input));
  function paid(invoice: Invoice, part = 1): void {
    const foreign = invoice.rate !== 1;
    const amount = round(remainder(invoice, foreign) * part, invoice.currency === 'JPY' ? 0 : 2);
    const at = books.midnight(addDays(invoice.day, dice.int(0, 5)));
    const details = {
      at,
      mode: dice.pick(['VIR', 'VIR', 'CB', 'PRE']),
      number: `TR-${dice.int(10_000, 99_999)}`,
      externalRef: '',
    };
    pay(books, details, [{ invoice, amount, foreign }], true);
  }
  const single = (type: number, socid: number, desc: string, subprice: number): Invoice =>
    open({ type, socid, lines: [{ desc, subprice, qty: 1, tva_tx: 20, product_type: 1 }] });
  function credit(socid: number): void {
    const note = single(Type.creditNote, socid, 'Goodwill for a late delivery', 10);
    makeCredit(books, note, note.createdAt);
    close(note);
  }
  const lastDiscount = (): Discount[] => [...books.discounts.values()].slice(-1);

  const showcase: (() => unknown)[] = [
    () => {
      const lines = [299.33, 179.33, 99.34].map((subprice, index) => ({
        desc: WORK[index],
        subprice,
        qty: 1,
        tva_tx: 20,
        product_type: 1,
      }));
      const invoice = open({
        socid: 1,
        date: books.midnight(BUSY_DAY),
        lines,
        ref_ext: 'shop/1001',
        note_public: 'Thank you for your <b>order</b>.',
      });
      invoice.contacts.push({ id: 1, role: 'BILLING', source: 'external' });
    },
    () => paid(open({ socid: 2 }), 0.4),
    () => paid(open()),
    () => draft(),
    () => paid(open({ multicurrency_code: 'USD' }), 0.4),
    () => open({ multicurrency_code: 'JPY' }),
    () => credit(1),
    () => {
      const invoice = open({ socid: 1 });
      for (const discount of lastDiscount()) useAsPayment(books, invoice, discount);
    },
    () => paid(single(Type.deposit, 3, 'Deposit on the works', 25)),
    () => {
      const invoice = draft({ socid: 3 });
      for (const discount of lastDiscount()) useAsLine(books, invoice, discount);
      issued(invoice);
    },
    () => credit(1),
    () => paid(single(Type.deposit, 1, 'Deposit on the next order', 200)),
    () => single(Type.creditNote, 2, 'Returned printer', 80),
    () => (open({ close_code: 'abandon', close_note: 'Raised in error' }).status = Status.abandoned),
    () => (open({ close_code: 'badcustomer' }).status = Status.abandoned),
    () => open({ socid: 4 }),
    () => open({ socid: 4, type: Type.replacement, fk_facture_source: books.last('invoice') }),
    () => open({ type: Type.proforma }),
    () => open({ type: Type.situation, situation_cycle_ref: 1, situation_counter: 1 }),
    () => (open().dueDay = null),
    () => paid(open(), 1.1),
    () => {
      const invoice = open();
      paid(invoice, 0.98);
      close(invoice, 'discount_vat', 'Early payment');
    },
  ];
  const currency = (): Reply => ({
    multicurrency_code: dice.chance(0.85) ? 'EUR' : dice.pick(['USD', 'JPY']),
  });
  const everyday = [
    () => draft(currency()),
    () => paid(open(currency()), 0.5),
    ...Array.from({ length: 4 }, () => () => open(currency())),
    ...Array.from({ length: 4 }, () => () => paid(open(currency()))),
  ];
  for (let index = 0; index < count; index++) (showcase[index] ?? dice.pick(everyday))();
}
