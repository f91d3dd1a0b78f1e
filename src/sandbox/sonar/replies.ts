import { addDays } from '../invent.js';
import {
  GRACE_DAYS,
  gross,
  remainingDue,
  sum,
  type Account,
  type Charge,
  type Credit,
  type Debit,
  type Deposit,
  type Discount,
  type Invoice,
  type Payment,
  type Service,
} from './model.js';

/** Records as the API shows them: money is now a number and now a string, and "none" is now 0 and now null. */
export type Row = Record<string, unknown>;

export const asNumber = (cents: number): number => cents / 100;
export const asText = (cents: number): string => (cents / 100).toFixed(2);

/** Guess: an invoice turns delinquent only after the grace days. */
function isDelinquent(invoice: Invoice, today: string): boolean {
  return remainingDue(invoice) > 0 && addDays(invoice.dueDate, GRACE_DAYS) < today;
}

export function showInvoice(invoice: Invoice, today: string): Row {
  return {
    id: invoice.id,
    date: invoice.date,
    frozen: invoice.frozen,
    remaining_due: asText(remainingDue(invoice)),
    child_remaining_due: asText(sum(invoice.children, remainingDue)),
    number_of_months: 1,
    master_invoice_id: invoice.master?.id ?? 0,
    due_date: invoice.dueDate,
    delinquent: isDelinquent(invoice, today),
    auto_pay: invoice.date,
    auto_pay_attempted: invoice.automatic,
    void: invoice.void,
  };
}

export function showBalances(account: Account): Row {
  const due = sum(account.invoices, remainingDue);
  const uninvoiced = sum(account.debits, (debit) => (debit.invoice ? 0 : gross(debit)));
  return { balance_due: asNumber(due), balance_total: asNumber(due + uninvoiced) };
}

export function showAccount(account: Account, today: string): Row {
  return {
    id: account.id,
    name: account.name,
    account_status_id: account.statusId,
    account_type_id: account.typeId,
    account_groups: [],
    ...showBalances(account),
    sub_accounts: account.subAccounts,
    next_bill_date: account.invoices.length > 0 ? '2027-01-01' : null,
    delinquent: account.invoices.some((invoice) => isDelinquent(invoice, today)),
  };
}

export function showContact({ id, contact }: Account): Row {
  return {
    id,
    name: contact.name,
    role: contact.role,
    email_address: contact.email,
    phone_numbers: contact.phones,
    email_message_categories: contact.categories,
    primary: true,
    username: `portal${id}`,
  };
}

function showCharge(charge: Charge): Row {
  return {
    id: charge.id,
    amount: asNumber(charge.cents),
    service_id: charge.service.id,
    date: charge.at,
    taxes: charge.taxes.map(({ description, cents }) => ({ description, amount: asNumber(cents) })),
  };
}

/** Guess: the four fields that some rows lack are there only where the charge has a description of its own. */
function showOptionalFields({ description, quantity }: Charge): Row {
  if (description === null && quantity === 1) return {};
  return {
    description,
    quantity,
    general_ledger_code: '4000',
    general_ledger_code_description: 'Service revenue',
  };
}

/** As an invoice lists it: like the reference's example, with no description or quantity. */
export function showInvoiceDebit(debit: Debit): Row {
  return {
    ...showCharge(debit),
    // Guess: 0, not null, while the debit is on no invoice.
    invoice_id: debit.invoice?.id ?? 0,
    reversed: debit.reversal !== undefined,
    reversed_at: debit.reversal?.at.slice(0, 10) ?? null,
    discount_id: debit.reversal?.id ?? null,
    number_of_months: 1,
  };
}

export function showDebit(debit: Debit): Row {
  return { ...showInvoiceDebit(debit), ...showOptionalFields(debit) };
}

export function showDiscount(discount: Discount): Row {
  const untouched = discount.remaining === gross(discount);
  return {
    ...showCharge(discount),
    // The reference has both forms in one reply. Guess: which row gets which.
    amount_remaining: untouched ? asText(discount.remaining) : asNumber(discount.remaining),
    reversed: false,
    reversed_at: null,
    ...showOptionalFields(discount),
  };
}

export function showPayment(payment: Payment): Row {
  return {
    id: payment.id,
    amount: asNumber(payment.cents),
    payment_method_id: payment.methodId,
    type: payment.type,
    response_message: payment.message,
    transaction_id: payment.methodId === null ? null : `TX${70_000 + payment.id}`,
    success: payment.success,
    reversed: payment.reversedOn !== null,
    reversed_at: payment.reversedOn,
    date: payment.at,
  };
}

export function showDeposit(deposit: Deposit): Row {
  return {
    id: deposit.id,
    amount: asNumber(deposit.payment.cents),
    amount_remaining: asNumber(deposit.remaining),
    payment_id: deposit.payment.id,
    void: deposit.void,
    date: deposit.payment.at,
  };
}

export function showCredit({ id, cents, source, at, void: isVoid }: Credit): Row {
  const [depositId, discountId] = 'payment' in source ? [source.id, 0] : [0, source.id];
  return {
    id,
    amount: asNumber(cents),
    void: isVoid,
    deposit_id: depositId,
    discount_id: discountId,
    date: at,
  };
}

/** Without the fields of data and voice plans. Guess: `taxes` and `roles` hold ids; the example's are empty. */
export function showService(service: Service): Row {
  return {
    id: service.id,
    active: true,
    name: service.name,
    type: service.type,
    application: service.application,
    amount: asNumber(service.cents),
    limit_adjustments: service.maxCents !== undefined,
    period_days: service.maxCents === undefined ? 0 : 30,
    max_amount_per_period: asText(service.maxCents ?? 0),
    taxes: service.taxes.map(({ id }) => id),
    roles: service.restricted ? [1] : [],
    general_ledger_code_id: 1,
    account_groups: [],
  };
}

export function showTax({ id, description, basisPoints }: Service['taxes'][number]): Row {
  return {
    id,
    name: description,
    application: 'percentage',
    type: 'global',
    rate: String(basisPoints / 100),
  };
}
