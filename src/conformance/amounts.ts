import assert from 'node:assert/strict';
import { add, compare, sign, subtract, sum } from '../domain/decimal.js';
import type { Invoice, Money } from './documents.js';

export function assertAmount(
  actual: Money | string | null | undefined,
  expected: string,
  what: string,
): void {
  const amount = typeof actual === 'object' ? actual?.amount : actual;
  assert.ok(
    amount !== undefined && compare(amount, expected) === 0,
    `${what} is ${amount}, not ${expected}.`,
  );
}

/**
 * What holds of any invoice that only the gateway has written to. One that was `markedPaid` may be closed without
 * the money, and must then say so.
 */
export function assertAddsUp(invoice: Invoice, { markedPaid = false } = {}): void {
  const { subtotal, tax, total, amountPaid, amountCredited, amountDue, status } = invoice;
  for (const money of [subtotal, tax, total, amountPaid, amountCredited, amountDue]) {
    assert.equal(money.currency, invoice.currency);
  }
  assertAmount(total, add(subtotal.amount, tax.amount), 'The total');
  const remainder = subtract(total.amount, add(amountPaid.amount, amountCredited.amount));
  const closedShort = markedPaid && status === 'PAID' && sign(remainder) > 0;
  assert.deepEqual(
    invoice.discrepancies.map(({ code }) => code),
    closedShort ? ['BALANCE'] : [],
  );
  // An invoice keeps its write-off when a payment is taken off it, and so opens again.
  const writtenOff = invoice.amountWrittenOff?.amount ?? '0';
  if (status === 'OPEN') assertAmount(amountDue, subtract(remainder, writtenOff), 'The amount due');
  else if (status !== 'DRAFT')
    assert.ok(sign(amountDue.amount) <= 0, `It is ${status}, with ${amountDue.amount} due.`);
  if (invoice.payments.length > 0 && invoice.deposits.length === 0 && status !== 'VOID') {
    assertAmount(amountPaid, sum(invoice.payments.map(({ amount }) => amount.amount)), 'The amount paid');
  }
}
