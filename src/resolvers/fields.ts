import type { CustomerPart } from '../domain/customer.js';
import { DISCREPANCY_PARTS } from '../domain/discrepancies.js';
import type { Part } from '../domain/invoice.js';
import type { Customer, Invoice } from '../generated/schema.js';

type Fields<Type, P> = Record<Exclude<keyof Type, '__typename'>, readonly P[]>;

/** The parts behind each field. They decide what is read, and what the field's resolver may use. */
export const INVOICE_FIELDS = {
  id: [],
  backend: [],
  externalId: [],
  number: [],
  kind: [],
  status: ['status'],
  paymentStatus: ['paymentStatus'],
  overdue: ['status', 'amountDue'],
  issuedOn: [],
  dueOn: [],
  updatedAt: [],
  purchaseOrder: [],
  note: [],
  noteHtml: [],
  currency: [],
  subtotal: ['totals'],
  tax: ['totals'],
  adjustments: ['totals'],
  total: ['totals'],
  /** And the lines, where the totals have no tax shares. */
  taxBreakdown: ['totals'],
  amountPaid: ['amountPaid'],
  amountCredited: ['amountCredited'],
  amountWrittenOff: ['status', 'totals', 'amountPaid', 'amountCredited', 'amountDue'],
  amountDue: ['amountDue'],
  customer: [],
  creditedInvoice: [],
  lines: ['lines'],
  payments: ['payments'],
  discounts: ['discounts'],
  deposits: ['deposits'],
  costCenters: ['costCenters'],
  discrepancies: DISCREPANCY_PARTS,
  /** And those that the provider's state table needs. */
  actions: ['status'],
  unsettledOperations: [],
  details: ['details'],
  pdfUrl: [],
  /** It reads the whole invoice from the backend itself. */
  document: [],
  payUrl: ['status'],
  raw: ['raw'],
} as const satisfies Fields<Invoice, Part>;

export type InvoiceField = keyof typeof INVOICE_FIELDS;

/** These say what can be done now, which only the backend knows. */
export const LIVE_FIELDS: readonly InvoiceField[] = ['actions', 'payUrl'];

export const CUSTOMER_FIELDS = {
  id: [],
  backend: [],
  externalId: [],
  name: [],
  email: ['contact'],
  phone: ['contact'],
  taxId: ['contact'],
  registrationId: ['contact'],
  address: ['address'],
  invoices: [],
  availableDiscounts: ['availableDiscounts'],
  availableDeposits: ['availableDeposits'],
} as const satisfies Fields<Customer, CustomerPart>;
