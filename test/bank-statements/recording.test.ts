import { expect, it, onTestFinished, vi } from 'vitest';
import { isWrite } from '../faults/saboteur.js';
import { bankCases } from './cases.js';
import { camt, csv } from './files.js';
import { codesOf, DAY, share, uniqueWord } from './support.js';

const world = bankCases();

function interceptShopWrites(reply) {
  const { wire } = world();
  wire.intercept = (call, apply) => (call.sandbox === 'shop' && isWrite(call) ? reply(apply) : apply());
  onTestFinished(() => void (wire.intercept = undefined));
}

it('gives a balance as CERTAIN to one line, on whatever page or statement', async () => {
  const { clerk, owing } = world();
  const { payer, invoice } = await owing('61.00');
  const transfer = { day: DAY, amount: '61.00', payer, text: invoice.number };
  const { id } = await clerk.upload(camt([transfer, transfer]));
  const first = await clerk.page(id, 1);
  const second = await clerk.page(id, 1, first.pageInfo.endCursor);
  const [third] = await clerk.receive([{ ...transfer, text: `${invoice.number} again` }]);
  const lines = [...first.nodes, ...second.nodes, third, ...(await clerk.page(id)).nodes];
  expect(lines.map(({ matches }) => matches[0].confidence)).toEqual([
    'CERTAIN',
    'LIKELY',
    'LIKELY',
    'CERTAIN',
    'LIKELY',
  ]);
  expect([first.totalCount, first.pageInfo.hasNextPage, second.pageInfo.hasNextPage]).toEqual([
    2,
    true,
    false,
  ]);

  expect((await clerk.ignore(lines[0])).line).toMatchObject({ state: 'IGNORED', matches: [] });
  expect(codesOf(await clerk.record(lines[0]))).toEqual(['INVALID_STATE']);
  expect((await clerk.line(third)).matches[0].confidence).toBe('CERTAIN');
  expect((await clerk.ignore(lines[0], false)).line).toMatchObject({
    state: 'OPEN',
    matches: [{ confidence: 'LIKELY' }],
  });
});

it('does not let a late repeat ignore a line that was brought back', async () => {
  const { clerk } = world();
  const [line] = await clerk.receive([{ amount: '1.00', text: uniqueWord() }]);
  await clerk.ignore(line, true, { idempotencyKey: 'first' });
  await clerk.ignore(line, false);
  expect((await clerk.ignore(line, true, { idempotencyKey: 'first' })).line.state).toBe('OPEN');
});

it('never offers a reversal, and doubts a transfer that the bank took back', async () => {
  const { clerk, owing } = world();
  const { payer, invoice } = await owing('62.00');
  const transfer = { amount: '62.00', payer, text: invoice.number };
  const [paid, , returned] = await clerk.receive([
    transfer,
    { ...transfer, amount: '-62.00', reversal: true },
    { ...transfer, reversal: true },
  ]);
  expect(paid.matches[0]).toMatchObject({
    confidence: 'LIKELY',
    reasons: expect.arrayContaining([expect.stringContaining('took a transfer')]),
  });
  expect(returned).toMatchObject({ state: 'IGNORED', reversal: true, matches: [] });
  expect(codesOf(await clerk.record(returned, [share(invoice, '62.00')]))).toEqual(['INVALID_STATE']);
});

it('doubts a transfer that was refunded, and not one whose amount went to someone else', async () => {
  const { clerk, owing } = world();
  const [a, b] = [await owing('64.10'), await owing('65.00')];
  const [refunded, kept] = await clerk.receive(
    [
      { amount: '64.10', payer: a.payer, text: a.invoice.number },
      { amount: '65.00', payer: b.payer, text: b.invoice.number },
      { amount: '-64.10', payer: a.payer, text: 'Paid by mistake' },
      { amount: '-65.00', payer: 'Telekom', text: 'Phone' },
      { amount: '-65.00', text: 'Bank fee' },
    ],
    csv,
  );
  expect([refunded, kept].map(({ matches }) => matches[0].confidence)).toEqual(['LIKELY', 'CERTAIN']);
  expect(refunded.matches[0].reasons.at(-1)).toContain('went back to the payer');
});

it('doubts a line that another format may have worded differently', async () => {
  const { clerk, owing } = world();
  const { payer, invoice } = await owing('500.00');
  const [line] = await clerk.receive([{ amount: '63.00', payer, text: `${invoice.number} first` }]);
  await clerk.record(line);
  const [like] = await clerk.receive([{ amount: '63.00', payer, text: `SEPA ${invoice.number}` }], csv);
  expect(like.matches[0]).toMatchObject({
    confidence: 'LIKELY',
    reasons: expect.arrayContaining([expect.stringContaining('same transfer')]),
  });
  expect((await clerk.record(like)).warnings).toEqual([{ code: 'DUPLICATE_PAYMENT' }]);
});

it('keeps apart equal transfers that the bank numbers differently', async () => {
  const { clerk } = world();
  const transfer = { amount: '64.00', text: uniqueWord() };
  const [[a], [b]] = [
    await clerk.receive([{ ...transfer, reference: 'A1' }]),
    await clerk.receive([{ ...transfer, reference: 'A2' }]),
  ];
  expect(a.id).not.toBe(b.id);
});

it('refuses allocations that do not fit, and then records nothing in any backend', async () => {
  const { clerk, owing } = world();
  const [{ invoice }, { invoice: other }] = [await owing('65.00'), await owing('10.00', 'shop')];
  const [line] = await clerk.receive([{ amount: '85.00', text: uniqueWord() }]);
  const refusal = async (allocations) =>
    (await clerk.record(line, allocations)).userErrors.map(({ code, field }) => `${code} ${field.join('.')}`);
  expect(await refusal([])).toEqual(['INVALID_INPUT input.allocations']);
  expect(await refusal([share(invoice, '65.00')])).toEqual(['INVALID_INPUT input.allocations']);
  expect(await refusal([{ invoice: 'nothing', amount: '85.00' }])).toEqual([
    'NOT_FOUND input.allocations.0.invoice',
  ]);
  expect(await refusal([share(invoice), share(other, '20.00')])).toEqual([
    'OVERPAYMENT input.allocations.1.amount',
  ]);
  expect(codesOf(await clerk.record({ id: 'nothing' }, []))).toEqual(['NOT_FOUND']);
  expect([await clerk.paymentsOf(invoice), (await clerk.line(line)).payments]).toEqual([[], []]);
});

it('stays open for the part that one backend refuses, and a repeat records that part alone', async () => {
  const { clerk, owing, wire } = world();
  const [{ invoice }, { invoice: other }] = [await owing('600.00'), await owing('11.00', 'shop')];
  const [line] = await clerk.receive([{ amount: '77.00', text: uniqueWord() }]);
  const allocations = [share(invoice, '66.00'), share(other, '11.00')];
  interceptShopWrites(() => ({
    status: 400,
    body: { error: { code: 400, message: 'The period is closed' } },
  }));
  expect(await clerk.record(line, allocations)).toMatchObject({
    userErrors: [{ code: 'REJECTED_BY_BACKEND' }],
    line: {
      state: 'OPEN',
      remainder: { amount: '11.00' },
      payments: [{ state: 'RECORDED' }, { state: 'FAILED' }],
    },
  });
  wire.intercept = undefined;
  expect((await clerk.record(line, allocations)).line.state).toBe('RECORDED');
  expect([await clerk.paymentsOf(invoice), await clerk.paymentsOf(other)]).toEqual([['66.00'], ['11.00']]);
});

it('holds a line whose outcome is unknown, until the payment is found', async () => {
  const { clerk, owing, wire } = world();
  const { payer, invoice } = await owing('700.00', 'shop');
  const [line] = await clerk.receive([{ amount: '67.00', payer, text: invoice.number }]);
  let land;
  interceptShopWrites((apply) => ((land = apply), { status: 502, text: 'Bad gateway' }));
  expect(await clerk.record(line)).toMatchObject({
    userErrors: [{ code: 'OUTCOME_UNCERTAIN' }],
    line: { state: 'OPEN', matches: [], payments: [{ state: 'PENDING' }] },
  });
  wire.intercept = undefined;
  expect(codesOf(await clerk.record(line, [share((await owing('67.00')).invoice, '67.00')]))).toEqual([
    'IN_PROGRESS',
  ]);
  expect(codesOf(await clerk.ignore(line))).toEqual(['IN_PROGRESS']);
  await land();
  await vi.waitFor(async () => expect((await clerk.line(line)).state).toBe('RECORDED'), {
    timeout: 40_000,
    interval: 200,
  });
  expect(await clerk.paymentsOf(invoice)).toEqual(['67.00']);
});
