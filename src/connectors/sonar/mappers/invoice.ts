import type { Customer } from '../../../domain/customer.js';
import { isDay } from '../../../domain/day.js';
import { compare, divide, multiply, sign, toDecimal, type Decimal } from '../../../domain/decimal.js';
import type { Invoice, InvoiceStatus, Want } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { idOf, unreadableInvoice, type Row } from '../../rows.js';
import type { Settings } from '../settings.js';
import { badReply, parse, sumTax, type Wire } from '../wire.js';
import { optionalMoney } from './details.js';
import { invoiceKey } from './keys.js';

/** An account to read the invoices of, with its customer where that is known already. */
export interface Owner {
  key: string;
  customer?: Customer;
  /** Its `balance_due`, where the account list gave it. */
  balance?: Decimal | null;
  /** Stands for what the account list shows of its billing. */
  signs?: string;
}

/** Voiding settles an invoice with its own reversed debits, so the flag counts before the balance. */
function toStatus(invoice: Wire<'invoice'>): InvoiceStatus {
  if (invoice.void) return 'VOID';
  return sign(invoice.remaining_due) > 0 ? 'OPEN' : 'PAID';
}

function toInvoice(currency: string, owner: Owner, row: Row, want: Want): Invoice {
  const wire = parse('invoice', row);
  // Never with `child_remaining_due`: each child counts for itself.
  const due = wire.void ? '0' : wire.remaining_due;
  const invoice: Invoice = {
    key: invoiceKey(owner.key, wire.id),
    externalId: wire.id,
    number: wire.id,
    kind: 'STANDARD',
    customerKey: owner.key,
    currency,
    issuedOn: wire.date,
    dueOn: wire.due_date,
    note: null,
    facts: { due, void: wire.void, frozen: wire.frozen, master: wire.master_invoice_id },
    status: toStatus(wire),
    amountDue: money(due, currency),
    // Sonar's deposit is the spendable side of a payment, which `payments` shows.
    deposits: [],
    costCenters: [],
  };
  if (owner.customer) invoice.embeddedCustomer = owner.customer;
  if (want.has('raw')) invoice.raw = row;
  if (want.has('details')) {
    invoice.details = {
      __typename: 'SonarInvoiceDetails',
      accountId: owner.key,
      remainingDue: money(wire.remaining_due, currency),
      childRemainingDue: optionalMoney(wire.child_remaining_due, currency),
      masterInvoiceId: wire.master_invoice_id,
      numberOfMonths: wire.number_of_months,
      delinquent: wire.delinquent,
      frozen: wire.frozen,
      void: wire.void,
      autoPayOn: wire.auto_pay,
      autoPayAttempted: wire.auto_pay_attempted,
    };
  }
  return invoice;
}

/** Sonar gives tax amounts and no rate. A rate of `servicesByTaxRate` counts, if the service and the amounts bear it out. */
export function inferTaxRate(settings: Settings, charge: Wire<'debit' | 'discount'>): Decimal | null {
  if (charge.taxes.length === 0) return '0';
  const isCredit = settings.creditServiceIds.includes(Number(charge.service_id));
  const [rate] =
    Object.entries(settings.servicesByTaxRate).find(
      ([percent, id]) =>
        (isCredit || String(id) === charge.service_id) &&
        compare(divide(multiply(charge.amount, percent), '100', 2), sumTax(charge)) === 0,
    ) ?? [];
  return toDecimal(rate);
}

/** An unreadable row gives an error that names its invoice. */
export function toInvoiceOrError(currency: string, owner: Owner, row: Row, want: Want): Invoice | Error {
  try {
    return toInvoice(currency, owner, row, want);
  } catch (error) {
    const id = idOf(row.id);
    if (id === undefined) return badReply(`Account ${owner.key} lists an invoice with no id.`);
    const known = { key: invoiceKey(owner.key, id), number: id, customerKey: owner.key, currency };
    const [issuedOn, dueOn] = [row.date, row.due_date].map((day) =>
      typeof day === 'string' && isDay(day) ? day : undefined,
    );
    return unreadableInvoice({ ...known, kind: 'STANDARD', issuedOn, dueOn }, error);
  }
}
