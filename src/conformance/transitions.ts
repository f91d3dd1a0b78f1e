import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { compare, negate } from '../domain/decimal.js';
import { decodeId, encodeId, type IdType } from '../domain/ids.js';
import { assertAddsUp } from './amounts.js';
import { type Invoice, MUTATIONS, type Payment, type Transition } from './documents.js';
import type { Session } from './session.js';

/** Small, so that something is always left to credit. */
const CREDITED = '1.00';

/** A well-formed id of a record that the invoice or customer does not have. */
export function missingPart(type: IdType, parent: string): string {
  const parts = decodeId(parent);
  assert.ok(parts);
  return encodeId({ ...parts, type, part: '999999999' });
}

/** Ids of records that a mutation needs beside the invoice. One that is left out is made up. */
interface Records {
  line?: string | undefined;
  payment?: string | undefined;
  discount?: string | undefined;
  deposit?: string | undefined;
}

export function inputFor(name: Transition, invoice: Invoice, records: Records = {}): Record<string, unknown> {
  const { id } = invoice;
  const customer = invoice.customer?.id ?? id;
  const line = records.line ?? missingPart('InvoiceLine', id);
  const reference = `R-${randomUUID().slice(0, 8)}`;
  const inputs: Partial<Record<Transition, Record<string, unknown>>> = {
    invoiceUpdate: { id, note: `Note ${reference}` },
    invoiceLineAdd: { invoice: id, line: { description: 'Spare part', quantity: '3', unitPrice: '5.00' } },
    invoiceLineUpdate: { id: line, quantity: '4' },
    invoiceLineRemove: { id: line },
    paymentRecord: { allocations: [{ invoice: id }] },
    paymentUpdate: { id: records.payment ?? missingPart('Payment', id), reference },
    paymentReverse: { payment: records.payment ?? missingPart('Payment', id) },
    creditNoteCreate: { invoice: id, amount: CREDITED },
    discountApply: { invoice: id, discount: records.discount ?? missingPart('Discount', customer) },
    depositApply: { invoice: id, deposit: records.deposit ?? missingPart('Deposit', customer) },
  };
  return inputs[name] ?? { id };
}

/** Undefined where the mutation needs a record that is not there, so that no input would be valid. */
async function recordsFor(
  session: Session,
  name: Transition,
  invoice: Invoice,
): Promise<Records | undefined> {
  if (name === 'invoiceLineUpdate' || name === 'invoiceLineRemove') {
    // A provider may show an applied credit as a line, and only the checks' own lines are sure to be editable.
    const line = invoice.lines.find(({ unitPrice }) => !unitPrice?.amount.startsWith('-'));
    return line && { line: line.id };
  }
  if (name === 'paymentUpdate') return invoice.payments[0] && { payment: invoice.payments[0].id };
  if (name === 'paymentReverse') {
    // The newest that still stands. A backend may keep a reversed payment beside a negative one.
    const standing: Payment[] = [];
    for (const payment of invoice.payments) {
      const at = standing.findLastIndex(({ amount }) => amount.amount === negate(payment.amount.amount));
      if (at >= 0) standing.splice(at, 1);
      else standing.push(payment);
    }
    return standing.at(-1) && { payment: standing.at(-1)?.id };
  }
  return name === 'discountApply' || name === 'depositApply' ? creditFor(session, name, invoice) : {};
}

async function creditFor(session: Session, name: Transition, invoice: Invoice): Promise<Records | undefined> {
  if (!invoice.customer) return undefined;
  const { availableDiscounts, availableDeposits } = await session.credits(invoice.customer.id);
  const credit = (name === 'discountApply' ? availableDiscounts : availableDeposits).find(
    ({ amount, remaining }) =>
      amount.currency === invoice.currency &&
      compare((remaining ?? amount).amount, invoice.amountDue.amount) <= 0,
  );
  return credit && { discount: credit.id, deposit: credit.id };
}

/**
 * Runs one mutation with valid input, and holds it to what `actions` said: it succeeds exactly where that
 * allowed it, a refusal changes nothing, and the amounts add up. Gives the invoice after it, or null if deleted.
 */
export async function tryTransition(
  session: Session,
  name: Transition,
  before: Invoice,
): Promise<Invoice | null> {
  const { action } = MUTATIONS[name];
  const entry = before.actions.find((availability) => availability.action === action);
  const records = await recordsFor(session, name, before);
  const input = inputFor(name, before, records);
  if (entry?.allowed) {
    if (!records) return before;
    const payload = await session.succeed(name, input);
    if (name === 'invoiceDelete') {
      assert.equal(await session.invoice(before.id), null);
      return null;
    }
    const after = await session.readBack(payload);
    assertAddsUp(after, { markedPaid: name === 'invoiceMarkPaid' || before.discrepancies.length > 0 });
    return after;
  }
  if (entry) assert.ok(entry.reason, `${action} is not allowed, and has no reason.`);
  const code = session.supports(action) ? 'INVALID_STATE' : 'NOT_SUPPORTED';
  await session.refuse(name, input, records || code === 'NOT_SUPPORTED' ? [code] : [code, 'NOT_FOUND']);
  assert.deepEqual(await session.invoice(before.id), before);
  return before;
}
