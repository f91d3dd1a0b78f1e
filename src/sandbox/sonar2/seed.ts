import { addDays, AWKWARD_NAME, companyName, createDice, emailFor, issueDay, type Dice } from '../invent.js';
import { addAccount, addAddress } from './account-mutations.js';
import type { Books } from './books.js';
import type { Account, Debit, Discount, Invoice } from './model.js';
import { BAD_DEBT, GOODWILL, PLANS, PRODUCTS } from './setup.js';

/** Early afternoon in the instance's zone. */
const at = (day: string): string => `${day}T19:00:00+00:00`;

/** Accounts 1 and 2 never have unapplied funds. Every fifth is billed by the second company, and 3 is archived. */
export function seedBooks(books: Books, invoices: number, accountCount: number): void {
  const dice = createDice(2);
  books.time = at('2026-01-05');
  const accounts = Array.from({ length: accountCount }, (_, index) => seedAccount(books, index));
  for (let index = 0; index < invoices; index++) {
    const account = accounts[index] ?? dice.pick(accounts);
    const day = issueDay(dice);
    books.time = at(day);
    const services = [dice.pick(PLANS), ...(dice.chance(0.4) ? [dice.pick(PRODUCTS)] : [])];
    const debits = services.map((service) => {
      const quantity = dice.int(1, 3);
      return books.charge(account, service, (service.amount ?? 0) * quantity, null, quantity) as Debit;
    });
    const invoice = books.invoice(account, debits, day);
    books.time = at(addDays(day, dice.int(1, 5)));
    settle(books, invoice, index, dice);
  }
  books.time = undefined;
}

function seedAccount(books: Books, index: number): Account {
  const name = index === 1 ? AWKWARD_NAME : companyName(index);
  const phone = {
    number: `608555${String(100 + (index % 100)).padStart(4, '0')}`,
    country: 'US',
    phone_number_type_id: '1',
  };
  const account = addAccount(books, {
    name,
    company_id: index % 5 === 4 ? '2' : '1',
    primary_contact: { name, email_address: emailFor(name), phone_numbers: [phone] },
  });
  account.archived = index === 2;
  const place = { city: 'Madison', subdivision: 'US_WI', zip: '53703', country: 'US' };
  addAddress(books, account, { ...place, line1: `${index + 1} Birch Lane` }, 'PHYSICAL');
  if (index % 2 === 0) addAddress(books, account, { ...place, line1: `PO Box ${index + 100}` });
  return account;
}

/** The cases come in turn, so that a few invoices show them all. */
function settle(books: Books, invoice: Invoice, index: number, dice: Dice): void {
  const { account, remaining_due: due } = invoice;
  const reference = `${dice.int(1000, 9999)}`;
  const pay = (amount: number, payment_type = 'CHECK'): ReturnType<Books['pay']> => {
    const payment = books.pay(account, { amount, payment_type, reference });
    books.apply(payment, invoice);
    return payment;
  };
  const credit = (amount: number, service = GOODWILL): number =>
    books.apply(books.charge(account, service, amount, null) as Discount, invoice);
  const cases = [
    () => undefined,
    () => pay(due, 'CREDITCARD'),
    () => pay(Math.floor(due / 2)),
    () => books.voidInvoice(invoice),
    () => credit(1000),
    () => pay(due, 'WIRE'),
    () => books.pay(account, { amount: due, payment_type: 'CREDITCARD', status: 'FAILED' }),
    () => books.reverse(pay(due), due, 'Returned check'),
    () => pay(due + (Number(account.id) > 2 ? 500 : 0)),
    () => books.pay(account, { amount: due, payment_type: 'BANKACCOUNT', status: 'PENDING' }),
    () => pay(due, 'CREDITCARD'),
    () => credit(due, BAD_DEBT),
  ];
  cases[index % cases.length]?.();
}
