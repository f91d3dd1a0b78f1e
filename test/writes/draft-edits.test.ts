import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Session } from '../../src/conformance/session.js';
import { addDays, today } from '../../src/domain/day.js';
import { SANDBOXES, targetOf } from '../conformance/fixtures.js';
import { allFive, PROVIDERS, startWorld } from '../support/harness.js';

let world;
beforeAll(async () => {
  world = await startWorld(allFive({ invoices: 0, settings: { requestsPerSecond: 10_000 } }));
});
afterAll(() => world.close());

const text = fc.constantFrom('Survey', 'Câble 3×2,5 mm²', 'R&D "phase" 2', "O'Neil 50% <off>", '修理');
const quantity = fc.constantFrom('1', '2', '7', '1500');
const unitPrice = fc.integer({ min: 1, max: 99_999 }).map((cents) => (cents / 100).toFixed(2));
const day = (min, max) => fc.integer({ min, max }).map((days) => addDays(today('UTC'), days));
const line = fc.record({ description: text, quantity, unitPrice });
const someOf = (fields) => fc.record(fields, { requiredKeys: [] }).filter((it) => Object.keys(it).length > 0);
const edit = fc.oneof(
  fc.tuple(fc.constant('invoiceUpdate'), someOf({ issuedOn: day(-9, -2), dueOn: day(40, 90), note: text })),
  fc.tuple(fc.constant('invoiceLineUpdate'), someOf({ description: text, quantity, unitPrice }), fc.nat()),
  fc.tuple(fc.constant('invoiceLineAdd'), line),
  fc.tuple(fc.constant('invoiceLineRemove'), fc.constant({}), fc.nat()),
);

const WITHOUT_TOTALS = Object.fromEntries(
  ['subtotal', 'tax', 'total', 'amountDue', 'actions', 'paymentStatus'].map((name) => [
    name,
    expect.anything(),
  ]),
);
const asRead = ({ unitPrice, ...rest }) => ({
  ...rest,
  ...(unitPrice && { unitPrice: expect.objectContaining({ amount: unitPrice }) }),
});

/** The mutation's input, and the invoice that must result from it. */
function planEdit(before, [mutation, values, position = 0]) {
  const { id, lines } = before;
  const target = lines[position % lines.length];
  const repriced = (changed) => ({ ...before, ...WITHOUT_TOTALS, lines: changed });
  if (mutation === 'invoiceUpdate')
    return [
      { id, ...values },
      { ...before, ...values },
    ];
  if (mutation === 'invoiceLineAdd')
    return [{ invoice: id, line: values }, repriced([...lines, expect.objectContaining(asRead(values))])];
  if (mutation === 'invoiceLineRemove')
    return [{ id: target.id }, repriced(lines.filter((it) => it !== target))];
  const changed = lines.map((it) => (it === target ? { ...it, ...asRead(values) } : it));
  const keepsTotals = !values.quantity && !values.unitPrice;
  return [{ id: target.id, ...values }, keepsTotals ? { ...before, lines: changed } : repriced(changed)];
}

test.for(PROVIDERS)('on %s, any edit of any draft changes only what it names', async (backend, { skip }) => {
  const session = await Session.open(targetOf(world, backend, SANDBOXES[backend].fixture));
  const { status } = await session.create();
  if (status !== 'DRAFT') skip('It has no drafts.');
  const { taxRate } = session.fixture;
  let applied = 0;

  const drafts = fc.array(line, { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(drafts, fc.array(edit, { minLength: 3, maxLength: 5 }), async (lines, edits) => {
      let invoice = await session.create({ lines: lines.map((it) => ({ ...it, taxRate })) });
      for (const change of edits) {
        if (invoice.lines.length === 0) break;
        const [input, expected] = planEdit(invoice, change);
        const { userErrors } = await session.mutate(change[0], input);
        const after = await session.invoice(invoice.id);
        // A provider may refuse an edit beforehand, which then changes nothing.
        for (const error of userErrors) expect(error.code, error.message).toMatch(/NOT_SUPPORTED|INVALID_/);
        expect(after).toEqual(userErrors.length > 0 ? invoice : expected);
        if (userErrors.length === 0) applied += 1;
        invoice = after;
      }
    }),
    { seed: 11, numRuns: 8, endOnFailure: true },
  );
  expect(applied).toBeGreaterThan(0);
});
