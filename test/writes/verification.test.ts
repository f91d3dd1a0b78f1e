import { describe, expect, test } from 'vitest';
import { allFive, startWorld } from '../support/harness.js';
import { setUp } from './support.js';

const TOOK = 'The backend took the write, but does not hold what was asked: ';

/** Passes the next write's body through `spoil`, and leaves later ones alone. */
function spoilNextWrite(world, spoil) {
  world.onWrite((apply, { request }) => {
    world.intercept = undefined;
    spoil(request.body);
    return apply();
  });
}

function expectFailure(payload, ending) {
  expect(payload.userErrors).toMatchObject([{ code: 'VERIFICATION_FAILED' }]);
  expect(payload.userErrors[0].message).toBe(TOOK + ending);
  expect(payload.operation.state).toBe('FAILED');
}

async function setUpDraft() {
  const world = await setUp();
  const lines = [{ description: 'Survey', quantity: '2', unitPrice: '50', taxRate: '20' }];
  const draft = await world.office.create({
    issuedOn: '2026-03-01',
    dueOn: '2026-03-31',
    note: 'Old',
    lines,
  });
  return { world, office: world.office, draft };
}

describe('a write that the backend spoils', () => {
  test('is undone, says what differs, and is not sent again under its key', async () => {
    const { world, office, draft } = await setUpDraft();
    const input = { id: draft.lines[0].id, description: 'Site survey', idempotencyKey: 'edit' };
    spoilNextWrite(world, (body) => (body.qty = 3));
    const first = await office.mutate('invoiceLineUpdate', input);
    expect(first.userErrors).toMatchObject([{ code: 'VERIFICATION_FAILED' }]);
    // 3 × 50 at 20% in place of 2 × 50.
    expect(first.userErrors[0].message).toMatch(/ total is 180, and should (be|have stayed) 120;/);
    expect(first.userErrors[0].message).toContain('tax is 30, and should have stayed 20;');
    expect(first.userErrors[0].message).toMatch(/The write was undone\.$/);
    expect(await office.invoice(draft.id)).toEqual(draft);

    const writes = await world.writesOf(async () =>
      expect((await office.mutate('invoiceLineUpdate', input)).userErrors).toEqual(first.userErrors),
    );
    expect(writes).toEqual([]);
  });

  test('leaves no draft behind where it created one', async () => {
    const world = await setUp();
    spoilNextWrite(world, (body) => (body.note_public = 'Other'));
    const payload = await world.office.mutate('invoiceCreate', world.office.createInput({ note: 'Asked' }));
    expectFailure(payload, 'note is Other, and should be Asked. The write was undone.');
    expect(world.counts().invoices).toBe(0);
  });

  test('stays UNCERTAIN where it is a payment, which is neither undone nor sent again', async () => {
    const world = await setUp();
    const { shop } = await world.start();
    const input = await world.payment('pay', '10.00');
    spoilNextWrite(world, (body) => Object.values(body.arrayofamounts).forEach((it) => (it.amount = '9.00')));
    for (let attempt = 0; attempt < 2; attempt++) {
      const { userErrors, operation } = await shop.pay(input);
      expect([operation.state, userErrors[0].code]).toEqual(['UNCERTAIN', 'VERIFICATION_FAILED']);
      expect(userErrors[0].message).toContain('payment.amount is 9, and should be 10.');
    }
    expect(world.counts().payments).toBe(1);
  });
});

test('a write that the backend answers and ignores is no success', async () => {
  const { world, office, draft } = await setUpDraft();
  spoilNextWrite(world, (body) => delete body.note_public);
  const { userErrors, operation } = await office.mutate('invoiceUpdate', { id: draft.id, note: 'New' });
  expect([operation.state, userErrors[0].code]).toEqual(['FAILED', 'VERIFICATION_FAILED']);
  expect(userErrors[0].message).toContain(`${TOOK}note is Old, and should be New.`);
  expect(await office.invoice(draft.id)).toEqual(draft);
});

test('every write of every built-in provider states what it expects', async ({ onTestFinished }) => {
  const world = await startWorld(allFive({ invoices: 0 }));
  onTestFinished(() => world.close());
  const writes = [...world.gateway.services.backends.values()].flatMap(({ id, connector }) => {
    const { own, ...common } = connector.writes;
    return Object.entries({ ...common, ...own }).map(([name, write]) => ({ name: `${id} ${name}`, write }));
  });
  expect(writes.length).toBeGreaterThan(40);
  expect(writes.filter(({ write }) => write && !write.expect).map(({ name }) => name)).toEqual([]);
});
