import { createDice } from '../invent.js';
import { americanCustomers, SUBSIDIARY } from '../year/business.js';
import { pickSome, playYear, type Sale } from '../year/play.js';
import { Books, now, type Counterparty, type Invoice, type Status } from './books.js';
import { SELLER, type Seller } from './seller.js';

export const YEAR_SELLER: Seller = {
  merchant: {
    ...SELLER.merchant,
    name: SUBSIDIARY.name,
    email: 'billing@lakeshore.example',
    phone: '16085550199',
  },
  documents: { ...SELLER.documents, seller: { address: SUBSIDIARY.address, registrationId: 'L000142' } },
};

/** Each has its price in cents, and the most that one invoice has of it. */
const PRICE_LIST = [
  ['Remote support, one hour', 8500, 4],
  ['Call-out', 12_000, 1],
  ['Wi-Fi for an event, one day', 24_000, 2],
  ['Laptop set-up', 6500, 3],
] as const;

/** The demo's year: small jobs in Wisconsin, paid through a link. */
export function seedYear(count: number, lastDay: string): Books {
  const books = new Books();
  const dice = createDice(7031);

  function add({ customer, dueOn, purchaseOrder }: Sale, status: Status): Invoice {
    const invoice = books.addInvoice({
      counterparty: books.counterparties.get(customer + 1) as Counterparty,
      currency: 'USD',
      note: 'Thank you for your business',
      fee_bearer: 'PAYEE',
      due_date: `${dueOn}T23:59:59Z`,
      as_payment_link: true,
      reference_id: purchaseOrder ?? null,
    });
    for (const [name, minorAmount, most] of pickSome(dice, PRICE_LIST, 2))
      books.addItem(invoice, { name, minorAmount, qty: dice.int(1, most) });
    return Object.assign(invoice, { status });
  }

  playYear<Invoice>(
    {
      customers: americanCustomers([0, 3, 10, 11, 1, 5, 6, 8], count),
      termDays: 14,
      shift: 2,
      addCustomer({ name, phone, email, countryCode }) {
        const party = books.addParty({ fullname: name, phone, email, country_code: countryCode });
        books.addCounterparty({ relationship_type: 'CUSTOMER', party });
      },
      draft: (sale) => void add(sale, 'IDLE'),
      issue: (sale) => add(sale, 'ACTIVE'),
      pay(invoices) {
        for (const invoice of invoices)
          Object.assign(invoice, { status: 'PAID', paid_at: now(), updated_at: now() });
      },
      cancel: (invoice) => void Object.assign(invoice, { status: 'CANCELED', updated_at: now() }),
    },
    count,
    lastDay,
  );
  return books;
}
