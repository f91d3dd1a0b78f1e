// Issued invoices made on a real Dolibarr: as one batch, and by four callers at once. It leaves them there.
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, interleave } from '../rig/load.js';
import { atLeast, printTable, ratios, spread } from '../rig/report.js';
import { startGateway } from '../rig/servers.js';
import { realBackend } from './real-dolibarr.js';

const CALLERS = 4;
const POLL_MS = 100;

export async function batch({ rounds, quick }) {
  const count = quick ? 8 : 100;
  const gateway = await startGateway({ dolibarr: realBackend() });
  async function mutate(name, type, input, selection) {
    const mutation = `mutation Write($input: ${type}!) { made: ${name}(input: $input) { ${selection} userErrors { message } } }`;
    const { made } = await ask(gateway, mutation, {
      input: { idempotencyKey: crypto.randomUUID(), ...input },
    });
    if (made.userErrors.length > 0) throw new Error(made.userErrors[0].message);
    return made;
  }
  const newCustomer = { backend: 'dolibarr', name: 'Batch benchmark' };
  const { customer } = await mutate('customerCreate', 'CustomerCreateInput', newCustomer, 'customer { id }');
  const newInvoices = () =>
    Array.from({ length: count }, (_, n) => ({
      idempotencyKey: crypto.randomUUID(),
      customer: customer.id,
      issue: true,
      lines: [1, 2, 3].map((k) => ({
        description: `Service ${k}`,
        unitPrice: `${40 + n}.50`,
        taxRate: '20',
      })),
    }));

  async function byCallers(inputs) {
    const queue = inputs.values();
    const work = async () => {
      for (const input of queue) await mutate('invoiceCreate', 'InvoiceCreateInput', input, 'invoice { id }');
    };
    await Promise.all(Array.from({ length: CALLERS }, work));
  }

  async function asBatch(inputs) {
    const items = inputs.map((invoiceCreate) => ({ invoiceCreate }));
    const { id } = (await mutate('batchStart', 'BatchStartInput', { items }, 'batch { id }')).batch;
    const query = `query Progress($id: ID!) {
      batch(id: $id) { done succeeded items(states: [FAILED, UNCERTAIN], first: 1) { nodes { userErrors { message } } } }
    }`;
    for (; ; await sleep(POLL_MS)) {
      const { done, succeeded, items } = (await ask(gateway, query, { id })).batch;
      if (done && succeeded === count) return;
      if (done) throw new Error(`${count - succeeded} items failed: ${items.nodes[0].userErrors[0].message}`);
    }
  }

  await byCallers(newInvoices().slice(0, 8));
  const [callers, batched] = await interleave([byCallers, asBatch], rounds, async (make) => {
    const started = performance.now();
    await make(newInvoices());
    return (count * 1000) / (performance.now() - started);
  });
  printTable(
    'A batch on a real Dolibarr',
    ['Way', 'Invoices a second'],
    [
      ['Four callers', spread(callers)],
      ['One batch', spread(batched)],
    ],
  );
  return [atLeast('On a real Dolibarr, a batch is as fast as four callers', ratios(batched, callers), 1)];
}
