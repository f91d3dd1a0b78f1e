import { centerTotal, itemTotal, type CreditNote, type Payment } from './books.js';
import { currencyRef, customerRef, itemRef, jobTotal, stored, taxed } from './invoice-views.js';
import type { View } from './search.js';
import { SITE } from './setup.js';

export const paymentView: View<Payment> = {
  listed: ['ID', 'Payment'],
  columns: {
    ...stored<Payment>('ID', 'Notes', 'DateModified'),
    Payment: ({ method, Status, Payment }) => ({
      PaymentMethod: { ID: method.ID, Name: method.Name },
      Status,
      ...Payment,
    }),
    Invoices: ({ shares }) =>
      shares.map(({ invoice: { ID, customer, jobs }, Amount }) => ({
        Invoice: {
          ID,
          Customer: customerRef(customer),
          // A getter, because a search by invoice reads this column for every payment and never needs the job totals.
          get Jobs(): object[] {
            return jobs.map((job) => ({
              ID: job.ID,
              Site: SITE,
              Comment: '',
              Description: job.Description,
              Total: jobTotal(job),
            }));
          },
          Currency: currencyRef(customer),
        },
        Amount,
      })),
  },
};

export const creditNoteView: View<CreditNote> = {
  listed: ['ID', 'Customer', 'InvoiceNo', 'Jobs', 'Stage', 'Total'],
  columns: {
    ...stored<CreditNote>(
      'ID',
      'Type',
      'DateIssued',
      'Stage',
      'PerItem',
      'OrderNo',
      'Description',
      'Notes',
      'DateCreated',
      'DateModified',
    ),
    Customer: ({ invoice: { customer } }) => ({
      ...customerRef(customer),
      Phone: customer.Phone,
      Address: customer.Address,
    }),
    InvoiceNo: (note) => note.invoice.ID,
    Jobs: (note) => note.invoice.jobs.map((job) => ({ ID: job.ID, Site: SITE, Total: taxed(jobTotal(job)) })),
    CostCenters: ({ claims, PerItem }) =>
      claims.map(({ center, quantities, ExTax, IncTax }) => ({
        ID: center.ID,
        Name: center.Name,
        JobID: center.job.ID,
        CostCenter: center.account,
        Total: centerTotal(center),
        Claim: { ExTax, IncTax },
        Items: center.items
          .filter((item) => PerItem && quantities.has(item.ID))
          .map((item) => ({
            ID: item.ID,
            Item: itemRef(item),
            Quantity: { Total: item.quantity, Claimed: quantities.get(item.ID) },
            Total: itemTotal(center, item, quantities.get(item.ID)),
          })),
      })),
    Total: (note) => ({ ...taxed(note.total), ReverseChargeTax: 0 }),
  },
};
