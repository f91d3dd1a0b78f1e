import { addDays, AWKWARD_NAME, companyName, createDice, emailFor, issueDay, type Dice } from '../invent.js';
import { Books, link, reversePayment } from './books.js';
import { DUE_DAYS, remainingDue, type Account, type Invoice, type Payment, type Profile } from './model.js';
import { CHARGES_BY_RATE, EXTRAS, GOODWILL, PLANS, UNTAXED_CHARGE } from './services.js';

interface Scene {
  books: Books;
  dice: Dice;
  account: Account;
  invoice: Invoice;
  at: string;
}

const CONTACTS = ['Robin Vale', 'Sam Okoro', 'Dana Whitlock', 'Kim Arden', 'Lee Marchetti'];

function pay(scene: Scene, cents: number, fields: Partial<Payment> = {}): Payment {
  const { books, dice, account, invoice, at } = scene;
  const means = dice.chance(0.5)
    ? { type: 'credit card', methodId: 100 + account.id, message: 'Successful.' }
    : { type: dice.pick(['check', 'wire', 'cash']), methodId: null, message: `Ref ${dice.int(1000, 9999)}` };
  const payment = books.addPayment(account, { ...means, cents, success: true, at, ...fields });
  // Guess: a declined payment makes no deposit.
  if (payment.success) books.apply(invoice, books.addDeposit(account, payment), at);
  return payment;
}

function goodwill({ books, account, at }: Scene, description: string): ReturnType<Books['addDiscount']> {
  return books.addDiscount(account, GOODWILL, { cents: 1500, description, at });
}

const leaveOpen = (): void => undefined;
const payInFull = (scene: Scene): void => void pay(scene, remainingDue(scene.invoice));

/** What becomes of each invoice, in turn. Their number is prime, so that every account meets all of them. */
const FATES: ((scene: Scene) => unknown)[] = [
  leaveOpen,
  payInFull,
  (scene) => pay(scene, 2000),
  ({ books, account, invoice, at }) => books.voidInvoice(account, invoice, at),
  (scene) => scene.books.apply(scene.invoice, goodwill(scene, 'Outage credit'), scene.at),
  (scene) => pay(scene, remainingDue(scene.invoice) + 2500),
  ({ invoice }) => (invoice.frozen = true),
  (scene) => goodwill(scene, 'Referral credit'),
  (scene) =>
    reversePayment(scene.account, pay(scene, 3000, { type: 'check', methodId: null }), scene.invoice.dueDate),
  (scene) => pay(scene, 4000, { type: 'credit card', methodId: 99, message: 'Declined.', success: false }),
  ({ books, account, invoice, at }) => {
    const [debit] = invoice.debits.slice(-1);
    if (debit) books.apply(invoice, books.reverseDebit(account, debit, at), at);
  },
  (scene) => {
    pay(scene, 1250);
    payInFull(scene);
  },
  payInFull,
];

export function seedBooks(invoices: number, accounts: number): Books {
  const books = new Books();
  const dice = createDice(5);
  for (let index = 0; index < accounts; index++) books.addAccount(profile(index));
  for (let index = 0; index < invoices; index++) {
    const account = books.accounts[index % accounts];
    if (!account) break;
    const invoice = bill(books, dice, account, index);
    const at = `${addDays(invoice.date, dice.int(0, 6))} ${dice.int(10, 23)}:${dice.int(10, 59)}:07`;
    FATES[index % FATES.length]?.({ books, dice, account, invoice, at });
  }
  for (const [index, account] of books.accounts.entries()) {
    const parent = books.accounts[index - 1];
    if (parent && index % 5 === 2) adopt(parent, account);
    if (index % 4 === 0) {
      books.addDebit(account, UNTAXED_CHARGE, {
        cents: 4500,
        description: 'Cable repair',
        at: '2026-12-18 14:05:00',
      });
    }
  }
  return books;
}

function bill(books: Books, dice: Dice, account: Account, index: number): Invoice {
  const date = issueDay(dice);
  const at = `${date} 01:48:46`;
  const debits = [];
  if (index === 0) {
    // The taxes of these lines add up to 115.61, where 20 % of their sum is 115.60.
    const service = CHARGES_BY_RATE.get(20) ?? UNTAXED_CHARGE;
    const lines = { 'Site survey': 29933, 'Mast installation': 17933, Cabling: 9934 };
    for (const [description, cents] of Object.entries(lines)) {
      debits.push(books.addDebit(account, service, { cents, description, at }));
    }
  } else {
    debits.push(books.addDebit(account, dice.pick(PLANS), { at }));
    for (let extras = dice.int(0, 2); extras > 0; extras--) {
      const service = dice.pick(EXTRAS);
      debits.push(
        books.addDebit(account, service, { at, quantity: dice.int(1, 3), description: service.name }),
      );
    }
  }
  const dueDate = addDays(date, dice.pick([DUE_DAYS, DUE_DAYS, 30]));
  return books.addInvoice(account, { debits, date, dueDate, automatic: index % 3 !== 0 });
}

/** Guess: a child invoice belongs to a sub-account of its master's account. */
function adopt(parent: Account, account: Account): void {
  parent.subAccounts.push(account.id);
  const [master, child] = [parent, account].map(({ invoices }) =>
    invoices.find((row) => remainingDue(row) > 0),
  );
  if (master && child) link(master, child);
}

function profile(index: number): Profile {
  const name = index === 1 ? AWKWARD_NAME : companyName(index);
  const phones = { work: { number: `20255501${String(index % 100).padStart(2, '0')}`, extension: null } };
  return {
    name,
    typeId: 1 + (index % 2),
    statusId: 1,
    contact: {
      name: CONTACTS[index % CONTACTS.length] ?? name,
      role: 'Accounts payable',
      email: index % 7 === 6 ? null : emailFor(name),
      phones,
      categories: [2],
    },
    addresses: [
      {
        address_type_id: 1,
        line1: `${10 + index} Lakeshore Road`,
        line2: '',
        city: 'Madison',
        state: 'Wisconsin',
        county: 'Dane Co.',
        zip: '53703',
        country: 'US',
        latitude: null,
        longitude: null,
      },
    ],
  };
}
