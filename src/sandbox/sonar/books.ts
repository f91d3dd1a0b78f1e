import {
  gross,
  remainingDue,
  type Account,
  type Charge,
  type Credit,
  type Debit,
  type Deposit,
  type Discount,
  type Invoice,
  type Payment,
  type Profile,
  type Service,
} from './model.js';

type ChargeOptions = Pick<Charge, 'at'> & Partial<Pick<Charge, 'cents' | 'description' | 'quantity'>>;

/** The accounts, and the bookkeeping that both the seed data and the routes do on them. */
export class Books {
  readonly accounts: Account[] = [];

  // Guess: ids are unique across accounts. Each kind starts elsewhere, so that mixing two kinds up shows.
  private readonly lastId = { invoice: 0, debit: 200, discount: 500, payment: 0, deposit: 40, credit: 900 };

  addAccount(profile: Profile): Account {
    const records = { subAccounts: [], invoices: [], debits: [], discounts: [], payments: [], deposits: [] };
    const account = { ...profile, ...records, taxOverrides: [], id: this.accounts.length + 1 };
    this.accounts.push(account);
    return account;
  }

  addDebit(account: Account, service: Service, options: ChargeOptions): Debit {
    const debit = { ...price(account, service, options), id: ++this.lastId.debit };
    account.debits.push(debit);
    return debit;
  }

  addDiscount(account: Account, service: Service, options: ChargeOptions): Discount {
    const charge = { ...price(account, service, options), id: ++this.lastId.discount };
    const discount = { ...charge, remaining: gross(charge) };
    account.discounts.push(discount);
    return discount;
  }

  addInvoice(account: Account, fields: Pick<Invoice, 'debits' | 'date' | 'dueDate' | 'automatic'>): Invoice {
    const invoice = {
      ...fields,
      id: ++this.lastId.invoice,
      frozen: false,
      void: false,
      children: [],
      credits: [],
    };
    for (const debit of invoice.debits) debit.invoice = invoice;
    account.invoices.push(invoice);
    return invoice;
  }

  addPayment(account: Account, fields: Omit<Payment, 'id' | 'reversedOn'>): Payment {
    const payment = { ...fields, id: ++this.lastId.payment, reversedOn: null };
    account.payments.push(payment);
    return payment;
  }

  addDeposit(account: Account, payment: Payment): Deposit {
    const deposit = { id: ++this.lastId.deposit, payment, remaining: payment.cents, void: false };
    account.deposits.push(deposit);
    return deposit;
  }

  /** Guess: the smaller of the balance and the source's remainder is applied, and any excess stays on the source. */
  apply(invoice: Invoice, source: Deposit | Discount, at: string): void {
    const cents = Math.min(remainingDue(invoice), source.remaining);
    if (cents <= 0) return;
    source.remaining -= cents;
    invoice.credits.push({ id: ++this.lastId.credit, cents, source, void: false, at });
  }

  reverseDebit(account: Account, debit: Debit, at: string): Discount {
    const { service, cents, description, quantity } = debit;
    return (debit.reversal ??= this.addDiscount(account, service, { cents, description, quantity, at }));
  }

  /** Leaves nothing due, so that the invoice looks paid. */
  voidInvoice(account: Account, invoice: Invoice, at: string): void {
    invoice.credits.forEach(reverseCredit);
    for (const debit of invoice.debits) this.apply(invoice, this.reverseDebit(account, debit, at), at);
    invoice.void = true;
  }
}

/** Guess: a reversed credit stays in the list as void, and its money goes back to its source. */
export function reverseCredit(credit: Credit): void {
  if (credit.void) return;
  credit.void = true;
  credit.source.remaining += credit.cents;
}

/** Guess: reversing a payment voids its deposit and the credits made from it. */
export function reversePayment(account: Account, payment: Payment, day: string): void {
  payment.reversedOn = day;
  const deposit = account.deposits.find((row) => row.payment === payment);
  if (!deposit) return;
  for (const { credits } of account.invoices)
    credits.filter(({ source }) => source === deposit).forEach(reverseCredit);
  Object.assign(deposit, { void: true, remaining: 0 });
}

export function deleteInvoice(account: Account, invoice: Invoice): void {
  invoice.credits.forEach(reverseCredit);
  for (const debit of invoice.debits) debit.invoice = undefined;
  // Guess: deleting either end of a link undoes it.
  for (const child of invoice.children) child.master = undefined;
  if (invoice.master) invoice.master.children = invoice.master.children.filter((child) => child !== invoice);
  account.invoices = account.invoices.filter((row) => row !== invoice);
}

export function link(master: Invoice, child: Invoice): void {
  child.master = master;
  master.children.push(child);
}

function price(
  { taxOverrides }: Account,
  service: Service,
  { at, cents, description = null, quantity = 1 }: ChargeOptions,
): Omit<Charge, 'id'> {
  const net = cents ?? service.cents * quantity;
  // Guess: each tax of each charge is rounded half up on its own.
  const taxes = service.taxes.map(({ id, description, basisPoints }) => {
    const override = taxOverrides.find(({ tax_id }) => tax_id === id);
    return {
      description,
      cents: Math.round((net * (override ? override.rate * 100 : basisPoints)) / 10_000),
    };
  });
  return { service, cents: net, taxes, at, description, quantity };
}
