import { createDice } from '../invent.js';
import { COUNTRIES, europeanCustomers, PARENT } from '../year/business.js';
import { centsPaid, pickSome, playYear, type Sale } from '../year/play.js';
import { balanceDue, Books, type Habits, type Invoice, type Job } from './books.js';
import { createCustomer } from './customers.js';
import { createInvoice } from './invoicing.js';
import { addCenter, addItem, addSection, createJob } from './jobs.js';
import { UNBILLED_JOBS } from './seed.js';
import { LETTERHEAD, type Seller } from './seller.js';
import { createCreditNote, createPayment } from './settling.js';
import { BANK_TRANSFER, COMPANY, SITE, VAT } from './setup.js';

const { name, address, bankAccount } = PARENT;

export const YEAR_SELLER: Seller = {
  company: {
    ...COMPANY,
    Name: name,
    Email: PARENT.email,
    Timezone: 'Europe/Paris',
    TimezoneOffset: '+01:00',
    Currency: 'EUR',
    Country: 'France',
    TaxName: 'VAT',
    Phone: PARENT.phone,
    Website: '',
    Address: { Line1: address.street, Line2: '' },
    EIN: PARENT.taxId,
    CompanyNo: PARENT.registrationId,
    Banking: {
      ...LETTERHEAD.Banking,
      ...{ BranchCode: '', AccountNo: '', AccountName: name },
      ...{ IBAN: bankAccount.iban, SwiftCode: bankAccount.bic },
    },
  },
  documents: { seller: PARENT, taxRates: [20], zeroRates: [{ category: 'Z' }] },
};

/** By cost centre: the job's name, and a part with its price. */
const WORK = [
  { id: 1, job: 'Maintenance visit', part: ['UPS-15', 'Backup battery, 1500 VA', 212.5] },
  { id: 2, job: 'Server room power', part: ['RCD-40', 'Safety switch, 40 A', 68.45] },
  { id: 3, job: 'Solar supply for a relay mast', part: ['PV-440', 'Solar panel, 440 W', 249.35] },
  { id: 4, job: 'Office cabling', part: ['CAT6-B', 'Cat 6 cable, box', 179.3] },
] as const;

/** The demo's year: installation jobs in France. */
export function seedYear(count: number, lastDay: string, habits: Habits): Books {
  const books = new Books(habits);
  const dice = createDice(2);
  const customers = europeanCustomers([0, 3, 2, 13, 1, 15, 11, 12, 6], count);

  function addJob(customer: number, isLarge: boolean): Job {
    const work = pickSome(dice, WORK, 2);
    const Name = work[0]?.job ?? '';
    const job = createJob(books, { Type: 'Project', Customer: customer + 1, Site: SITE.ID, Name });
    const section = addSection(books, job);
    for (const { id, part } of work) {
      const center = addCenter(books, job, section, { CostCenter: id, Total: { TaxCode: VAT.ID } });
      for (const [PartNo, Description, price] of [['LAB-01', 'Technician, per hour', 72] as const, part]) {
        const Total = { Qty: dice.int(2, 7) * (isLarge ? 3 : 1) };
        addItem(books, center, { Type: 'Material', PartNo, Description, SellPriceExDiscount: price, Total });
      }
    }
    return job;
  }
  const bill = (sale: Sale, job: Job, fields: Partial<Parameters<typeof createInvoice>[1]>): Invoice =>
    createInvoice(books, {
      Jobs: [job.ID],
      PaymentTerms: { DueDate: sale.dueOn },
      OrderNo: sale.purchaseOrder ?? '',
      Description: `<div>${job.Name}</div>`,
      ...fields,
    });
  const billNewJob = (sale: Sale, Stage: 'Approved' | 'Pending'): Invoice =>
    bill(sale, addJob(sale.customer, sale.isLarge), { PerItem: true, Stage });
  const approvedToday = (): { Stage: 'Approved'; DateIssued: string } => ({
    Stage: 'Approved',
    DateIssued: books.today(),
  });

  playYear<Invoice>(
    {
      customers,
      termDays: 30,
      shift: 4,
      takesAnyAmount: true,
      addCustomer(company) {
        const { ID } = createCustomer(books, {
          CompanyName: `${company.name} ${company.legalForm}`,
          EIN: company.taxId,
          CompanyNumber: company.registrationId,
          Email: company.email.replace('accounts', 'travaux'),
          Phone: `+${company.phone}`,
          Address: {
            Address: company.street,
            City: company.city,
            PostalCode: company.postalCode,
            Country: COUNTRIES[company.countryCode],
          },
        });
        if (ID <= UNBILLED_JOBS) addJob(ID - 1, false);
      },
      draft: (sale) => void billNewJob(sale, 'Pending'),
      askDeposit(sale) {
        const job = addJob(sale.customer, true);
        const CostCenters = job.centers.map(({ ID }) => ({ ID, Claim: { Percent: 30 } }));
        return bill(sale, job, { Type: 'Deposit', CostCenters });
      },
      issue: (sale, deposit) =>
        deposit?.jobs[0] ? bill(sale, deposit.jobs[0], {}) : billNewJob(sale, 'Approved'),
      pay(invoices, receipt) {
        createPayment(books, {
          Payment: {
            PaymentMethod: BANK_TRANSFER.ID,
            DepositAccount: BANK_TRANSFER.AccountNo,
            Date: receipt.day,
            CheckNo: receipt.reference,
          },
          Invoices: invoices.map((invoice) => ({
            Invoice: invoice.ID,
            Amount: centsPaid(Math.round(balanceDue(invoice) * 100), receipt) / 100,
          })),
        });
      },
      credit(invoice) {
        const CostCenters = invoice.claims.slice(0, 1).map(({ center }) => ({
          ID: center.ID,
          Items: center.items.slice(0, 1).map(({ ID }) => ({ ID, Quantity: 1 })),
        }));
        createCreditNote(books, invoice, { Type: 'Credit', PerItem: true, CostCenters, ...approvedToday() });
      },
      cancel: (invoice) =>
        void createCreditNote(books, invoice, { Type: 'Void', CostCenters: [], ...approvedToday() }),
    },
    count,
    lastDay,
  );
  return books;
}
