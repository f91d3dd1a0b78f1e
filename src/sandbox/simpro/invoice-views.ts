import {
  add,
  amountApplied,
  balanceDue,
  centerTotal,
  claimsOn,
  invoiceTotal,
  isPaid,
  isVoided,
  itemTotal,
  remainingQuantity,
  sum,
  unitPrice,
  withTax,
  type Amounts,
  type Claim,
  type Customer,
  type Invoice,
  type Item,
  type Job,
  type Named,
} from './books.js';
import { retentionHeld } from './invoicing.js';
import type { Columns, View } from './search.js';
import { CURRENCIES, CUSTOM_FIELDS, STATUSES } from './setup.js';

/** Columns that are stored as they are sent. */
export function stored<T>(...names: (keyof T & string)[]): Columns<T> {
  return Object.fromEntries(names.map((name) => [name, (row: T) => row[name]]));
}

export function customerRef({ ID, CompanyName, GivenName, FamilyName }: Customer): object {
  return { ID, CompanyName, GivenName, FamilyName };
}

export function currencyRef({ currency }: Customer): object {
  return { ID: currency, Name: CURRENCIES[currency].Name };
}

export function taxed({ ExTax, IncTax }: Amounts): Amounts & { Tax: number } {
  return { ExTax, Tax: add(IncTax, -ExTax), IncTax };
}

export function jobTotal(job: Job): Amounts {
  return sum(job.centers.map(centerTotal));
}

export function percentOf(part: Amounts, whole: Amounts): number {
  return whole.ExTax === 0 ? 100 : Number(((100 * part.ExTax) / whole.ExTax).toFixed(2));
}

function jobRef(job: Job): object {
  return { ID: job.ID, Description: job.Description, Total: taxed(jobTotal(job)) };
}

export function itemRef({ ID, PartNo, Name, catalogId }: Item): object {
  return { ID: catalogId ?? ID, PartNo, Name, Type: catalogId ? 'Catalog' : 'OneOff' };
}

function status(invoice: Invoice): Named {
  if (invoice.status && !invoice.AutoAdjustStatus) return invoice.status;
  if (invoice.Stage === 'Pending') return STATUSES.pending;
  return isPaid(invoice) ? STATUSES.paid : STATUSES.open;
}

function datePaid(invoice: Invoice): string {
  const days = [
    ...invoice.payments.map(({ Payment }) => Payment.Date),
    ...invoice.creditNotes.map((note) => note.DateIssued),
  ];
  return isPaid(invoice) ? (days.sort().at(-1) ?? invoice.DateIssued) : '';
}

export function customFields(invoice: Invoice): { CustomField: Named; Value: string | null }[] {
  return CUSTOM_FIELDS.map((CustomField) => ({
    CustomField,
    Value: invoice.customValues.get(CustomField.ID) ?? null,
  }));
}

/** Guesses: `Claim` is this invoice's share, and unless it bills by item, an item's `Total` is that of its whole quantity. */
export function costCenters({ claims, PerItem, template }: Invoice): Named[] {
  return claims.map(({ center, quantities, ExTax, IncTax }: Claim) => ({
    ID: center.ID,
    Name: center.Name,
    JobID: template ? null : center.job.ID,
    RecurringInvoiceID: template?.ID ?? null,
    SectionID: center.section.ID,
    CostCenter: center.account,
    Total: centerTotal(center),
    Claim: { ExTax, IncTax, Percent: percentOf({ ExTax, IncTax }, centerTotal(center)) },
    Items: center.items.map((item) => ({
      ID: item.ID,
      Item: itemRef(item),
      Quantity: {
        Total: item.quantity,
        Remaining: remainingQuantity(center, item),
        Claimed: PerItem ? (quantities.get(item.ID) ?? 0) : null,
      },
      UnitPrice: withTax(center, unitPrice(center, item), item),
      Total: itemTotal(center, item, PerItem ? (quantities.get(item.ID) ?? 0) : item.quantity),
    })),
  }));
}

const shared: Columns<Invoice> = {
  ...stored<Invoice>(
    'ID',
    'DateIssued',
    'PaymentTermID',
    'PaymentTerms',
    'Stage',
    'OrderNo',
    'AutoAdjustStatus',
    'Description',
    'Notes',
    'DateCreated',
    'DateModified',
  ),
  InternalID: (invoice) => invoice.ID + 40_000,
  Customer: (invoice) => customerRef(invoice.customer),
  Period: ({ template, DateIssued, PaymentTerms }) =>
    template ? { StartDate: DateIssued, EndDate: PaymentTerms.DueDate } : { StartDate: '', EndDate: '' },
  IsFinalClaim: ({ Type, claims, jobs }) =>
    Type === 'ProgressInvoice' &&
    jobs.every((job) => job.invoices.at(-1)?.claims === claims) &&
    claims.every(({ center }) => sum([centerTotal(center)], claimsOn(center)).ExTax === 0),
  ExchangeRate: (invoice) => invoice.customer.exchangeRate,
  Status: status,
  Total: (invoice) => ({
    ...taxed(invoiceTotal(invoice)),
    ReverseChargeTax: 0,
    AmountApplied: amountApplied(invoice),
    BalanceDue: balanceDue(invoice),
  }),
  RetainageRebate: () => '',
  IsPaid: isPaid,
  DatePaid: datePaid,
  Currency: (invoice) => invoice.customer.currency,
  CustomFields: customFields,
};

/** Guess: in this list a retainage claim is a progress invoice without cost centres. */
export const invoiceView: View<Invoice> = {
  listed: ['ID', 'Type', 'Customer', 'Jobs', 'RecurringInvoice', 'Total', 'IsPaid'],
  columns: {
    ...shared,
    ...stored<Invoice>(
      'Type',
      'ProgressClaimNumber',
      'PerItem',
      'LatePaymentFee',
      'CISDeductionRate',
      'Retainage',
    ),
    Jobs: (invoice) => invoice.jobs.map(jobRef),
    // Guess: the empty form.
    RecurringInvoice: ({ template }) => (template ? jobRef(template) : {}),
    AccountingCategory: (invoice) => invoice.category,
    IsRetainage: (invoice) => invoice.released !== undefined,
    CostCenters: costCenters,
  },
};

export const retainageView: View<Invoice> = {
  listed: ['ID', 'Customer', 'IsPaid', 'Job', 'Total'],
  columns: {
    ...shared,
    Job: (invoice) => invoice.jobs.map(jobRef)[0],
    RetainagesHeld: (invoice) => invoice.jobs.flatMap(retentionHeld),
  },
};

/** An invoice as `/jobs/{id}/invoices/` shows it: other names, a void flag, and the items' discounts. */
export const jobInvoiceView: View<Invoice> = {
  listed: ['ID', 'Type', 'DateIssued', 'Stage', 'Total'],
  columns: {
    ...stored<Invoice>(
      'ID',
      'DateIssued',
      'PaymentTerms',
      'Stage',
      'Description',
      'DateCreated',
      'DateModified',
    ),
    Type: ({ Type }) => (Type === 'ProgressInvoice' ? 'ProgressClaim' : Type),
    IsInvoicePerItem: (invoice) => invoice.PerItem,
    IsVoided: isVoided,
    IsPaid: isPaid,
    Footnote: (invoice) => invoice.Notes,
    Total: (invoice) => ({ ...invoiceTotal(invoice), Paid: amountApplied(invoice) }),
    Retention: (invoice) => sum(invoice.Retainage),
    CostCenters: (invoice) => invoice.claims.map(jobInvoiceCenter),
  },
};

function jobInvoiceCenter({ center, quantities, ExTax, IncTax }: Claim): object {
  const OneOffs = center.items.map((item) => {
    const [list, Qty] = [withTax(center, item.listPrice, item), quantities.get(item.ID)];
    return {
      ID: item.ID,
      Type: 'Material',
      Description: item.Name,
      Discount: item.discount,
      SellPrice: {
        ...withTax(center, unitPrice(center, item), item),
        ExDiscountExTax: list.ExTax,
        ExDiscountIncTax: list.IncTax,
      },
      Total: { Qty: item.quantity, Amount: itemTotal(center, item) },
      // Guess: a claim by amount or percent is not spread over the items.
      Claimed: { Current: Qty === undefined ? null : { Qty, Amount: itemTotal(center, item, Qty) } },
    };
  });
  return {
    ID: center.ID,
    CostCenter: center.account,
    JobID: center.job.ID,
    Name: center.Name,
    Total: { ...taxed(centerTotal(center)), TaxCode: center.taxCode },
    Claimed: {
      Current: { Percent: percentOf({ ExTax, IncTax }, centerTotal(center)), Amount: { ExTax, IncTax } },
    },
    Items: { Labors: [], Catalogs: [], Prebuilds: [], ServiceFees: [], OneOffs },
  };
}
