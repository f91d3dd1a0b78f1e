// Records have the schema's own field names. Each holds its related records, and an array stands for a connection.

export interface Stamped {
  id: string;
  created_at: string;
  updated_at: string;
}

export type Entity = Stamped & Record<string, unknown>;

export interface Tax {
  id: string;
  name: string;
  application: 'PERCENTAGE' | 'FLAT';
  type: 'GLOBAL';
  rate: number;
}

export interface Service {
  id: string;
  name: string;
  enabled: boolean;
  type: 'ADJUSTMENT' | 'ONETIME' | 'RECURRING';
  application: 'DEBIT' | 'CREDIT';
  amount: number | null;
  service_taxes: { id: string; exemption_amount: number; tax: Tax }[];
}

export interface Account extends Stamped {
  name: string;
  company_id: string;
  archived: boolean;
  account_billing_parameter: { tax_exempt: boolean };
  tax_overrides: { id: string; tax_id: string; rate: number }[];
  contacts: Contact[];
  addresses: Entity[];
  notes: Entity[];
  /** Its payments and discounts, oldest first. */
  funds: Source[];
}

export interface Contact extends Stamped {
  email_address: string | null;
  contactable_id: string;
  phone_numbers: Entity[];
}

export interface Charge extends Stamped {
  account_id: string;
  amount: number;
  quantity: number;
  description: string | null;
  service_id: string;
  service_name: string;
  reversed: boolean;
  reversed_at: string | null;
  tax_transactions: { id: string; amount: number; description: string }[];
}

export interface Debit extends Charge {
  __typename: 'Debit';
  invoice_id: string | null;
  invoice: Invoice | null;
}

export interface Discount extends Charge {
  __typename: 'Discount';
  amount_remaining: number;
  debit: Debit | null;
  credits: Credit[];
}

export interface Payment extends Stamped {
  __typename: 'Payment';
  account_id: string;
  amount: number;
  amount_remaining: number;
  description: string | null;
  payment_datetime: string;
  payment_type: string;
  reference: string | null;
  status: 'PENDING' | 'FAILED' | 'SUCCEEDED';
  successful: boolean;
  credits: Credit[];
  reversed_payments: TakenBack[];
  refunded_payments: TakenBack[];
  voided_payments: TakenBack[];
}

export type Source = Payment | Discount;

export interface TakenBack extends Stamped {
  amount: number;
  description: string | null;
  payment: Payment;
}

export interface Credit extends Stamped {
  invoice_id: string;
  invoice: Invoice;
  amount: number;
  void: boolean;
  voided_at: string | null;
  creditable: Source;
}

export interface Invoice extends Stamped {
  account_id: string;
  account: Account;
  company_id: string;
  date: string;
  due_date: string;
  total_debits: number;
  total_taxes: number;
  remaining_due: number;
  void: boolean;
  voided_at: string | null;
  frozen: boolean;
  message: string | null;
  status: string;
  delinquent: boolean;
  child_invoice_remaining_due: number;
  number_of_months: number;
  debits: Debit[];
  credits: Credit[];
}

export interface Tables {
  accounts: Account[];
  contacts: Contact[];
  phone_numbers: Entity[];
  addresses: Entity[];
  notes: Entity[];
  invoices: Invoice[];
  debits: Debit[];
  discounts: Discount[];
  payments: Payment[];
  credits: Credit[];
  reversed_payments: TakenBack[];
  refunded_payments: TakenBack[];
  voided_payments: TakenBack[];
  emails: Entity[];
}

export function sum(records: readonly { amount: number }[]): number {
  return records.reduce((total, { amount }) => total + amount, 0);
}

export function remove<T>(list: T[], item: T): void {
  if (list.includes(item)) list.splice(list.indexOf(item), 1);
}
