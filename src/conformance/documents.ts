export interface Money {
  amount: string;
  currency: string;
}

export interface Line {
  id: string;
  description: string | null;
  quantity: string | null;
  unitPrice: Money | null;
  taxRate: string | null;
}

export interface Payment {
  id: string;
  amount: Money;
  paidOn: string | null;
  reference: string | null;
}

export interface Credit {
  id: string;
  amount: Money;
  remaining?: Money | null;
}

export interface Invoice {
  id: string;
  number: string | null;
  kind: string;
  status: string;
  paymentStatus: string;
  overdue: boolean;
  issuedOn: string | null;
  dueOn: string | null;
  note: string | null;
  currency: string;
  subtotal: Money;
  tax: Money;
  total: Money;
  amountPaid: Money;
  amountCredited: Money;
  amountDue: Money;
  amountWrittenOff: Money | null;
  customer: { id: string; name: string } | null;
  lines: Line[];
  payments: Payment[];
  discounts: Credit[];
  deposits: Credit[];
  discrepancies: { code: string }[];
  actions: { action: string; allowed: boolean; reason: string | null }[];
}

/** The fields of every payload. Those of another mutation's are absent. */
export interface Payload {
  invoice?: Invoice | null;
  creditNote?: Invoice | null;
  invoices?: Invoice[];
  payment?: Payment | null;
  customer?: { id: string; name: string; email: string | null } | null;
  deletedId?: string | null;
  operation: { idempotencyKey: string; state: string; replayed: boolean } | null;
  userErrors: { code: string; field: string[] | null; message: string }[];
}

const MONEY = '{ amount currency }';
const PAYMENT = `{ id amount ${MONEY} paidOn reference }`;

export const CREDIT = `{ id amount ${MONEY} remaining ${MONEY} }`;

export const INVOICE = `{
  id number kind status paymentStatus overdue issuedOn dueOn note currency
  subtotal ${MONEY} tax ${MONEY} total ${MONEY} amountPaid ${MONEY} amountCredited ${MONEY} amountDue ${MONEY}
  amountWrittenOff ${MONEY}
  customer { id name }
  lines { id description quantity unitPrice ${MONEY} taxRate }
  payments ${PAYMENT}
  discounts { id amount ${MONEY} }
  deposits { id amount ${MONEY} }
  discrepancies { code }
  actions { action allowed reason }
}`;

const OF_INVOICE = `invoice ${INVOICE}`;
const OF_PAYMENT = `payment ${PAYMENT} invoices ${INVOICE}`;

/** Each core mutation's action, input type and result. */
export const MUTATIONS = {
  invoiceCreate: { action: 'CREATE', input: 'InvoiceCreateInput', result: OF_INVOICE },
  invoiceUpdate: { action: 'UPDATE', input: 'InvoiceUpdateInput', result: OF_INVOICE },
  invoiceDelete: { action: 'DELETE', input: 'InvoiceActionInput', result: 'deletedId' },
  invoiceIssue: { action: 'ISSUE', input: 'InvoiceActionInput', result: OF_INVOICE },
  invoiceRevertToDraft: { action: 'REVERT_TO_DRAFT', input: 'InvoiceActionInput', result: OF_INVOICE },
  invoiceVoid: { action: 'VOID', input: 'InvoiceActionInput', result: OF_INVOICE },
  invoiceSend: { action: 'SEND', input: 'InvoiceSendInput', result: OF_INVOICE },
  invoiceMarkPaid: { action: 'MARK_PAID', input: 'InvoiceActionInput', result: OF_INVOICE },
  invoiceMarkUnpaid: { action: 'MARK_UNPAID', input: 'InvoiceActionInput', result: OF_INVOICE },
  invoiceLineAdd: { action: 'EDIT_LINES', input: 'InvoiceLineAddInput', result: OF_INVOICE },
  invoiceLineUpdate: { action: 'EDIT_LINES', input: 'InvoiceLineUpdateInput', result: OF_INVOICE },
  invoiceLineRemove: { action: 'REMOVE_LINE', input: 'InvoiceLineRemoveInput', result: OF_INVOICE },
  paymentRecord: { action: 'RECORD_PAYMENT', input: 'PaymentRecordInput', result: OF_PAYMENT },
  paymentUpdate: { action: 'UPDATE_PAYMENT', input: 'PaymentUpdateInput', result: OF_PAYMENT },
  discountApply: { action: 'APPLY_DISCOUNT', input: 'DiscountApplyInput', result: OF_INVOICE },
  depositApply: { action: 'APPLY_DEPOSIT', input: 'DepositApplyInput', result: OF_INVOICE },
  customerCreate: { action: null, input: 'CustomerCreateInput', result: 'customer { id name email }' },
  customerUpdate: { action: null, input: 'CustomerUpdateInput', result: 'customer { id name email }' },
  creditNoteCreate: {
    action: 'CREDIT',
    input: 'CreditNoteCreateInput',
    result: `${OF_INVOICE} creditNote ${INVOICE}`,
  },
  paymentReverse: { action: 'REVERSE_PAYMENT', input: 'PaymentReverseInput', result: OF_PAYMENT },
  invoiceWriteOff: { action: 'WRITE_OFF', input: 'InvoiceWriteOffInput', result: OF_INVOICE },
} as const;

export type Mutation = keyof typeof MUTATIONS;

/** The mutations that act on an existing invoice. */
export type Transition = Exclude<Mutation, 'invoiceCreate' | 'customerCreate' | 'customerUpdate'>;

export const TRANSITIONS = (Object.keys(MUTATIONS) as Mutation[]).filter(
  (name): name is Transition => name !== 'invoiceCreate' && MUTATIONS[name].action !== null,
);

export function documentOf(name: Mutation): string {
  const { input, result } = MUTATIONS[name];
  return `mutation ($input: ${input}!) {
    ${name}(input: $input) { ${result} operation { idempotencyKey state replayed } userErrors { code field message } }
  }`;
}
