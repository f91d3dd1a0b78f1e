import { createDice } from '../invent.js';
import { americanCustomers, type Company } from '../year/business.js';
import { centsPaid, playYear } from '../year/play.js';
import { Books } from './books.js';
import { now, remainingDue, type Account, type Invoice, type Profile, type Service } from './model.js';
import { BAD_DEBT, EXTRAS, GOODWILL, PLANS } from './services.js';

interface Bill {
  account: Account;
  invoice: Invoice;
}

function toProfile({ name, legalForm, email, phone, street, city, postalCode }: Company): Profile {
  const phones = { work: { number: phone.slice(1), extension: null } };
  const place = { city, state: 'WI', county: 'Dane Co.', zip: postalCode, country: 'US' };
  return {
    name: `${name}, ${legalForm}`,
    typeId: 2,
    statusId: 1,
    contact: { name: 'Accounts payable', role: 'Billing', email, phones, categories: [2] },
    addresses: [{ address_type_id: 1, line1: street, line2: '', ...place, latitude: null, longitude: null }],
  };
}

/** The demo's year: monthly internet access in Wisconsin. */
export function seedYear(count: number, lastDay: string): Books {
  const books = new Books();
  const dice = createDice(5);
  const plans = PLANS.toSorted((a, b) => b.cents - a.cents);

  function allow({ account, invoice }: Bill, service: Service, cents: number, description: string): void {
    books.apply(invoice, books.addDiscount(account, service, { cents, description, at: now() }), now());
  }

  playYear<Bill>(
    {
      customers: americanCustomers([0, 1, 2, 3, 4, 5, 6, 7, 8, 9], count),
      termDays: 30,
      shift: 11,
      isRecurring: true,
      takesAnyAmount: true,
      addCustomer: (company) => void books.addAccount(toProfile(company)),
      issue({ customer, day, dueOn }) {
        const account = books.accounts[customer] as Account;
        const plan = plans[customer % 3 === 2 ? 1 : 0] as Service;
        const debits = (dice.chance(0.4) ? [plan, dice.pick(EXTRAS)] : [plan]).map((service) =>
          books.addDebit(account, service, { at: now(), description: service.name }),
        );
        return {
          account,
          invoice: books.addInvoice(account, { debits, date: day, dueDate: dueOn, automatic: true }),
        };
      },
      pay(bills, receipt) {
        const [{ account }] = bills as [Bill];
        const cents = centsPaid(
          bills.reduce((due, { invoice }) => due + remainingDue(invoice), 0),
          receipt,
        );
        const means = { type: 'wire', methodId: null, message: receipt.reference };
        const payment = books.addPayment(account, { ...means, cents, success: true, at: now() });
        const deposit = books.addDeposit(account, payment);
        for (const { invoice } of bills) books.apply(invoice, deposit, now());
      },
      credit: (bill) => allow(bill, GOODWILL, 1500, 'Outage credit'),
      writeOff: (bill) => allow(bill, BAD_DEBT, remainingDue(bill.invoice), 'Bad debt'),
      cancel: ({ account, invoice }) => books.voidInvoice(account, invoice, now()),
    },
    count,
    lastDay,
  );
  return books;
}
