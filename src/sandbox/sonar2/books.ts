import { currentTime } from '../clock.js';
import { addDays } from '../invent.js';
import type { SandboxOptions } from '../sandbox.js';
import {
  sum,
  type Account,
  type Charge,
  type Credit,
  type Debit,
  type Discount,
  type Invoice,
  type Payment,
  type Service,
  type Source,
  type Stamped,
  type Tables,
  type TakenBack,
} from './model.js';

const DUE_DAYS = 10;

type NewPayment = Pick<Payment, 'amount' | 'payment_type'> & Partial<Payment>;

/** The instance's records, and what Sonar's billing does to them. */
export class Books {
  readonly tables: Tables = {
    accounts: [],
    contacts: [],
    phone_numbers: [],
    addresses: [],
    notes: [],
    invoices: [],
    debits: [],
    discounts: [],
    payments: [],
    credits: [],
    reversed_payments: [],
    refunded_payments: [],
    voided_payments: [],
    emails: [],
  };
  /** Set while the seed is written, to stand in for the clock. */
  time: string | undefined;
  private readonly lastIds = new Map<string, number>();

  constructor(private readonly quirks: NonNullable<SandboxOptions['quirks']>) {}

  now(): string {
    return this.time ?? new Date(currentTime()).toISOString().replace(/\.\d+Z$/, '+00:00');
  }

  insert<Name extends keyof Tables>(
    name: Name,
    fields: Omit<Tables[Name][number], keyof Stamped> & Record<string, unknown>,
  ): Tables[Name][number] {
    const id = (this.lastIds.get(name) ?? 0) + 1;
    this.lastIds.set(name, id);
    const record = {
      ...fields,
      id: String(id),
      created_at: this.now(),
      updated_at: this.now(),
    } as unknown as Tables[Name][number];
    (this.tables[name] as Tables[Name][number][]).push(record);
    return record;
  }

  update<T extends Stamped>(record: T, changes: Partial<T>): T {
    return Object.assign(record, changes, { updated_at: this.now() });
  }

  /** Guess: `amount` covers the quantity and leaves out tax, and each tax is rounded on its own, half up. */
  charge(
    account: Account,
    service: Service,
    amount: number,
    description: string | null,
    quantity = 1,
  ): Debit | Discount {
    const taxes = account.account_billing_parameter.tax_exempt ? [] : service.service_taxes;
    const tax_transactions = taxes.map(({ id, tax }) => {
      const { rate } = account.tax_overrides.find(({ tax_id }) => tax_id === tax.id) ?? tax;
      const due = tax.application === 'FLAT' ? rate * 100 : (amount * Math.round(rate * 1000)) / 100_000;
      return { id, description: tax.name, amount: Math.round(due) };
    });
    const fields = {
      account_id: account.id,
      service_id: service.id,
      service_name: service.name,
      amount,
      quantity,
      description,
      tax_transactions,
      reversed: false,
      reversed_at: null,
    };
    return service.application === 'DEBIT'
      ? this.insert('debits', { ...fields, __typename: 'Debit', invoice_id: null, invoice: null })
      : this.discount(account, fields, null);
  }

  /** Guess: `total_debits` leaves out tax, the `status` text, and that a new invoice takes none of the account's funds. */
  invoice(
    account: Account,
    debits: Debit[],
    date: string,
    due_date = addDays(date, DUE_DAYS),
    message: string | null = null,
  ): Invoice {
    const [total_debits, total_taxes] = [sum(debits), sum(debits.flatMap((debit) => debit.tax_transactions))];
    const invoice = this.insert('invoices', {
      account,
      account_id: account.id,
      company_id: account.company_id,
      date,
      due_date,
      message,
      total_debits,
      total_taxes,
      remaining_due: total_debits + total_taxes,
      void: false,
      voided_at: null,
      frozen: false,
      status: 'complete',
      delinquent: false,
      child_invoice_remaining_due: 0,
      number_of_months: 1,
      debits,
      credits: [],
    });
    for (const debit of debits) this.update(debit, { invoice, invoice_id: invoice.id });
    return invoice;
  }

  pay(account: Account, fields: NewPayment): Payment {
    const status = fields.status ?? 'SUCCEEDED';
    const payment = this.insert('payments', {
      __typename: 'Payment',
      account_id: account.id,
      description: null,
      reference: null,
      payment_datetime: this.now(),
      ...fields,
      status,
      successful: status !== 'FAILED',
      amount_remaining: status === 'SUCCEEDED' ? fields.amount : 0,
      credits: [],
      reversed_payments: [],
      refunded_payments: [],
      voided_payments: [],
    });
    account.funds.push(payment);
    return payment;
  }

  /** Guess, and the harder case: a credit moves neither its invoice's `updated_at` nor its source's. */
  apply(source: Source, invoice: Invoice, most = Infinity): number {
    const amount = Math.min(most, source.amount_remaining, invoice.remaining_due);
    if (amount <= 0) return 0;
    const credit = this.insert('credits', {
      invoice,
      invoice_id: invoice.id,
      creditable: source,
      amount,
      void: false,
      voided_at: null,
    });
    invoice.credits.push(credit);
    source.credits.push(credit);
    source.amount_remaining -= amount;
    invoice.remaining_due -= amount;
    return amount;
  }

  /** Guess: the newest funds go first. The quirk `fundsOrder` turns that round. */
  applyFunds(invoice: Invoice, amount: number): void {
    const { funds } = invoice.account;
    let left = amount;
    for (const source of this.quirks.fundsOrder === 'oldest' ? funds : funds.toReversed())
      left -= this.apply(source, invoice, left);
  }

  voidCredit(credit: Credit): Credit {
    credit.creditable.amount_remaining += credit.amount;
    credit.invoice.remaining_due += credit.amount;
    return this.update(credit, { void: true, voided_at: this.now() });
  }

  /** Guess, as in v1: the credits come off, each debit is reversed by a discount, and those settle the invoice. */
  voidInvoice(invoice: Invoice): Invoice {
    for (const credit of invoice.credits.filter((each) => !each.void)) this.voidCredit(credit);
    for (const debit of invoice.debits) {
      const { account_id, service_id, service_name, amount, quantity, description, tax_transactions } = debit;
      const fields = {
        account_id,
        service_id,
        service_name,
        amount,
        quantity,
        description,
        tax_transactions,
      };
      this.apply(
        this.discount(invoice.account, { ...fields, reversed: false, reversed_at: null }, debit),
        invoice,
      );
      this.update(debit, { reversed: true, reversed_at: this.now() });
    }
    return this.update(invoice, { void: true, voided_at: this.now() });
  }

  /** Guess: it takes what is unapplied first, then voids the newest credits, and applies again what one has over. */
  reverse(payment: Payment, amount: number, description: string | null): TakenBack {
    let last: Credit | undefined;
    for (const credit of payment.credits.filter((each) => !each.void).reverse())
      if (payment.amount_remaining < amount) last = this.voidCredit(credit);
    payment.amount_remaining -= amount;
    if (last) this.apply(payment, last.invoice);
    const reversal = this.insert('reversed_payments', { payment, amount, description });
    payment.reversed_payments.push(reversal);
    return reversal;
  }

  private discount(account: Account, fields: Omit<Charge, keyof Stamped>, debit: Debit | null): Discount {
    const amount_remaining = fields.amount + sum(fields.tax_transactions);
    const discount = this.insert('discounts', {
      ...fields,
      __typename: 'Discount',
      amount_remaining,
      debit,
      credits: [],
    });
    account.funds.push(discount);
    return discount;
  }
}
