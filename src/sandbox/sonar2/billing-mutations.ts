import type { Books } from './books.js';
import { find, refuse } from './errors.js';
import { remove, sum, type Debit, type Discount, type Invoice, type Payment, type Service } from './model.js';
import { SERVICES } from './setup.js';

export type Mutations = Record<string, (args: never) => unknown>;
export interface Args<Input = never> {
  id: string;
  input: Input;
}

interface NewCharge {
  account_id: string;
  service_id: string;
  description?: string;
}
type Amount = { amount: number; description?: string };
type Description = { description: string | null };

export const DONE = { success: true };

/** Applies an update's input, in which `unset_x: true` clears `x`. */
export function toChanges(input: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(input).flatMap(([name, value]: [string, unknown]) =>
      name.startsWith('unset_') ? (value ? [[name.slice('unset_'.length), null]] : []) : [[name, value]],
    ),
  );
}

/** Guess: every refusal here, but that a frozen invoice cannot be changed and an invoiced debit not billed again. */
export function billingMutations(books: Books): Mutations {
  const { tables } = books;

  function charge(
    input: NewCharge,
    type: Service['type'],
    price: number | undefined,
    quantity = 1,
  ): Debit | Discount {
    const service = find(SERVICES, input.service_id);
    if (service.type !== type) refuse(`The service is not of type ${type}.`);
    const amount = (price ?? service.amount ?? 0) * quantity;
    if (amount < 1) refuse('The amount must be at least 1.');
    return books.charge(
      find(tables.accounts, input.account_id),
      service,
      amount,
      input.description ?? null,
      quantity,
    );
  }

  function changeable(id: string): Invoice {
    const invoice = find(tables.invoices, id);
    if (invoice.frozen) refuse('The invoice is frozen.');
    return invoice.void ? refuse('The invoice is void.') : invoice;
  }

  return {
    createAccountAdjustmentTransaction: ({ input }: Args<NewCharge & Amount>) =>
      charge(input, 'ADJUSTMENT', input.amount),
    // Guess: the list holds one debit for the whole quantity.
    createAccountOneTimeTransaction: ({
      input,
    }: Args<NewCharge & { quantity: number; price_override?: number }>) => [
      charge(input, 'ONETIME', input.price_override, input.quantity),
    ],
    updateDebit: ({ id, input }: Args<Description>) => books.update<Debit>(find(tables.debits, id), input),
    updateDiscount: ({ id, input }: Args<Description>) =>
      books.update<Discount>(find(tables.discounts, id), input),
    deleteDebit({ id }: Args) {
      const debit = find(tables.debits, id);
      if (debit.invoice) refuse('The debit is on an invoice.');
      remove(tables.debits, debit);
      return DONE;
    },
    deleteDiscount({ id }: Args) {
      const discount = find(tables.discounts, id);
      if (discount.credits.length > 0) refuse('The discount has been applied.');
      remove(tables.discounts, discount);
      remove(find(tables.accounts, discount.account_id).funds, discount);
      return DONE;
    },

    createInvoice({
      input,
    }: Args<{ debit_ids: string[]; date: string; due_date?: string; message?: string }>) {
      const debits = input.debit_ids.map((id) => find(tables.debits, id));
      const account = find(tables.accounts, debits[0]?.account_id ?? '');
      if (debits.some((debit) => debit.invoice || debit.account_id !== account.id))
        refuse('A debit is on an invoice already, or belongs to another account.');
      return books.invoice(account, debits, input.date, input.due_date, input.message);
    },
    updateInvoice: ({ id, input }: Args<{ frozen?: boolean }>) =>
      books.update(input.frozen === undefined ? changeable(id) : find(tables.invoices, id), toChanges(input)),
    voidInvoice: ({ id }: Args) => books.voidInvoice(changeable(id)),
    // Guess, as in v1: its debits and credits go back to the account.
    deleteInvoice({ id }: Args) {
      const invoice = changeable(id);
      for (const credit of invoice.credits) {
        if (!credit.void) books.voidCredit(credit);
        remove(tables.credits, credit);
        remove(credit.creditable.credits, credit);
      }
      for (const debit of invoice.debits) books.update(debit, { invoice: null, invoice_id: null });
      remove(tables.invoices, invoice);
      return DONE;
    },
    // Guess: the e-mail is logged at once, and its subject names the invoice.
    emailInvoiceToContact({ input }: Args<{ invoice_id: string; contact_id: string }>) {
      const [invoice, contact] = [
        find(tables.invoices, input.invoice_id),
        find(tables.contacts, input.contact_id),
      ];
      if (contact.contactable_id !== invoice.account_id || !contact.email_address)
        return { success: false, message: 'The invoice cannot be sent to this contact.' };
      books.insert('emails', {
        email_address: contact.email_address,
        subject: `Invoice #${invoice.id}`,
        body: null,
      });
      return DONE;
    },

    // Guess: the invoices are filled oldest first, whatever their order in the input.
    createPayment({ input }: Args<Payment & { invoice_ids?: string[]; apply_to_open_invoices: boolean }>) {
      const { invoice_ids = [], apply_to_open_invoices, ...fields } = input;
      const account = find(tables.accounts, fields.account_id);
      if (fields.amount < 1) refuse('The amount must be at least 1.');
      if (invoice_ids.some((id) => changeable(id).account !== account))
        refuse('An invoice belongs to another account.');
      const payment = books.pay(account, fields);
      for (const invoice of tables.invoices) {
        const isOpen = apply_to_open_invoices && invoice.account === account && !invoice.frozen;
        if (isOpen || invoice_ids.includes(invoice.id)) books.apply(payment, invoice);
      }
      return payment;
    },
    updatePayment({ id, input }: Args<object>) {
      const payment = find(tables.payments, id);
      if (/CREDITCARD|BANKACCOUNT/.test(payment.payment_type)) refuse('The payment has a payment method.');
      return books.update(payment, toChanges(input));
    },
    reversePayment({ id, input: { amount, description } }: Args<Amount>) {
      const payment = find(tables.payments, id);
      if (
        payment.status !== 'SUCCEEDED' ||
        amount < 1 ||
        amount > payment.amount - sum(payment.reversed_payments)
      )
        refuse('The amount is more than can be reversed.');
      return books.reverse(payment, amount, description ?? null);
    },
    refundPayment({ id, input: { amount, description } }: Args<Amount>) {
      const payment = find(tables.payments, id);
      if (amount < 1 || amount > sum(payment.reversed_payments) - sum(payment.refunded_payments))
        refuse('Only a reversed amount can be refunded.');
      const refund = books.insert('refunded_payments', { payment, amount, description: description ?? null });
      payment.refunded_payments.push(refund);
      return refund;
    },
    applyCreditToInvoice({ id, input }: Args<{ amount?: number } | undefined>) {
      const invoice = changeable(id);
      const funds = invoice.account.funds.reduce((total, source) => total + source.amount_remaining, 0);
      const most = Math.min(funds, invoice.remaining_due);
      const amount = input?.amount ?? most;
      if (amount < 1 || amount > most) refuse('The amount is more than is due or available.');
      books.applyFunds(invoice, amount);
      return invoice;
    },
    voidCredit({ id }: Args) {
      const credit = find(tables.credits, id);
      changeable(credit.invoice_id);
      return credit.void ? refuse('The credit is void already.') : books.voidCredit(credit);
    },
  };
}
