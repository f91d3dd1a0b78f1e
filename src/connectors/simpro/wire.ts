import { z } from 'zod';
import { isDay } from '../../domain/day.js';
import { toDecimal } from '../../domain/decimal.js';
import { BackendError } from '../../domain/errors.js';
import { compiled } from '../compiled.js';

// Real replies break Simpro's own schema: an absent date is "", and an absent object is null, {} or [].
// So ids and amounts that decide something are required, and everything else falls back to null.

const id = z.union([
  z.int(),
  z
    .string()
    .regex(/^\d{1,15}$/)
    .transform(Number),
]);
const decimal = z
  .unknown()
  .transform(toDecimal)
  .pipe(z.string({ error: 'expected a number' }));
const maybe = <T>(schema: z.ZodType<T>): z.ZodType<T | null> => schema.nullable().catch(null);
const text = maybe(z.string().transform((value) => value.trim() || null));
const flag = z.boolean().catch(false);
const day = maybe(z.string().refine(isDay));
const instant = maybe(z.iso.datetime({ offset: true }));
const list = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);

const named = z.object({ ID: id, Name: text });
const amounts = z.object({ ExTax: decimal, IncTax: decimal });
const taxedAmounts = amounts.extend({ Tax: maybe(decimal) });
const currency = maybe(
  z.union([z.string().min(1), z.object({ ID: z.string().min(1) }).transform(({ ID }) => ID)]),
);
const party = z.object({ ID: id, CompanyName: text, GivenName: text, FamilyName: text });
const jobRef = z.object({ ID: id, Description: text, Total: maybe(taxedAmounts) });

export const identified = z.object({ ID: id });
export const newInvoice = identified.extend({ Notes: text, Total: amounts });

/** A row that lacks the column that a search needs is an error, so that it cannot pass for another record. */
const searched = z.string().nullable();
export const markedRecord = z.object({ Notes: searched });
export const markedCustomer = z.object({ Profile: markedRecord });
export const markedPayment = z.object({ Payment: z.object({ Details: searched }) });
export const creditNoteState = z.object({
  Type: z.string(),
  Stage: z.string(),
  InvoiceNo: z.union([id, z.null(), z.literal(''), z.literal(0)]),
});

const item = z.object({
  ID: id,
  Item: maybe(z.object({ ID: maybe(id), PartNo: text, Name: text, Type: text })),
  Quantity: maybe(z.object({ Total: maybe(decimal), Remaining: maybe(decimal), Claimed: maybe(decimal) })),
  UnitPrice: maybe(amounts),
  Total: maybe(amounts),
});

const costCenter = z.object({
  ID: id,
  Name: text,
  JobID: maybe(id),
  RecurringInvoiceID: maybe(id),
  SectionID: maybe(id),
  CostCenter: maybe(named),
  Total: maybe(amounts),
  Claim: maybe(amounts.extend({ Percent: maybe(decimal) })),
  Items: list(item),
});

export const invoiceHead = z.object({
  ID: id,
  Type: text,
  Customer: maybe(party),
  Jobs: list(jobRef),
  /** On the retainage route, in place of `Jobs`, `Type` and `IsRetainage`. */
  Job: maybe(jobRef),
  DateIssued: day,
  PaymentTerms: maybe(z.object({ Days: maybe(z.int()), Type: text, DueDate: day })),
  Stage: z.string(),
  Notes: text,
  Total: taxedAmounts.extend({
    ReverseChargeTax: maybe(decimal),
    AmountApplied: decimal,
    BalanceDue: decimal,
  }),
  IsRetainage: flag,
  IsPaid: flag,
  Currency: currency,
  ExchangeRate: maybe(decimal),
  OrderNo: text,
  DateCreated: instant,
  DateModified: instant,
});

/** What a row may still tell where the invoice as a whole cannot be read. */
export const invoiceRemains = invoiceHead.pick({
  ID: true,
  Customer: true,
  DateIssued: true,
  PaymentTerms: true,
  Currency: true,
});

export const invoiceCostCenters = z.object({
  PerItem: flag,
  CostCenters: list(costCenter),
  Retainage: list(z.object({ JobID: maybe(id), ExTax: maybe(decimal), IncTax: maybe(decimal) })),
  RetainageRebate: maybe(decimal),
});

export const invoiceRest = z.object({
  InternalID: maybe(z.union([z.string().min(1), z.number().transform(String)])),
  RecurringInvoice: maybe(jobRef),
  Period: maybe(z.object({ StartDate: day, EndDate: day })),
  PaymentTermID: maybe(id),
  ProgressClaimNumber: maybe(z.int()),
  IsFinalClaim: flag,
  LatePaymentFee: flag,
  CISDeductionRate: maybe(decimal),
  AccountingCategory: maybe(named),
  Status: maybe(named),
  AutoAdjustStatus: flag,
  Description: text,
  DatePaid: day,
  CustomFields: list(
    z.object({
      CustomField: named.extend({ Type: text, ListItems: z.array(z.string()).catch([]), IsMandatory: flag }),
      Value: maybe(z.union([z.string().min(1), z.number().transform(String)])),
    }),
  ),
});

export const retainagesHeld = z.object({
  RetainagesHeld: list(amounts.extend({ ProgressClaimNumber: maybe(z.int()), InvoiceID: id })),
});

/** Enough to tell whose a payment is, so that a fault in the rest of it fails only those invoices. */
export const paymentTargets = z.object({ Invoices: z.array(z.object({ Invoice: identified })) });
export const payment = z.object({
  ID: id,
  Payment: z.object({ PaymentMethod: maybe(named), Status: text, Date: day, CheckNo: text, Details: text }),
  Notes: text,
  Invoices: z.array(
    z.object({ Invoice: identified.extend({ Customer: maybe(identified) }), Amount: decimal }),
  ),
});

export const creditNoteTarget = z.object({ InvoiceNo: maybe(id) });
export const creditNote = z.object({
  ID: id,
  Type: z.string(),
  Stage: z.string(),
  DateIssued: day,
  Total: taxedAmounts,
  CostCenters: z.array(costCenter).catch([]),
});

const address = maybe(z.object({ Address: text, City: text, State: text, PostalCode: text, Country: text }));
export const customer = party.extend({ Email: text, Phone: text, Address: address, BillingAddress: address });
export const companyNumbers = identified.extend({ EIN: text, CompanyNumber: text });
export const customerProfile = identified.extend({
  Profile: maybe(z.object({ Notes: text, Currency: currency })),
});

/** An item as a job shows it, which is also how the job's view of an invoice does. */
const jobItem = z.object({
  ID: id,
  Description: text,
  LaborType: maybe(named),
  Catalog: maybe(named),
  Prebuild: maybe(named),
  ServiceFee: maybe(named),
  SellPrice: maybe(z.object({ ExTax: decimal, ExDiscountExTax: decimal })),
  Total: maybe(z.object({ Qty: decimal })),
  Claimed: maybe(z.object({ Current: z.object({ Qty: decimal }) })),
});
const jobItems = list(jobItem);
const jobCostCenter = named.extend({
  Total: maybe(amounts),
  Claimed: maybe(z.object({ Remaining: z.object({ Amount: amounts }) })),
  Items: maybe(
    z.object({
      Labors: jobItems,
      Catalogs: jobItems,
      Prebuilds: jobItems,
      ServiceFees: jobItems,
      OneOffs: jobItems,
    }),
  ),
});

export const jobInvoice = z.object({ CostCenters: list(jobCostCenter) });
export const job = z.object({ ID: id, Name: text, Customer: identified, Total: maybe(amounts) });
/** What `display=all` adds to a job. */
export const jobWork = z.object({ Sections: z.array(z.object({ CostCenters: list(jobCostCenter) })) });
export const company = z.object({
  Name: text,
  Timezone: text,
  Currency: currency,
  Country: text,
  EIN: text,
  CompanyNo: text,
  Email: text,
  Phone: text,
  Website: text,
  Address: maybe(z.object({ Line1: text, Line2: text })),
  Banking: maybe(
    z.object({
      Bank: text,
      BranchCode: text,
      RoutingNo: text,
      AccountName: text,
      AccountNo: text,
      IBAN: text,
      SwiftCode: text,
    }),
  ),
});
export const taxCode = z.object({ ID: id, Code: text, Type: text, Rate: decimal });
export const taxCodeFlags = identified.extend({ Archived: z.boolean(), ReverseTaxEnabled: flag });
export const site = named.extend({ Archived: flag });
export const ledgerAccount = named.extend({ Number: text, Archived: flag });
export const subscription = identified.extend({ Secret: text, Status: text });
export const paymentMethod = z.object({ AccountNo: text });
export const listedPaymentMethod = named.extend({ Type: text });
export const catalogItem = named.extend({
  PartNo: text,
  SellPrice: maybe(decimal),
  SalesTaxCode: maybe(identified.extend({ Rate: decimal })),
  Archived: flag,
});
export const paymentTerm = z.object({ PaymentTermID: id, PaymentTermName: text });
export const defaults = z.object({
  Financial: maybe(z.object({ Accounts: z.object({ DepositAccount: text }) })),
});
export const choice = named;

export type WireInvoice = z.infer<typeof invoiceHead>;
export type WireCostCenters = z.infer<typeof invoiceCostCenters>;
export type WireCostCenter = z.infer<typeof costCenter>;
export type WireItem = z.infer<typeof item>;
export type WireJobCostCenter = z.infer<typeof jobCostCenter>;
export type WireJobItem = z.infer<typeof jobItem>;
export type WireAmounts = z.infer<typeof amounts>;
export type WireCompany = z.infer<typeof company>;
export type WireParty = z.infer<typeof party>;
export type WirePayment = z.infer<typeof payment>;
export type WirePaymentMethod = z.infer<typeof listedPaymentMethod>;
export type WireCatalogItem = z.infer<typeof catalogItem>;
export type WireCustomer = z.infer<typeof customer>;
export type WireCreditNote = z.infer<typeof creditNote>;

/** The error names the record and the field, and never a value. */
export function parse<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const result = compiled(schema).safeParse(value);
  if (result.success) return result.data;
  const record = [what, idOf(value)].join(' ').trim();
  const field = result.error.issues[0]?.path.join('.');
  throw new BackendError(
    'BACKEND_BAD_REPLY',
    `Simpro's ${record} cannot be read${field ? `: ${field} is missing or malformed` : ''}.`,
  );
}

export function idOf(row: unknown): number | undefined {
  return compiled(identified).safeParse(row).data?.ID;
}
