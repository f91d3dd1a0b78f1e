import type {
  AccountPaymentRequest,
  CreditNoteRequest,
  PaymentReverseRequest,
} from '../../connectors/corrections.js';
import { comparableText, type Expectation } from '../../connectors/expectation.js';
import { add, negate, subtract, sum } from '../../domain/decimal.js';

/** With a null key, this is about the credit note itself. */
export function creditNoteCreate(request: CreditNoteRequest, invoiceKey: string | null): Expectation {
  const { invoice, total, shares, applied, issuedOn } = request;
  if (invoiceKey !== null) {
    return {
      values: { amountDue: subtract(invoice.amountDue.amount, applied) },
      mayChange: ['status', 'amountCredited'],
    };
  }
  return {
    values: {
      exists: 'yes',
      kind: 'CREDIT_NOTE',
      status: { oneOf: ['OPEN', 'PAID'] },
      customer: invoice.customerKey,
      currency: invoice.currency,
      issuedOn,
      total: negate(total),
      tax: { near: negate(sum(shares.map(({ tax }) => tax))), roundings: shares.length },
    },
  };
}

export function invoiceWriteOff(): Expectation {
  return {
    values: { amountDue: '0', status: { oneOf: ['UNCOLLECTIBLE', 'PAID'] } },
    mayChange: ['amountCredited'],
  };
}

/** With a null key, this is about a payment on the customer's account. */
export function paymentReverse({ shares }: PaymentReverseRequest, invoiceKey: string | null): Expectation {
  const own = shares.filter(({ invoice }) => invoice.key === invoiceKey);
  const invoice = own[0]?.invoice;
  if (!invoice) return { values: { 'payment.stands': 'no' } };
  const amount = sum(own.map(({ payment }) => payment.amount.amount));
  // An invoice that was closed short may or may not owe its remainder again.
  const wasClosedShort = invoice.status === 'VOID' || invoice.status === 'UNCOLLECTIBLE';
  return {
    values: {
      amountPaid: subtract(invoice.amountPaid.amount, amount),
      ...(!wasClosedShort && { amountDue: add(invoice.amountDue.amount, amount) }),
    },
    mayChange: ['status', 'amountDue'],
  };
}

export function accountPaymentRecord({ amount, paidOn, reference }: AccountPaymentRequest): Expectation {
  return {
    values: {
      'payment.amount': amount,
      'payment.paidOn': paidOn,
      ...(reference !== undefined && { 'payment.reference': comparableText(reference) }),
    },
  };
}
