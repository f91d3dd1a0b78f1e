import { createDice } from '../invent.js';
import { COUNTRIES, europeanCustomers, PARENT, type Company } from '../year/business.js';
import { playYear } from '../year/play.js';
import {
  blankInvoice,
  blankItem,
  emptyBooks,
  now,
  recompute,
  type Books,
  type Client,
  type Invoice,
} from './model.js';
import { DOCUMENT_SETTINGS } from './seller.js';

export const YEAR_SETTINGS = { currency: 'EUR', documents: { ...DOCUMENT_SETTINGS, seller: PARENT } };

const PLANS = [
  ['Managed server, one month', 349],
  ['Private cloud, one month', 690],
  ['Virtual server, one month', 89],
] as const;
const EXTRAS = [
  ['Off-site backup, 500 GB', 35],
  ['Domain renewal', 14],
  ['Wildcard TLS certificate', 89],
] as const;
const CONTACTS = ['Camille Roux', 'Julien Faure', 'Inès Lambert', 'Marc Tissot', 'Léa Garnier', 'Hugo Blanc'];

function toClient(company: Company, id: number): Client {
  const contact = CONTACTS[id % CONTACTS.length] ?? '';
  const [name = '', surname = ''] = contact.split(' ');
  return {
    currency: 'EUR',
    taxRate: company.countryCode === 'FR' ? 20 : 0,
    taxationType: 'exclusive',
    taxfree: false,
    user: {
      ...{ id, name, surname, full_name: contact, lang: 'en', type: 'corporate', identity: null },
      company_name: company.name.toUpperCase(),
      company_tax_number: company.taxId,
      company_tax_office: company.city,
      email: company.email,
      phone: company.phone,
      address: {
        country_code: company.countryCode,
        country_name: COUNTRIES[company.countryCode],
        city: company.city,
        state: '',
        detail: company.street,
        zipcode: company.postalCode,
      },
    },
  };
}

/** The demo's year: monthly hosting in Europe. */
export function seedYear(count: number, lastDay: string): Books {
  const books: Books = { ...emptyBooks([]), home: { currency: 'EUR', countryCode: 'FR' } };
  const dice = createDice(468);
  playYear<Invoice>(
    {
      customers: europeanCustomers([0, 5, 14, 7, 10, 12, 8, 4, 9, 15], count),
      termDays: 14,
      shift: 7,
      isRecurring: true,
      addCustomer(company) {
        const id = books.clients.size + 1;
        books.clients.set(id, toClient(company, id));
      },
      issue({ customer, dueOn }) {
        const invoice = blankInvoice(books, books.clients.get(customer + 1) as Client, now());
        invoice.due_date = `${dueOn} 23:59:59`;
        const plan = PLANS[customer % PLANS.length] ?? PLANS[0];
        for (const [description, amount] of dice.chance(0.4) ? [plan, dice.pick(EXTRAS)] : [plan])
          invoice.items.push({ ...blankItem(books, invoice), description, amount, total: amount });
        recompute(invoice);
        books.invoices.set(invoice.id, invoice);
        return invoice;
      },
      pay(invoices) {
        for (const invoice of invoices) {
          const method = invoice.user.id % 2 === 0 ? 'Stripe' : 'Bank Transfer';
          Object.assign(invoice, { status: 'paid', payment_date: now(), payment_method: method });
          books.payments++;
        }
      },
      cancel: (invoice) => void (invoice.status = 'cancelled'),
    },
    count,
    lastDay,
  );
  return books;
}
