import { divide } from '../../../domain/decimal.js';
import {
  paymentStatusOf,
  type Credit,
  type Invoice,
  type InvoiceLine,
  type InvoiceWith,
  type Payment,
  type PaymentStatus,
  type Want,
} from '../../../domain/invoice.js';
import { minorDigits, money } from '../../../domain/money.js';
import { readQuantity, withoutMark } from '../../labels.js';
import type { Row } from '../../rows.js';
import { byId, sumAmounts, withTax, type Wire } from '../wire.js';
import {
  dayApplied,
  inferTaxRate,
  isOfVoiding,
  isWriteOff,
  toAmount,
  toDay,
  toMoney,
  type Books,
} from './books.js';

const PRICE_DIGITS = 6;

export function toInvoice(
  wire: Wire<'invoice'>,
  row: Row,
  want: Want,
  books: Books,
): InvoiceWith<'payments'> {
  const standing = wire.credits.filter((credit) => !credit.void).sort(byId);
  const ofDiscounts = standing.filter(
    ({ creditable: it }) => it.__typename === 'Discount' && !isOfVoiding(it),
  );
  const ofPayments = standing.filter(({ creditable }) => creditable.__typename === 'Payment');
  const paid = sumAmounts(ofPayments);
  const writtenOff = sumAmounts(ofDiscounts.filter(({ creditable }) => isWriteOff(creditable, books)));
  const credited = sumAmounts(ofDiscounts) - writtenOff;
  const total = wire.total_debits + wire.total_taxes;
  // Never with `child_invoice_remaining_due`: each child counts for itself.
  const due = wire.void ? 0 : wire.remaining_due;
  const isPending = ofPayments.some(
    ({ creditable }) => 'status' in creditable && creditable.status === 'PENDING',
  );
  const paymentStatus: PaymentStatus = isPending
    ? 'PROCESSING'
    : paymentStatusOf(String(total), String(paid + credited), String(wire.void ? total - paid : due));
  return {
    key: wire.id,
    externalId: wire.id,
    number: wire.id,
    kind: 'STANDARD',
    customerKey: wire.account_id,
    currency: books.currency,
    issuedOn: wire.date,
    dueOn: wire.due_date,
    note: wire.message || null,
    updatedAt: new Date(wire.updated_at).toISOString(),
    closedOn: wire.void && wire.voided_at !== null ? toDay(wire.voided_at, books) : null,
    facts: { frozen: wire.frozen, company: wire.company_id },
    status: wire.void ? 'VOID' : due > 0 ? 'OPEN' : 'PAID',
    paymentStatus,
    totals: {
      subtotal: toMoney(wire.total_debits, books),
      tax: toMoney(wire.total_taxes, books),
      total: toMoney(total, books),
    },
    amountPaid: toMoney(paid, books),
    amountCredited: toMoney(credited, books),
    amountDue: toMoney(due, books),
    payments: toPayments(ofPayments, wire.date, books),
    discounts: toDiscounts(ofDiscounts, books),
    deposits: [],
    costCenters: [],
    ...(writtenOff !== 0 && { writtenOff: toMoney(writtenOff, books) }),
    ...(wire.account && {
      embeddedCustomer: { key: wire.account_id, externalId: wire.account_id, name: wire.account.name },
    }),
    ...(wire.debits && { lines: wire.debits.toSorted(byId).map((debit) => toLine(debit, books)) }),
    ...(want.has('details') && { details: toDetails(wire, books) }),
    ...(want.has('raw') && { raw: row }),
  };
}

/** A payment's first share on an invoice goes by the payment's id, and a later one by the credit's too. */
function toPayments(credits: readonly Wire<'credit'>[], issuedOn: string, books: Books): Payment[] {
  return credits.flatMap((credit) => {
    const payment = credit.creditable;
    if (payment.__typename !== 'Payment') return [];
    const isFirst = credits.find(({ creditable }) => creditable.id === payment.id) === credit;
    return {
      key: isFirst ? payment.id : `${payment.id}-${credit.id}`,
      sourceKey: payment.id,
      amount: toMoney(credit.amount, books),
      paidOn: toDay(payment.payment_datetime, books),
      method: payment.payment_type,
      reference: payment.reference || null,
      fromAccount: { on: dayApplied(credit, issuedOn, books) },
    };
  });
}

function toDiscounts(credits: readonly Wire<'credit'>[], books: Books): Credit[] {
  const sources = new Map(credits.map(({ creditable }) => [creditable.id, creditable]));
  return [...sources.values()].flatMap((source) => {
    if (source.__typename !== 'Discount' || isWriteOff(source, books)) return [];
    const amount = sumAmounts(credits.filter(({ creditable }) => creditable.id === source.id));
    const description = withoutMark(source.description) ?? source.service_name;
    return { key: source.id, description, amount: toMoney(amount, books), remaining: null };
  });
}

/** A debit's amount covers its quantity. An adjustment has none, so its description may carry one. */
function toLine(debit: Wire<'debit'>, books: Books): InvoiceLine {
  const net = toAmount(debit.amount, books);
  const description = withoutMark(debit.description) ?? debit.service_name;
  const quantity = String(debit.quantity);
  const priced =
    debit.quantity === 1 ? readQuantity(description, net, minorDigits(books.currency)) : undefined;
  const unitPrice = priced?.unitPrice ?? (debit.quantity > 0 ? divide(net, quantity, PRICE_DIGITS) : null);
  return {
    key: debit.id,
    description: priced?.description ?? description,
    quantity: priced?.quantity ?? quantity,
    unitPrice: unitPrice === null ? null : money(unitPrice, books.currency),
    taxRate: inferTaxRate(debit, books),
    subtotal: toMoney(debit.amount, books),
    tax: toMoney(sumAmounts(debit.tax_transactions), books),
    total: toMoney(withTax(debit), books),
  };
}

function toDetails(wire: Wire<'invoice'>, books: Books): NonNullable<Invoice['details']> {
  return {
    __typename: 'Sonar2InvoiceDetails',
    companyId: wire.company_id,
    phase: wire.status,
    isFrozen: wire.frozen,
    delinquent: wire.delinquent,
    numberOfMonths: wire.number_of_months,
    autoPayOn: wire.auto_pay_date,
    parentInvoice: wire.parent_invoice_id,
    childRemainingDue: toMoney(wire.child_invoice_remaining_due, books),
    applications: wire.credits.toSorted(byId).map(({ id, amount, creditable, void: isVoid }) => ({
      externalId: id,
      amount: toMoney(amount, books),
      paymentId: creditable.__typename === 'Payment' ? creditable.id : null,
      discountId: creditable.__typename === 'Discount' ? creditable.id : null,
      void: isVoid,
    })),
  };
}
