import type { CostCenterOption, PaymentMethod, Product } from '../domain/catalog.js';
import type { Customer, CustomerParts } from '../domain/customer.js';
import type { Day } from '../domain/day.js';
import type { Decimal } from '../domain/decimal.js';
import type { FieldPath } from '../domain/errors.js';
import type {
  Credit,
  Invoice,
  InvoiceKind,
  InvoiceLine,
  InvoiceWith,
  Part,
  Payment,
} from '../domain/invoice.js';
import type { Warn } from '../domain/warnings.js';
import type { CallContext } from '../upstream/call-context.js';
import type {
  AccountPaymentRequest,
  CreditNoteWrite,
  PaymentReverseWrite,
  WriteOffRequest,
} from './corrections.js';
import type { Expectation } from './expectation.js';

/**
 * One mutation of one provider, in two halves. By the time of `plan`, the core has checked access, the state
 * table and what is wrong on any provider; it holds the invoice's lock until `run` ends, and then reads back.
 */
export interface Write<Request, Plan = unknown> {
  /** The invoice's parts that `plan` reads, beside `status` and the state table's. */
  needs?: readonly Part[];
  /**
   * True where this provider's write can change what is owed or paid, though the mutation as such does not.
   * It then waits for, and holds up, the invoice's other money writes while an outcome is unknown.
   */
  movesMoney?: boolean;
  /** Starts reads that `plan` will need, beside the core's read of the invoices. Share them through `calls.once`. */
  prefetch?(calls: CallContext): Promise<unknown>;
  /**
   * Reads and decides, and never writes. Throws a Refusal, with its field, for whatever the provider would
   * reject, ignore or round. The plan is stored as JSON, so it holds no secret.
   */
  plan(request: Request, context: PlanContext): Plan | Promise<Plan>;
  /** Runs again from the top after a lost reply or a crash, so every write in it goes through `steps.once`. */
  run(plan: Plan, steps: Steps): Promise<WriteResult | undefined>;
  /**
   * Has the core verify the write against what it reads back. Give `{}` where the usual outcome holds. It is called
   * for each invoice of the request; `invoiceKey` is null where the write creates its record.
   */
  expect?(request: Request, plan: Plan, invoiceKey: string | null): Expectation;
  /** Takes back a write that failed verification, through steps of new names. False where that is not safe. */
  undo?(plan: Plan, steps: Steps, result: WriteResult): Promise<boolean>;
}

export interface PlanContext {
  calls: CallContext;
  /** In the backend's time zone. */
  today(): Promise<Day>;
  /** An invoice that an input block names by id. Refuses one that is missing, hidden or on another backend. */
  invoice<P extends Part>(id: string, field: FieldPath, needs: readonly P[]): Promise<InvoiceWith<P>>;
  /** Adds to the payload's `warnings`. */
  warn: Warn;
}

export interface Steps {
  /** A UUID v4 that is this operation's alone and the same on every run. Put it in the request, for `find`. */
  marker: string;
  /** When the first run began. */
  startedAt: Date;
  /** A new context on each access, so that nothing read before a write is reused after it. */
  readonly calls: CallContext;
  /** After the last step: starts the core's read-back now, and gives its context, to share for any last reads. */
  startReadBack?(): CallContext;
  /** Sends at most once, and stores the result, which is JSON. `name` is unique within the write. */
  once<T>(name: string, step: Step<T>): Promise<T>;
  /** Reads once and stores the result, so that later runs see the same: the ids that existed before a step, say. */
  remember<T>(name: string, read: () => Promise<T>): Promise<T>;
  /** States what the steps so far leave in the backend. It is reported if the write goes no further. */
  leftBehind(what: string | null): void;
}

export interface Step<T> {
  /**
   * Makes one `upstream.write`, and no read before it. Throw a Refusal only where the backend surely did nothing,
   * with its reason. After any other error, bar one that `hadNoEffect`, the core calls `find`.
   */
  send(): Promise<T>;
  /** Looks in the backend for this very write. Undefined where it is not there. Use null for "done, no value". */
  find(): Promise<T | undefined>;
  /** For a backend that cannot number two records at once. Steps of one series are sent one at a time, across replicas. */
  series?: string | undefined;
}

export interface WriteResult {
  /** Of an invoice that the write created. */
  invoiceKey?: string;
  /** Of a customer that the write created. */
  customerKey?: string;
  /** Of the payment, as `payments` of the first invoice will show it. */
  paymentKey?: string;
}

/*
 * In the requests below, a value that was left out is undefined and stays as it is; null clears it.
 * `Options` is the provider's input block, as its SDL defines it. An optional member is set only for a connector
 * that takes it: see `Connector.inputs` and `Connector.catalog`.
 */

export interface LineRequest<Options = unknown> {
  description: string;
  /** Never zero or negative. */
  quantity: Decimal;
  /** Before the discount. */
  unitPrice: Decimal;
  /** The product's, where the line gives none. */
  taxRate: Decimal | undefined;
  /** Above zero. */
  discountPercent?: Decimal | undefined;
  product?: Product | undefined;
  /** True where `taxRate` is the product's, and not the caller's. */
  hasProductRate?: boolean;
  /** The same for `unitPrice`. */
  hasProductPrice?: boolean;
  costCenter?: CostCenterOption | undefined;
  options: Options | undefined;
}

export interface CreateRequest<Options = unknown, LineOptions = unknown> {
  customer: Customer;
  /** One of the state table's `creates`. */
  kind: InvoiceKind;
  currency: string | undefined;
  issuedOn: Day | undefined;
  dueOn: Day | undefined;
  note: string | undefined;
  purchaseOrder?: string | undefined;
  lines: LineRequest<LineOptions>[];
  options: Options | undefined;
}

export interface InvoiceRequest<Options = unknown> {
  /** Live, with `status` and the parts that the write and the state table need. */
  invoice: InvoiceWith<'status'>;
  options: Options | undefined;
}

export interface UpdateRequest<Options = unknown> extends InvoiceRequest<Options> {
  issuedOn: Day | undefined;
  dueOn: Day | null | undefined;
  note: string | null | undefined;
}

/** The line's fields are under `['line', …]`. */
export interface LineAddRequest<LineOptions = unknown> {
  invoice: InvoiceWith<'status' | 'lines'>;
  line: LineRequest<LineOptions>;
}

export interface LineRemoveRequest {
  invoice: InvoiceWith<'status' | 'lines'>;
  /** As it is now. It belongs to the invoice. */
  line: InvoiceLine;
}

export interface LineUpdateRequest<Options = unknown> extends LineRemoveRequest {
  description: string | undefined;
  quantity: Decimal | undefined;
  unitPrice: Decimal | undefined;
  taxRate: Decimal | undefined;
  options: Options | undefined;
}

export interface PaymentRequest<Options = unknown> {
  /** Distinct invoices of one customer and one currency: all credit notes, or none. */
  allocations: Allocation[];
  /** Today where the caller gave none. */
  paidOn: Day;
  reference: string | undefined;
  method?: PaymentMethod | undefined;
  allowOverpayment: boolean;
  options: Options | undefined;
}

export interface Allocation {
  invoice: InvoiceWith<'status' | 'amountDue'>;
  /** Above zero, in the invoice's currency. On a credit note it is the size of the refund. */
  amount: Decimal;
  /** True where it equals all that is due. */
  settles: boolean;
}

export interface PaymentUpdateRequest {
  invoice: InvoiceWith<'status' | 'payments'>;
  payment: Payment;
  reference: string;
}

export interface CreditRequest {
  invoice: InvoiceWith<'status' | 'amountDue'>;
  /** Just read among the available ones of the invoice's customer. Its field is `discount` or `deposit`. */
  credit: Credit;
}

export interface CustomerRequest<Options = unknown> {
  name: string;
  email: string | undefined;
  phone: string | undefined;
  address?: Partial<Record<keyof AddressRequest, string>> | undefined;
  taxId?: string | undefined;
  registrationId?: string | undefined;
  options: Options | undefined;
}

/** `countryCode` is ISO 3166-1 alpha-2, in upper case. */
export type AddressRequest = Partial<
  Record<'street' | 'city' | 'region' | 'postalCode' | 'countryCode', string | null | undefined>
>;

export interface CustomerChanges {
  name: string | undefined;
  email: string | null | undefined;
  phone: string | null | undefined;
  address: AddressRequest | undefined;
  taxId: string | null | undefined;
  registrationId: string | null | undefined;
}

export type WholeCustomer = Customer & Pick<CustomerParts, 'contact' | 'address'>;

export interface CustomerUpdateRequest extends CustomerChanges {
  /** As it is now. */
  customer: WholeCustomer;
}

/** For one of the provider's own mutations. */
export interface OwnRequest<Input = unknown> {
  invoice: InvoiceWith<'status'>;
  /** The GraphQL input as it came. */
  input: Input;
  /** The invoices named by the mutation's `related` fields. */
  related: Record<string, Invoice | undefined>;
}

/** A write that is absent is not supported. The state table must agree. */
export interface Writes {
  invoiceCreate?: Write<CreateRequest>;
  invoiceUpdate?: Write<UpdateRequest>;
  invoiceDelete?: Write<InvoiceRequest>;
  invoiceIssue?: Write<InvoiceRequest>;
  invoiceRevertToDraft?: Write<InvoiceRequest>;
  invoiceVoid?: Write<InvoiceRequest>;
  /** E-mails the invoice. A `find` that gives nothing counts as "cannot tell", so the core never sends it twice. */
  invoiceSend?: Write<InvoiceRequest>;
  invoiceMarkPaid?: Write<InvoiceRequest>;
  invoiceMarkUnpaid?: Write<InvoiceRequest>;
  invoiceLineAdd?: Write<LineAddRequest>;
  invoiceLineUpdate?: Write<LineUpdateRequest>;
  invoiceLineRemove?: Write<LineRemoveRequest>;
  paymentRecord?: Write<PaymentRequest>;
  paymentUpdate?: Write<PaymentUpdateRequest>;
  discountApply?: Write<CreditRequest>;
  depositApply?: Write<CreditRequest>;
  customerCreate?: Write<CustomerRequest>;
  customerUpdate?: Write<CustomerUpdateRequest>;
  creditNoteCreate?: CreditNoteWrite;
  paymentReverse?: PaymentReverseWrite;
  invoiceWriteOff?: Write<WriteOffRequest>;
  accountPaymentRecord?: Write<AccountPaymentRequest>;
  own?: Record<string, Write<OwnRequest>>;
}
