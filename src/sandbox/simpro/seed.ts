import { addDays, AWKWARD_NAME, companyName, createDice, emailFor, issueDay, type Dice } from '../invent.js';
import { balanceDue, Books, scale, type Customer, type Habits, type Invoice, type Job } from './books.js';
import { createCustomer } from './customers.js';
import { createInvoice, createRetainage } from './invoicing.js';
import { addCenter, addItem, addSection, createJob } from './jobs.js';
import { createCreditNote, createPayment } from './settling.js';
import { ACCOUNTS, BANK_TRANSFER, GST, PAYMENT_TERMS, SITE, type Currency } from './setup.js';

const PEOPLE = [
  ['Mia', 'Okafor'],
  ['Tomas', 'Lindqvist'],
  ['Priya', 'Raman'],
] as const;
const FOREIGN: Partial<Record<number, Currency>> = { 3: 'JPY', 5: 'NZD', 7: 'USD' };
const WORK = [
  'Switchboard upgrade',
  'Solar installation',
  'Office fit-out',
  'Annual safety check',
  'Warehouse lighting',
];
const PARTS = [
  ['LAB-01', 'Electrician, per hour', 115],
  ['RCD-40', 'Safety switch, 40 A', 68.45],
  ['LED-12', 'LED panel, 1200 mm', 89.9],
  ['PV-440', 'Solar panel, 440 W', 249.33],
  ['CAT6-B', 'Cat 6 cable, box', 179.33],
] as const;

type Fields = Omit<Parameters<typeof createInvoice>[1], 'Jobs'>;

/** What a story can do. Each story is about one job. */
interface Scene {
  books: Books;
  job: Job;
  bill: (fields?: Fields) => Invoice;
  claim: (Percent: number) => Fields['CostCenters'];
  pay: (percent: number, ...invoices: Invoice[]) => void;
  credit: (invoice: Invoice, Type: 'Credit' | 'Void') => void;
}

/** Told in turn, so that twenty invoices already show every kind and state. The number is how many a story makes. */
const STORIES: [number, (scene: Scene) => unknown][] = [
  [1, ({ bill, pay }) => pay(40, bill({ PerItem: true }))],
  [1, ({ bill }) => bill({ PerItem: true })],
  [1, ({ bill, pay }) => pay(100, bill())],
  [1, ({ bill }) => bill({ Stage: 'Pending', PerItem: true })],
  [
    2,
    ({ bill, claim, pay }) => {
      pay(100, bill({ Type: 'Deposit', CostCenters: claim(25) }));
      bill();
    },
  ],
  [1, ({ bill, credit }) => credit(bill(), 'Void')],
  [1, ({ bill, credit }) => credit(bill({ PerItem: true }), 'Credit')],
  [1, ({ bill, claim }) => bill({ Type: 'RequestForClaim', CostCenters: claim(50) })],
  [
    2,
    ({ books, job, bill, claim, pay }) => {
      const Retainage = [
        { JobID: job.ID, ExTax: scale(job, job.centers[0]?.items[0]?.listPrice ?? 0, 10, 100) },
      ];
      pay(100, bill({ Type: 'ProgressInvoice', CostCenters: claim(60), Retainage }));
      createRetainage(books, { Job: job.ID });
    },
  ],
  [
    2,
    ({ bill, claim, pay }) =>
      pay(
        100,
        bill({ Type: 'ProgressInvoice', CostCenters: claim(30) }),
        bill({ Type: 'ProgressInvoice', CostCenters: claim(45) }),
      ),
  ],
  [
    1,
    ({ books, job, bill }) => {
      Object.assign(bill(), { jobs: [], template: job });
      books.jobs.delete(job.ID);
    },
  ],
  [1, ({ bill, pay }) => pay(105, bill({ PerItem: true }))],
  [1, ({ bill }) => bill({ LatePaymentFee: true, AccountingCategory: 1 })],
];

/** How many jobs are left with nothing claimed, for a new user to invoice. They are the first ones, from id 5001. */
export const UNBILLED_JOBS = 6;

export function seedBooks(invoiceCount: number, habits: Habits): Books {
  const books = new Books(habits);
  const dice = createDice(20_260_002);
  books.frozenAt = '2026-02-02T09:00:00+10:00';
  const customers = Array.from({ length: Math.max(10, Math.ceil(invoiceCount / 8)) }, (_, index) =>
    inventCustomer(books, index),
  );
  for (let index = 0; index < UNBILLED_JOBS; index++)
    inventJob(books, dice, customers[index >> 1] as Customer);
  for (let turn = 0; books.invoices.size < invoiceCount; turn++) {
    const story = STORIES[turn % STORIES.length];
    if (!story || books.invoices.size + story[0] > invoiceCount) continue;
    books.frozenAt = `${issueDay(dice)}T10:30:00+10:00`;
    const customer = customers[turn] ?? dice.pick(customers);
    story[1](setScene(books, dice, inventJob(books, dice, customer)));
  }
  books.frozenAt = undefined;
  return books;
}

function inventCustomer(books: Books, index: number): Customer {
  const person = index % 4 === 2 ? PEOPLE[index >> 2] : undefined;
  const name = person?.join(' ') ?? (index === 1 ? AWKWARD_NAME : companyName(index));
  return createCustomer(books, {
    // Real names can carry a stray space.
    ...(person
      ? { GivenName: person[0], FamilyName: person[1] }
      : { CompanyName: index === 4 ? `${name} ` : name, EIN: String(11_000_000_000 + index) }),
    Email: emailFor(name),
    Phone: `07 5550 ${String(index % 10_000).padStart(4, '0')}`,
    Address: {
      Address: `${index + 1} Wattle Street`,
      City: 'Brisbane',
      State: 'QLD',
      PostalCode: '4000',
      Country: 'Australia',
    },
    Profile: { Currency: FOREIGN[index % 12] ?? books.habits.homeCurrency },
  });
}

function inventJob(books: Books, dice: Dice, customer: Customer): Job {
  const Name = dice.pick(WORK);
  const job = createJob(books, {
    Type: 'Project',
    Customer: customer.ID,
    Site: SITE.ID,
    Name,
    Description: `<div>${Name}</div>`,
  });
  const section = addSection(books, job);
  for (let centers = dice.int(1, 2); centers > 0; centers--) {
    const center = addCenter(books, job, section, {
      CostCenter: dice.pick(ACCOUNTS).ID,
      Total: { TaxCode: GST.ID },
    });
    for (let items = dice.int(1, 3); items > 0; items--) {
      const [PartNo, Description, price] = dice.pick(PARTS);
      addItem(books, center, {
        Type: 'Material',
        PartNo,
        Description,
        SellPriceExDiscount: customer.currency === 'JPY' ? Math.round(price * 100) : price,
        Discount: dice.chance(0.2) ? 10 : 0,
        Total: { Qty: dice.int(2, 12) },
      });
    }
  }
  return job;
}

function setScene(books: Books, dice: Dice, job: Job): Scene {
  return {
    books,
    job,
    claim: (Percent) => job.centers.map(({ ID }) => ({ ID, Claim: { Percent } })),
    bill(fields) {
      const invoice = createInvoice(books, {
        Jobs: [job.ID],
        PaymentTermID: dice.pick(PAYMENT_TERMS).PaymentTermID,
        OrderNo: `PO-${dice.int(1000, 9999)}`,
        Description: `<div><strong>${job.Name}</strong></div><div>Labour &amp; materials</div>`,
        Notes: '<p>Thank you for your business.</p>',
        ...fields,
      });
      invoice.customValues.set(1, dice.pick(['North', 'South']));
      return invoice;
    },
    pay(percent, ...invoices) {
      createPayment(books, {
        Payment: {
          PaymentMethod: BANK_TRANSFER.ID,
          DepositAccount: BANK_TRANSFER.AccountNo,
          Date: addDays(books.today(), dice.int(0, 7)),
          CheckNo: `EFT-${dice.int(10_000, 99_999)}`,
        },
        Invoices: invoices.map((invoice) => ({
          Invoice: invoice.ID,
          Amount: scale(job, balanceDue(invoice), percent, 100),
        })),
      });
    },
    credit(invoice, Type) {
      const CostCenters = invoice.claims
        .slice(0, 1)
        .map(({ center, ExTax }) => ({ ID: center.ID, Claim: { ExTax: scale(job, ExTax, 20, 100) } }));
      createCreditNote(books, invoice, {
        Type,
        Stage: 'Approved',
        DateIssued: books.today(),
        CostCenters: Type === 'Void' ? [] : CostCenters,
      });
    },
  };
}
