import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { range } from '../store/support.js';
import { idOf } from '../support/harness.js';
import { indexed, latch, loaded, ONCE, pay, payable, setUp } from '../sync/support.js';

const apiKeys = [
  { name: 'staff', key: 'staff', scopes: ['read', 'write'] },
  { name: 'clerk', key: 'clerk', scopes: ['read'] },
  { name: 'writer', key: 'writer', scopes: ['write'] },
  { name: 'buyer', key: 'buyer', scopes: ['read'], customers: [idOf('Customer', 'dolibarr', 1)] },
];
const dueOf = (id) => `{ invoice(id: "${id}") { amountDue { amount } } }`;

describe('identical queries at the same time', () => {
  async function holdFirstRead() {
    const world = await setUp(
      { dolibarr: { invoices: 20 } },
      { auth: { apiKeys }, store: 'sqlite::memory:' },
    );
    const gateway = await world.start();
    const id = await payable(world.office, 'dolibarr');
    const [gate, held] = [latch(), latch()];
    onTestFinished(gate.open);
    world.intercept = async (_, apply) => {
      world.intercept = undefined;
      const reply = apply();
      held.open();
      await gate;
      return reply;
    };
    const contexts = vi.spyOn(gateway.gateway.services, 'createContext');
    const first = gateway.as('staff').query(dueOf(id));
    await held;
    return { gateway, id, gate, first, contexts };
  }

  test('run once for one caller, and each pays its own cost', async () => {
    const { gateway, id, gate, first, contexts } = await holdFirstRead();
    const later = range(5).map(() => gateway.as('staff').query(dueOf(id)));
    expect((await gateway.as('writer').query(dueOf(id))).errors[0].extensions.code).toBe('FORBIDDEN');
    await gateway.as('clerk').data(dueOf(id));
    gate.open();
    const answers = await Promise.all([first, ...later]);
    expect(new Set(answers.map(({ data }) => data.invoice.amountDue.amount)).size).toBe(1);
    expect(answers.map(({ extensions }) => extensions.cost.requested)).toEqual(Array(6).fill(2));
    expect(contexts.mock.calls.map(([{ viewer }]) => viewer.name)).toEqual(['staff', 'writer', 'clerk']);
  });

  test('share nothing across a write', async () => {
    const { gateway, id, gate, first } = await holdFirstRead();
    await pay(gateway.as('staff'), id);
    expect(await gateway.as('staff').data(dueOf(id))).toEqual({ invoice: { amountDue: { amount: '0.00' } } });
    gate.open();
    expect((await first).data.invoice.amountDue.amount).not.toBe('0.00');
  });
});

describe('an answer from indexes alone', () => {
  const LIST = '{ invoices(first: 50) { nodes { id amountDue { amount } } } }';

  async function start(config = {}) {
    // The clock stands at the start of a minute, within which answers are kept.
    vi.useFakeTimers({
      toFake: ['Date'],
      now: Math.floor(Date.now() / 60_000) * 60_000,
      shouldAdvanceTime: true,
    });
    onTestFinished(() => void vi.useRealTimers());
    const world = await setUp({ dolibarr: indexed(ONCE) }, { auth: { apiKeys }, ...config });
    const gateway = await world.start();
    await loaded(gateway.as('staff'));
    return { world, gateway, contexts: vi.spyOn(gateway.gateway.services, 'createContext') };
  }

  test('is built once for all who may see the same', async () => {
    const { gateway, contexts } = await start();
    const all = await gateway.as('staff').data(LIST);
    expect(await gateway.as('clerk').data(LIST)).toEqual(all);
    expect(contexts).toHaveBeenCalledTimes(1);
    expect((await gateway.as('buyer').data(LIST)).invoices.nodes.length).toBeLessThan(
      all.invoices.nodes.length,
    );
    expect((await gateway.as('writer').query(LIST)).errors[0].extensions.code).toBe('FORBIDDEN');
  });

  test('ends with a write through another replica', async () => {
    const { world, gateway } = await start();
    const other = (await world.start()).as('staff');
    const id = await payable(world.office, 'dolibarr');
    const due = async () =>
      (await gateway.as('clerk').data(LIST)).invoices.nodes.find((node) => node.id === id).amountDue.amount;
    expect(await due()).not.toBe('0.00');
    await pay(other, id);
    expect(await due()).toBe('0.00');
  });

  test.for([
    ['is not kept where it is live', LIST.replace('50', '50, live: true'), {}],
    [
      'is not kept where a row had to be read again',
      '{ invoices(first: 2) { nodes { discounts { id } } } }',
      {},
    ],
    ['is not kept with answerCacheBytes at 0', LIST, { answerCacheBytes: 0 }],
  ])('%s', async ([, query, config]) => {
    const { gateway, contexts } = await start(config);
    await gateway.as('staff').data(query);
    await gateway.as('staff').data(query);
    expect(contexts).toHaveBeenCalledTimes(2);
  });
});
