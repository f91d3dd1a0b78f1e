import { Decimal } from 'decimal.js';
import { DateTime } from 'luxon';
import { currentTime } from '../clock.js';
import { CURRENCIES, type BANK_TRANSFER, type Currency, type GST } from './setup.js';

export interface Named {
  ID: number;
  Name: string;
}

export interface Amounts {
  ExTax: number;
  IncTax: number;
}

interface Stamped {
  ID: number;
  DateCreated: string;
  DateModified: string;
}

export interface Customer extends Stamped {
  kind: 'companies' | 'individuals';
  CompanyName: string;
  GivenName: string;
  FamilyName: string;
  Email: string;
  Phone: string;
  EIN: string;
  CompanyNumber: string;
  Address: Record<string, string>;
  BillingAddress: Record<string, string>;
  notes: string;
  currency: Currency;
  exchangeRate: number;
}

export interface Item {
  ID: number;
  Name: string;
  PartNo: string;
  quantity: number;
  /** For one unit, before the discount. */
  listPrice: number;
  /** A percentage. */
  discount: number;
  /** Where it is not the cost centre's. */
  taxCode: typeof GST | undefined;
  /** Set for an item from the catalogue. Any other is a one-off. */
  catalogId?: number;
}

export interface Center extends Named {
  job: Job;
  section: Named;
  account: Named;
  taxCode: typeof GST;
  items: Item[];
}

export interface Job extends Stamped {
  Type: string;
  Name: string;
  Description: string;
  Notes: string;
  customer: Customer;
  sections: Named[];
  centers: Center[];
  invoices: Invoice[];
}

export interface Claim extends Amounts {
  center: Center;
  /** By item id; empty unless whole items were claimed. */
  quantities: Map<number, number>;
}

export interface Invoice extends Stamped {
  Type: string;
  Stage: string;
  DateIssued: string;
  PaymentTermID: number | null;
  PaymentTerms: { Days: number; Type: string; DueDate: string };
  ProgressClaimNumber: number;
  PerItem: boolean;
  OrderNo: string;
  LatePaymentFee: boolean;
  CISDeductionRate: number | null;
  AutoAdjustStatus: boolean;
  Description: string;
  Notes: string;
  Retainage: (Amounts & { JobID: number })[];
  category: Named | null;
  status: Named | null;
  customer: Customer;
  jobs: Job[];
  /** Set, with `jobs` empty, where a recurring invoice made this one. */
  template?: Job;
  claims: Claim[];
  /** Set where this invoice releases retention. */
  released?: Amounts;
  customValues: Map<number, string | null>;
  payments: Payment[];
  creditNotes: CreditNote[];
}

export interface Payment extends Stamped {
  method: typeof BANK_TRANSFER;
  Payment: { DepositAccount: string; Date: string; FinanceCharge: number; CheckNo: string; Details: string };
  /** Empty on a build outside the US. */
  Status: string;
  /** False for a pending or failed payment that the build leaves out of balances. */
  isApplied: boolean;
  Notes: string;
  shares: { invoice: Invoice; Amount: number }[];
}

export interface CreditNote extends Stamped {
  Type: string;
  Stage: string;
  DateIssued: string;
  OrderNo: string;
  Description: string;
  Notes: string;
  PerItem: boolean;
  invoice: Invoice;
  claims: Claim[];
  total: Amounts;
}

/** How one build differs from another. */
export interface Habits {
  homeCurrency: Currency;
  timeZone: string;
  /** The tax code that wins over a cost centre's, as a customer's may. */
  customerTaxCode: typeof GST | undefined;
  jobsNeedDueDate: boolean;
  /** Where a payment's `CheckNo` is cut off. */
  checkNoLength: number;
}

/** Everything that the build holds. */
export class Books {
  readonly customers = new Map<number, Customer>();
  readonly jobs = new Map<number, Job>();
  readonly invoices = new Map<number, Invoice>();
  readonly payments = new Map<number, Payment>();
  readonly creditNotes = new Map<number, CreditNote>();
  /** Set while seeding, to date records in the past. */
  frozenAt: string | undefined;
  private readonly lastIds = { customer: 0, job: 5000, part: 0, invoice: 0, payment: 0, creditNote: 900_000 };

  constructor(readonly habits: Habits) {}

  nextId(kind: keyof Books['lastIds']): number {
    return ++this.lastIds[kind];
  }

  /** To the second, with the build's own offset. */
  now(): string {
    return (
      this.frozenAt ??
      DateTime.fromMillis(currentTime(), { zone: this.habits.timeZone }).toFormat("yyyy-MM-dd'T'HH:mm:ssZZ")
    );
  }

  today(): string {
    return this.now().slice(0, 10);
  }

  stamp(kind: keyof Books['lastIds']): Stamped {
    return { ID: this.nextId(kind), DateCreated: this.now(), DateModified: this.now() };
  }
}

export function add(...values: number[]): number {
  return Number(values.reduce((total, value) => total + value, 0).toFixed(6));
}

export function sum(rows: readonly Amounts[], less: readonly Amounts[] = []): Amounts {
  const net = (key: keyof Amounts): number =>
    add(...rows.map((row) => row[key]), ...less.map((row) => -row[key]));
  return { ExTax: net('ExTax'), IncTax: net('IncTax') };
}

/** `value × factor ÷ divisor`, in whole minor units. Guess: the API gives a job's amounts in its customer's currency. */
export function scale({ customer }: Job, value: number, factor: number, divisor = 1): number {
  return new Decimal(value)
    .mul(factor)
    .div(divisor)
    .toDecimalPlaces(CURRENCIES[customer.currency].digits)
    .toNumber();
}

export function withTax(center: Center, ExTax: number, item?: Item): Amounts {
  const { Rate } = item?.taxCode ?? center.taxCode;
  return { ExTax, IncTax: add(ExTax, scale(center.job, ExTax, Rate, 100)) };
}

export function unitPrice(center: Center, item: Item): number {
  return scale(center.job, item.listPrice, 100 - item.discount, 100);
}

/** Guess: tax is rounded on each item, which is one way for a total's tax to differ from rate × net. */
export function itemTotal(center: Center, item: Item, quantity = item.quantity): Amounts {
  return withTax(center, scale(center.job, unitPrice(center, item), quantity), item);
}

export function centerTotal(center: Center): Amounts {
  return sum(center.items.map((item) => itemTotal(center, item)));
}

export function isVoided(invoice: Invoice): boolean {
  return invoice.creditNotes.some((note) => note.Type === 'Void' && note.Stage === 'Approved');
}

/** The claims that use up a cost centre. A request for claim and a voided invoice use up nothing. */
export function claimsOn(center: Center, except?: Invoice): Claim[] {
  return center.job.invoices
    .filter((invoice) => invoice !== except && invoice.Type !== 'RequestForClaim' && !isVoided(invoice))
    .flatMap((invoice) => invoice.claims.filter((claim) => claim.center === center));
}

export function remainingQuantity(center: Center, item: Item, except?: Invoice): number {
  return add(
    item.quantity,
    ...claimsOn(center, except).map((claim) => -(claim.quantities.get(item.ID) ?? 0)),
  );
}

export function invoiceTotal(invoice: Invoice): Amounts {
  return invoice.released ?? sum(invoice.claims, invoice.Retainage);
}

/** Payments only: a credit note lowers the balance without counting here. */
export function amountApplied(invoice: Invoice): number {
  const shares = invoice.payments
    .filter(({ isApplied }) => isApplied)
    .flatMap((payment) => payment.shares.filter((share) => share.invoice === invoice));
  return add(...shares.map((share) => share.Amount));
}

export function balanceDue(invoice: Invoice): number {
  const credits = invoice.creditNotes
    .filter((note) => note.Stage === 'Approved')
    .map((note) => -note.total.IncTax);
  return add(invoiceTotal(invoice).IncTax, -amountApplied(invoice), ...credits);
}

/** A voided invoice looks paid. */
export function isPaid(invoice: Invoice): boolean {
  return invoice.Stage === 'Approved' && invoice.Type !== 'RequestForClaim' && balanceDue(invoice) <= 0;
}
