import { describe, expect, test } from 'vitest';
import { EVERY_PROVIDER } from '../support/harness.js';
import {
  create,
  eventually,
  FIGURES,
  indexed,
  indexesOf,
  latch,
  listen,
  listOf,
  loaded,
  ONCE,
  pay,
  payable,
  setUp,
  succeed,
  SWEEPING,
  swept,
} from './support.js';

const isList = ({ route }) => route === 'GET /api/index.php/invoices';

async function startLoaded(backend, index, spec = {}) {
  const world = await setUp({ [backend]: indexed(index, spec) });
  const gateway = await world.start();
  await loaded(gateway);
  const expectCurrent = async () =>
    expect(await gateway.allInvoices(FIGURES)).toEqual(await world.office.allInvoices(FIGURES));
  return Object.assign(world, { gateway, expectCurrent });
}

/** Creates, pays and deletes, and gives the three invoices' ids. Dollr takes no payment that the gateway could record. */
async function doBusiness(client, backend, afterEach) {
  const created = await create(client, backend);
  await afterEach();
  const paid = backend === 'dollr' ? created : await payable(client, backend);
  if (paid !== created) await pay(client, paid);
  await afterEach();
  const invoices = await client.allInvoices('id actions { action allowed }');
  const deleted = invoices.findLast(({ actions }) =>
    actions.some(({ action, allowed }) => action === 'DELETE' && allowed),
  )?.id;
  if (deleted) await succeed(client, 'invoiceDelete', { id: deleted });
  await afterEach();
  return { created, paid, deleted };
}

describe.each(EVERY_PROVIDER)('%s', (backend) => {
  test('a caller reads their own write from the index, with no sync between', async () => {
    const { gateway, expectCurrent } = await startLoaded(backend, ONCE);
    await doBusiness(gateway, backend, expectCurrent);
  });

  test("sweeps find and announce what happened behind the gateway's back, and nothing else", async () => {
    const { gateway, office, expectCurrent } = await startLoaded(backend, SWEEPING);
    const heard = await listen(gateway);
    const { created, paid, deleted } = await doBusiness(office, backend, () =>
      swept(gateway).then(expectCurrent),
    );
    await eventually(() => {
      expect(new Set(heard.ids())).toEqual(new Set([created, paid, deleted ?? created]));
      expect(heard.events.filter((event) => event.deleted)).toMatchObject(
        deleted ? [{ invoiceId: deleted }] : [],
      );
    });
  });
});

test.each(['dolibarr', 'simpro'])('%s gives its changes in increments, with no sweep', async (backend) => {
  const { gateway, office, expectCurrent } = await startLoaded(backend, {
    intervalSeconds: 0.1,
    sweepSeconds: 3_600,
  });
  const [before] = await indexesOf(gateway);
  const heard = await listen(gateway);
  const id = await create(office, backend);
  await eventually(expectCurrent);
  await eventually(() => expect(heard.ids()).toContain(id));
  const [after] = await indexesOf(gateway);
  expect([after.sweptAt, after.asOf > before.asOf]).toEqual([before.sweptAt, true]);
});

test('a part payment that leaves its invoice untouched is found by a sweep', async () => {
  const { gateway, office, expectCurrent } = await startLoaded('dolibarr', SWEEPING);
  await pay(office, await payable(office, 'dolibarr'), '1.00');
  await swept(gateway);
  await expectCurrent();
});

describe('nothing is deleted by a sweep', () => {
  test.each([
    ['fails', { status: 500, text: 'Oops' }],
    ['is cut off', 'drop'],
    ['gets a web page', { status: 200, text: '<html>Sign in</html>' }],
    ['is refused', { status: 401, body: { error: { code: 401, message: 'Unauthorized' } } }],
  ])('that %s', async (_, reply) => {
    const world = await startLoaded('dolibarr', { ...SWEEPING, intervalSeconds: 0.02 });
    const { ids } = await listOf(world.gateway);
    let failures = 0;
    world.intercept = (call, apply) => (call.route.includes('invoices') && ++failures ? reply : apply());
    await eventually(() => expect(failures).toBeGreaterThan(20));
    expect(await indexesOf(world.gateway)).toMatchObject([{ state: 'FAILING', invoices: 20 }]);
    expect((await listOf(world.gateway)).ids).toEqual(ids);
    world.intercept = undefined;
    await eventually(async () => expect(await indexesOf(world.gateway)).toMatchObject([{ state: 'READY' }]));
  });

  test('whose list is short although it claims to be whole', async () => {
    const world = await startLoaded('dolibarr', SWEEPING);
    world.intercept = (call, apply) =>
      isList(call) && !call.request.query.get('sqlfilters')?.includes('rowid:in')
        ? { status: 200, body: [] }
        : apply();
    await swept(world.gateway);
    const { ids, complete, message } = await listOf(world.gateway);
    expect([ids.length, complete, message]).toEqual([
      20,
      false,
      expect.stringContaining('leaves out 20 invoices'),
    ]);
  });

  test('that could not read a part, and the list says so until one can', async () => {
    const world = await startLoaded('sonar', SWEEPING);
    const { ids } = await listOf(world.gateway);
    world.intercept = ({ request }, apply) =>
      request.params.account === '2' ? { status: 200, body: { data: 'none' } } : apply();
    await swept(world.gateway);
    expect(await listOf(world.gateway)).toMatchObject({
      ids,
      complete: false,
      message: expect.stringContaining('account 2'),
    });
    world.intercept = undefined;
    await swept(world.gateway);
    expect(await listOf(world.gateway)).toMatchObject({ ids, complete: true });
  });
});

test("a sweep's reply from before a write does not undo the write", async () => {
  const world = await startLoaded('dolibarr', SWEEPING);
  const id = await payable(world.office, 'dolibarr');
  const [held, release] = [latch(), latch()];
  world.intercept = async (call, apply) => {
    const reply = apply();
    if (isList(call) && JSON.parse(reply.text).length > 1) {
      world.intercept = undefined;
      held.open();
      await release;
    }
    return reply;
  };
  await held;
  const heard = await listen(world.gateway);
  await pay(world.gateway, id);
  release.open();
  await swept(world.gateway);
  await world.expectCurrent();
  const last = await create(world.gateway, 'dolibarr');
  await eventually(() => expect(heard.ids()).toContain(last));
  // Had the index gone back and forth, each step would be an event.
  expect(heard.ids().filter((each) => each !== last)).toEqual([id]);
});

test('a write that cannot be read back reaches the index when the backend answers again', async () => {
  const world = await startLoaded('dolibarr', ONCE);
  const id = await create(world.gateway, 'dolibarr');
  world.intercept = ({ request }, apply) => {
    if (request.path.endsWith('/validate')) world.intercept = () => ({ status: 503, text: 'Down' });
    return apply();
  };
  await world.gateway.query(
    'mutation ($id: ID!) { invoiceIssue(input: { id: $id }) { operation { state } } }',
    { id },
  );
  await eventually(async () => expect(await indexesOf(world.gateway)).toMatchObject([{ state: 'FAILING' }]));
  world.intercept = undefined;
  await eventually(world.expectCurrent);
  expect(await world.gateway.allInvoices('id status')).toContainEqual({ id, status: 'OPEN' });
});
