import assert from 'node:assert/strict';
import { fillIndex } from './fill-index.js';
import { ask } from './load.js';
import { scratchFile, startUpstream } from './processes.js';
import { startGateway } from './servers.js';

/** A gateway over a filled index for each of two sizes, ten times apart. It keeps no answers. */
export async function startSized(
  { invoices, profile },
  createStore = (count) => `sqlite:${scratchFile(`${count}-${Date.now()}.db`)}`,
) {
  const { dolibarr } = (await startUpstream({ invoices: 1 })).backends;
  const gateways = [];
  for (const count of [invoices / 10, invoices]) {
    const storeUrl = await createStore(count);
    await fillIndex(storeUrl, dolibarr, count);
    const backends = { dolibarr: { ...dolibarr, index: { intervalSeconds: 86_400 } } };
    const gateway = await startGateway(backends, { storeUrl, profile, settings: { answerCacheBytes: 0 } });
    assert.equal((await ask(gateway, '{ invoices { totalCount } }')).invoices.totalCount, count);
    gateways.push({ ...gateway, count });
  }
  return gateways;
}
