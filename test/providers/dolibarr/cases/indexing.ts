import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../../support/harness.js';
import { eventually, listOf, loaded, SWEEPING } from '../../../sync/support.js';
import { parse } from '../rest.js';
import { short } from '../support.js';

export function indexing(open) {
  /** Three drafts in an index. A key of its own keeps a real installation's other invoices out. */
  async function setUp(skip) {
    const world = await open({ user: 'seller' }, skip);
    const customer = await world.rest.createCustomer();
    const drafts = [await world.draft(customer), await world.draft(customer), await world.draft(customer)];
    const gateway = await startGateway({
      backends: { dolibarr: { ...world.backends.dolibarr, index: SWEEPING } },
    });
    onTestFinished(gateway.close);
    await loaded(gateway);
    expect(await listOf(gateway)).toMatchObject({ totalCount: 3, complete: true, indexed: true });
    return { world, gateway, drafts };
  }

  test('deletes nothing where a proxy empties the lists, and says that it is not whole', async ({ skip }) => {
    const { world, gateway, drafts } = await setUp(skip);
    world.standBetween((call, apply) =>
      short(call) === 'GET /invoices' ? { status: 200, body: [] } : apply(),
    );
    await eventually(async () => expect((await listOf(gateway)).complete).toBe(false));
    expect((await listOf(gateway)).ids.sort()).toEqual(drafts.map(({ id }) => id).sort());
  });

  test('names an invoice with a null total, and still deletes another', async ({ skip }) => {
    const { world, gateway, drafts } = await setUp(skip);
    const [broken, deleted] = drafts;
    const spoil = (row) => (row.id === broken.externalId ? { ...row, total_ttc: null } : row);
    world.standBetween(async (call, apply) => {
      const reply = await apply();
      if (reply.status !== 200 || !/^GET \/invoices(\/{id})?$/.test(short(call))) return reply;
      const body = reply.body ?? parse(reply.text);
      return { status: 200, body: Array.isArray(body) ? body.map(spoil) : spoil(body) };
    });
    await world.rest.send('DELETE', `/invoices/${deleted.externalId}`);
    await eventually(async () => {
      const { ids, complete, message } = await listOf(gateway);
      expect(ids).not.toContain(deleted.id);
      expect({ complete, message }).toEqual({
        complete: false,
        message: expect.stringContaining(broken.number),
      });
    });
  });
}
