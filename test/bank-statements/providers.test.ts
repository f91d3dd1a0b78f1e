import { afterAll, beforeAll, expect, it } from 'vitest';
import { decodeId } from '../../src/domain/ids.js';
import { allFive, startWorld } from '../support/harness.js';
import { indexesLoaded } from '../support/indexes.js';
import { clerkAt, codesOf, share, toInput } from './support.js';

let world, clerk, lines;
const backendOf = ({ matches: [best] }) =>
  best?.allocations[0] && decodeId(best.allocations[0].invoice.id).backend;

beforeAll(async () => {
  world = await startWorld(
    allFive({ invoices: 60, settings: { index: true } }),
    {},
    { sampleStatement: true },
  );
  await indexesLoaded(world);
  clerk = clerkAt(world);
  const { id } = await clerk.upload((await world.data('{ sampleBankStatement }')).sampleBankStatement);
  lines = (await clerk.page(id)).nodes;
});
afterAll(() => world.close());

it('records every CERTAIN line of the sample, in each provider that takes payments', async () => {
  const certain = lines.filter(({ matches }) => matches[0]?.confidence === 'CERTAIN');
  expect(new Set(certain.map(backendOf))).toEqual(new Set(['billing', 'dolibarr', 'simpro', 'sonar']));
  for (const line of certain) {
    expect(await clerk.record(line)).toMatchObject({ userErrors: [] });
    expect(await clerk.line(line)).toMatchObject({
      state: 'RECORDED',
      payments: expect.arrayContaining([expect.objectContaining({ paymentId: expect.any(String) })]),
    });
    for (const { invoice, amount } of toInput(line.matches[0]))
      expect(await clerk.paymentsOf({ id: invoice })).toEqual([amount]);
  }
});

it.each([
  ['billing', 'invoiceMarkUnpaid', (id) => ({ id })],
  ['sonar', 'paymentReverse', (_, payment) => ({ payment })],
])('reopens a line of %s after %s, and records it again', async (backend, mutation, toArguments) => {
  const line = lines.find((it) => backendOf(it) === backend && it.matches[0].confidence === 'CERTAIN');
  const [{ invoice }] = toInput(line.matches[0]);
  await clerk.write(mutation, toArguments(invoice, (await clerk.line(line)).payments[0].paymentId));
  expect((await clerk.line(line)).state).toBe('OPEN');
  expect(await clerk.record(line)).toMatchObject({ userErrors: [], line: { state: 'RECORDED' } });
  expect((await clerk.line(line)).state).toBe('RECORDED');
});

it('says beforehand what a provider cannot take', async () => {
  const dollr = lines.find((line) => backendOf(line) === 'dollr');
  expect(dollr.matches[0]).toMatchObject({
    confidence: 'LIKELY',
    obstacles: [expect.stringContaining('Dollr')],
  });
  expect(codesOf(await clerk.record(dollr))).toEqual(['NOT_SUPPORTED']);

  const open = await world.allInvoices('id number currency customer { name } amountDue { amount }', {
    filter: { backends: ['billing'], statuses: ['OPEN'] },
  });
  const invoice = open.find(({ number, amountDue }) => number && Number(amountDue.amount) > 5);
  const [part] = await clerk.receive([
    {
      amount: '1.00',
      currency: invoice.currency,
      payer: invoice.customer.name,
      text: `Invoice ${invoice.number}`,
    },
  ]);
  expect(part.matches[0]).toMatchObject({
    confidence: 'LIKELY',
    obstacles: ['Billing can record only a payment of the whole invoice.'],
  });
  expect(codesOf(await clerk.record(part, [share(invoice, '1.00')]))).toEqual(['NOT_SUPPORTED']);
});
