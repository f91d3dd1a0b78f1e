import type { z } from 'zod';
import type { Customer, CustomerPart, CustomerParts } from '../domain/customer.js';
import type { Movement } from '../domain/entries.js';
import type { SourceFilter } from '../domain/filter.js';
import type { Invoice, InvoiceParts, InvoiceWith, Part, Want } from '../domain/invoice.js';
import type { InvoiceSort, Start } from '../domain/order.js';
import type { Problem } from '../domain/problems.js';
import type { Account } from '../domain/payments.js';
import type { Seller } from '../domain/seller.js';
import type { StateTable } from '../domain/state-table.js';
import type { CallContext } from '../upstream/call-context.js';
import type { ApiOptions, Upstream } from '../upstream/upstream.js';
import type { Catalog } from './catalog.js';
import type { OwnSnapshot } from './expectation.js';
import type { InputSupport } from './input-support.js';
import type { Guess } from './guesses.js';
import type { Writes } from './writes.js';

/** A kind of system. */
export interface Provider<Settings = unknown> {
  /** Lower case: the `provider` of the configuration, and the name of its input blocks. */
  name: string;
  title: string;
  /**
   * SDL that extends the core: `enum Provider` by the upper-case name, `union InvoiceDetails`, and at will
   * `enum InvoiceAction`, `type Query`, `type Mutation` and the inputs (by one block called `name`).
   *
   * In its own types, a field of type `Invoice` or `Customer` takes that record's key as its value; the core
   * loads it and checks access. `Money`, `InvoiceLine`, `Payment`, `Discount` and `Deposit` take domain records.
   * Mark `@staffOnly` every (nullable) field that a customer should not see.
   */
  typeDefs: string;
  /** A strict object of the provider's own keys, built from `settings.ts`. */
  settings: z.ZodType<Settings>;
  /** For a hosted service with one address. */
  defaultUrl?: string;
  /** Commented YAML for `init`: this backend's keys from `url` on, not indented. */
  exampleSettings: string;
  /** True where a live list has to read everything, so that the backend is slow without an index. */
  needsIndex?: boolean;
  /** The settings that decide which invoices are read, or how. A change to one drops the index. */
  indexDependsOn?: readonly string[];
  /** The same for settings that came with a later release: adding a name above would drop every existing index. */
  indexDependsOnIfSet?: readonly string[];
  /** The provider's own mutations, by field name. Each input has `id`, an invoice, and `idempotencyKey`. */
  mutations?: Record<string, OwnMutation>;
  createConnector(settings: Settings, host: Host): Connector;
}

export interface OwnMutation {
  /** The row of the state table that allows it. */
  action: string;
  /** True where it changes what is owed, so that it waits until the invoice has no uncertain write. */
  movesMoney?: boolean;
  /** Input fields that hold further invoice ids. The core locks and loads those too. */
  related?: readonly string[];
}

/** What the gateway lends to one backend's connector. */
export interface Host {
  backendId: string;
  /** The configured URL, with no last slash. */
  url: string;
  /** Call it once. */
  connect(options: ApiOptions): Upstream;
  /** Keeps slow-changing reference data in this process. A failure is not kept. */
  cached<T>(key: string, ttlMs: number, load: () => Promise<T>): Promise<T>;
  /** Small values that only a write's reply gives, kept for `operations.retentionDays`. For writes alone: reads work without the store. */
  memory: { get(key: string): Promise<string | undefined>; set(key: string, value: string): Promise<void> };
}

/** One result for each input, in order. An Error fails that entry alone. */
export type Batch<T> = Promise<(T | Error)[]>;

/**
 * One backend, spoken to in the domain's terms.
 *
 * A read gives each invoice's head and any parts that come with the same reply. `want` says which parts will
 * be used, so that it can ask for no more and map no more. For a part still missing the core calls its loader
 * in `parts`, or else `getInvoices` with that part wanted: one of the two must give every part.
 */
export interface Connector {
  stateTable: StateTable;
  writes: Writes;
  paymentLimits?: PaymentLimits;
  snapshot?: OwnSnapshot;
  inputs?: InputSupport;
  catalog?: Catalog;
  /** Of a new invoice whose caller names none. The core needs it to round a line that it rewrites. */
  defaultCurrency?(customer: Customer, context: CallContext): Promise<string>;

  /** The key under which an earlier release showed an invoice's first payment. Ids that hold it still find that one. */
  formerPaymentKey?: string;

  /** Whether this connector could have made the key. No other key ever reaches it. */
  isKey(type: 'Invoice' | 'Customer', key: string): boolean;
  /** The key of the customer with the backend's own id, where that differs from the id. */
  customerKeyOf?(externalId: string): string;
  timeZone(context: CallContext): Promise<string>;
  /** Makes one harmless read, and says in a few words what answered. */
  check(context: CallContext): Promise<string>;
  /** For the `check` command, once `check` has passed: tests the settings and the credentials' rights. It only reads. */
  diagnose?(context: CallContext): Promise<Diagnosis[]>;
  /** For `check --report`. */
  guesses?: readonly Guess[];

  /** Null where there is no such invoice. */
  getInvoices(keys: readonly string[], want: Want, context: CallContext): Batch<Invoice | null>;
  findInvoiceByNumber(number: string, want: Want, context: CallContext): Promise<Invoice | null>;
  listInvoices(query: InvoiceQuery, context: CallContext): Promise<InvoicePage>;
  /** The exact count in one call, or null where some of the filter cannot be pushed down exactly. */
  countInvoices?(filter: SourceFilter, context: CallContext): Promise<number | null>;
  /** A loader may rely on the head alone: the invoice can come from the index. */
  parts?: { [P in Part]?: (invoices: readonly Invoice[], context: CallContext) => Batch<InvoiceParts[P]> };
  /** Where the customer can pay each invoice. A loader may rely on the head and `status` alone. */
  payUrls?(invoices: readonly InvoiceWith<'status'>[], context: CallContext): Batch<string | null>;
  /**
   * What has happened to each invoice beside its issue, its `payments` and its closing, which the core books itself:
   * credit notes that are no invoices, and credit that moves. Without it, `amountCredited` counts as a credit note.
   */
  movements?(invoices: readonly InvoiceFigures[], context: CallContext): Batch<Movement[]>;
  /** For a provider that books payments and credit on the customer's account first. Null where it is gone. */
  getAccounts?(customerKeys: readonly string[], context: CallContext): Batch<Account | null>;
  /**
   * What the backend tells of the business that issues its invoices. The configuration fills the gaps.
   * `key` comes from `sellerKey`; without it, give the backend's usual one.
   */
  seller?(context: CallContext, key?: string): Promise<Partial<Seller>>;
  /** Which business issued the invoice, where a backend has several. It may rely on the head alone. */
  sellerKey?(invoice: Invoice): string;
  /** Null where the invoice has none. */
  pdf?(invoice: Invoice, context: CallContext): Promise<Uint8Array | null>;

  getCustomers(
    keys: readonly string[],
    want: ReadonlySet<CustomerPart>,
    context: CallContext,
  ): Batch<Customer | null>;
  /** True where `getCustomers` takes one call for many, so that a batch reads its customers ahead. */
  readsCustomersTogether?: boolean;
  /** For a provider that cannot look a customer up: stands in for one in `invoiceCreate`, and the backend judges. */
  customerForCreate?(key: string): Customer;
  listCustomers(query: CustomerQuery, context: CallContext): Promise<CustomerPage>;
  /** For a provider whose tax and registration numbers cost a call of their own, and so are not in `contact`. */
  customerNumbers?(
    customers: readonly Customer[],
    context: CallContext,
  ): Batch<{ taxId: string | null; registrationId: string | null }>;
  customerParts?: {
    [P in CustomerPart]?: (customers: readonly Customer[], context: CallContext) => Batch<CustomerParts[P]>;
  };

  /** Resolvers for fields of the provider's own types that cost a call, by type and field name. */
  fields?: Record<string, Record<string, OwnField>>;
  /**
   * Resolvers for the provider's own `Query` fields, each of which has an argument `backend: ID!`. An object
   * that one returns is shown to a customer's token only if its `customerKey` is that customer's.
   */
  queries?: Record<string, (args: never, context: CallContext) => Promise<unknown>>;

  /** One step of a walk over all invoices, for the index. Without it the index pages `listInvoices`. */
  scan?(resume: string | null, want: Want, context: CallContext, index?: IndexView): Promise<ScanStep>;
  /** Invoices changed since an instant; extra ones do no harm. `more` means too many, and starts a sweep. */
  listChanged?(since: Date, want: Want, context: CallContext): Promise<ChangedPage>;
  /**
   * Null where the signature is wrong, or no secret is configured. `pathSecret` is what follows the backend's id in
   * the URL, for a provider that cannot sign. A HEAD request comes with an empty body, and its hint is dropped.
   */
  readWebhook?(
    headers: Record<string, string | string[] | undefined>,
    body: Buffer,
    pathSecret?: string,
  ): WebhookHint | null;
}

/** What `paymentRecord` will refuse, so that a bank line's match can say so beforehand. Each text is a reason. */
export interface PaymentLimits {
  /** Set where a payment is the whole of one invoice. */
  wholeInvoiceOnly?: string;
  /** True where, of one payment's invoices, only one can get another amount than is due. */
  onePartPaymentOnly?: boolean;
  /** Set where the configuration lacks something without which a payment needs more input. */
  needsSetting?: string | undefined;
}

/** One line of the `check` command's report on a backend. */
export interface Diagnosis {
  /** A setting, such as `timeZone`, or an ability: `invoices`, `customers`, `banks`, `writing`, `PDFs`. */
  subject: string;
  /** `wrong` fails the command. `unavailable` is an ability that is missing; `unknown`, what reading cannot tell. */
  result: 'ok' | 'wrong' | 'unavailable' | 'unknown';
  /** What was found, and how to fix it. */
  message: string;
}

export type OwnField = (request: {
  /** The object that the field is on, as the connector made it. */
  parent: Record<string, unknown>;
  args: Record<string, unknown>;
  /** The invoice whose `details` this is under; undefined below one of the provider's own queries. */
  invoice: Invoice | undefined;
  context: CallContext;
}) => Promise<unknown>;

export interface InvoiceQuery {
  /** Push down what is safe. The core checks every row again. */
  filter: SourceFilter;
  sort: InvoiceSort;
  start: Start | null;
  /** How many rows the core hopes for, up to about 500. */
  limit: number;
  /** True where the core stops at `limit` matches. Else it walks to the end, and rows beyond save it a call. */
  onePage?: boolean;
  /** Ask before a further call, with the matches so far in order. Where it says yes, give those, with `more`. */
  isEnough?: ((invoices: readonly Invoice[]) => Promise<boolean>) | undefined;
  want: Want;
}

export interface InvoicePage {
  /**
   * In any order, and extra rows do no harm, but with no gap: with any invoice come all matching ones between
   * `start` and it in `invoiceOrder`. A provider that cannot sort returns everything.
   */
  invoices: Invoice[];
  /** True where more may follow. The core then asks again after the last row, so one must be past `start`. */
  more: boolean;
  /** Each invoice or stretch that could not be read: see `siftInvoices`. */
  problems?: Problem[];
}

export interface ChangedPage extends InvoicePage {
  /** The customers who, or whose accounts, have changed. */
  customerKeys?: string[];
}

export interface CustomerQuery {
  nameContains: string | undefined;
  /** Customers come in `compareKeys` order. */
  afterKey: string | null;
  limit: number;
  want: ReadonlySet<CustomerPart>;
}

/** Under the same rules as an {@link InvoicePage}. */
export interface CustomerPage {
  customers: Customer[];
  more: boolean;
  problems?: string[];
}

/** An invoice with all that the index keeps, but for its lines. */
export type InvoiceFigures = InvoiceWith<
  'status' | 'paymentStatus' | 'totals' | 'amountPaid' | 'amountCredited' | 'amountDue' | 'payments'
>;

/** Lets a walk skip the calls for what has not changed. */
export interface IndexView {
  /** The stored copies of those invoices that the index has. A walk may give one back as it is. */
  invoices(keys: readonly string[]): Promise<Map<string, InvoiceFigures>>;
  /** The keys of the stored invoices, by customer. */
  invoiceKeys(customerKeys: readonly string[]): Promise<Map<string, string[]>>;
  /** Counts the sweeps from 1, so that a walk can take quiet customers in turns. */
  sweep: number;
}

export interface ScanStep {
  invoices: Invoice[];
  /** Those that the step read. The core also reads the account of each invoice that has changed. */
  accounts?: Account[];
  /** The keys of the customers whose accounts it failed to read. The core tries those again, and reports them. */
  unreadAccounts?: string[];
  /** Where the next step starts, even after a restart. Null at the end. */
  resume: string | null;
  /** How much of the walk is done, from 0 to 1, where that is known. */
  progress?: number;
  problems?: Problem[];
}

export interface WebhookHint {
  /** Invoices to read again. */
  invoiceKeys: string[];
  /** Customers to read again, with their accounts. */
  customerKeys?: string[];
  /** True where something changed that names no invoice, such as a payment. */
  sweep: boolean;
}
