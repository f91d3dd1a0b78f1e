import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { expect } from 'vitest';
import { assertAddsUp, assertAmount } from '../../src/conformance/amounts.js';
import { readBalance } from '../../src/conformance/books.js';
import { MUTATIONS, TRANSITIONS } from '../../src/conformance/documents.js';
import { tryTransition } from '../../src/conformance/transitions.js';
import { compare, subtract } from '../../src/domain/decimal.js';
import { sonar2CreditOf, sonarCreditOf } from './credits.js';

const PART = '7.25';

/** The providers' own mutations that need no second invoice, by action. */
const OWN = {
  MAKE_CREDIT_AVAILABLE: ['invoiceMakeCreditAvailable', 'DolibarrInvoiceInput'],
  MARK_PENDING: ['invoiceMarkPending', 'BillingMarkPendingInput'],
  MARK_REFUNDED: ['invoiceMarkRefunded', 'BillingMarkRefundedInput'],
  FREEZE: ['invoiceFreeze', 'SonarInvoiceInput'],
  UNFREEZE: ['invoiceUnfreeze', 'SonarInvoiceInput'],
  REVERSE_CREDIT: ['creditReverse', 'SonarCreditReverseInput'],
  SET_FROZEN: ['invoiceSetFrozen', 'Sonar2SetFrozenInput'],
  VOID_CREDIT: ['creditVoid', 'Sonar2CreditVoidInput'],
};

/** These move credit between an invoice and the account, or nothing. */
const NO_MONEY = [
  'MAKE_CREDIT_AVAILABLE',
  'REVERSE_CREDIT',
  'FREEZE',
  'UNFREEZE',
  'VOID_CREDIT',
  'SET_FROZEN',
];

const allows = (invoice, action) => invoice.actions.some((entry) => entry.action === action && entry.allowed);

async function tryOwn(session, action, before) {
  const [name, inputType] = OWN[action];
  const allowed = allows(before, action);
  const input = { id: before.id, idempotencyKey: randomUUID() };
  if (name === 'creditReverse') input.creditId = allowed ? await sonarCreditOf(session, before.id) : '1';
  if (name === 'creditVoid') input.creditId = allowed ? await sonar2CreditOf(session, before.id) : '1';
  if (name === 'invoiceSetFrozen') input.frozen = allows(before, 'VOID');
  const document = `mutation ($input: ${inputType}!) { ${name}(input: $input) { userErrors { code message } } }`;
  const balance = () => readBalance(session, session.facts.customer, before.currency);
  const owed = NO_MONEY.includes(action) && (await balance());
  const { userErrors } = (await session.data(document, { input }))[name];
  if (owed) expect(await balance(), 'the balance after credit has only moved').toBe(owed);
  expect(userErrors).toMatchObject(allowed ? [] : [{ code: 'INVALID_STATE' }]);
  const after = await session.invoice(before.id);
  if (!allowed) expect(after).toEqual(before);
  assertAddsUp(after, { markedPaid: before.discrepancies.length > 0 });
  return after;
}

async function payPart(session, before) {
  if (!allows(before, 'RECORD_PAYMENT') || compare(before.amountDue.amount, PART) <= 0) return before;
  const after = await session.change('paymentRecord', {
    allocations: [{ invoice: before.id, amount: PART }],
  });
  assertAmount(after.amountDue, subtract(before.amountDue.amount, PART), 'The amount due');
  assertAddsUp(after);
  return after;
}

async function step(session, move, before) {
  const after = await move.run(before);
  await session.checkEntries(before.id, after);
  return after;
}

/**
 * Takes new invoices through seeded sequences of mutations, and gives the moves that changed one.
 * Most moves are drawn from those that `actions` allows, so that a walk reaches the later states.
 */
export async function walk(session, { seed, walks, partPayments, beforeEach }) {
  const moves = [
    ...TRANSITIONS.map((name) => ({
      name,
      action: MUTATIONS[name].action,
      run: (invoice) => tryTransition(session, name, invoice),
    })),
    ...Object.entries(OWN).map(([action, [name]]) => ({
      name,
      action,
      run: (invoice) => tryOwn(session, action, invoice),
    })),
    ...(partPayments
      ? [{ name: 'payPart', action: 'RECORD_PAYMENT', run: (invoice) => payPart(session, invoice) }]
      : []),
  ].filter(({ action }) => session.supports(action));
  const choice = fc.record({ legal: fc.integer({ min: 0, max: 2 }).map(Boolean), index: fc.nat(9999) });
  const effective = new Set();

  for (const choices of fc.sample(fc.array(fc.noBias(choice), { minLength: 12, maxLength: 12 }), {
    seed,
    numRuns: walks,
  })) {
    await beforeEach?.();
    let invoice = await session.create();
    const taken = [];
    for (const { legal, index } of choices) {
      const allowed = moves.filter(({ action }) => allows(invoice, action));
      const pool = legal && allowed.length > 0 ? allowed : moves;
      const move = pool[index % pool.length];
      taken.push(move.name);
      const after = await step(session, move, invoice).catch((cause) => {
        throw new Error(`With seed ${seed}, after ${taken.join(', ')}: ${cause.message}`, { cause });
      });
      if (JSON.stringify(after) !== JSON.stringify(invoice)) effective.add(move.name);
      if (!after) break;
      invoice = after;
    }
  }
  return { effective, moves: moves.map(({ name }) => name) };
}
