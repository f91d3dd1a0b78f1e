import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { CALLERS } from './callers.js';
import { ask } from './load.js';
import { pathOf, startServer, writeJson } from './processes.js';

/** The built `serve` command with its defaults, but for a budget that is metered and never runs out. */
export function startGateway(
  backends,
  { name = 'Gateway', store, storeUrl, profile, memoryMb, settings } = {},
) {
  return startServer(name, (folder, port) => {
    const config = writeJson(folder, 'config.json', {
      backends,
      store: storeUrl ?? `sqlite:${store ?? join(folder, 'gateway.db')}`,
      auth: { apiKeys: CALLERS },
      limits: { costPerMinute: 1e9 },
      ...settings,
    });
    const flags = profile ? ['--cpu-prof', `--cpu-prof-dir=${profile}`] : [];
    return [
      ...(memoryMb ? nodeWithin(memoryMb) : [process.execPath]),
      ...flags,
      pathOf('../dist/cli/main.js'),
      'serve',
      '--config',
      config,
      '--port',
      port,
    ];
  });
}

/** The kernel refuses the process more memory, and V8 gets half of it, as it would choose in a container. */
function nodeWithin(megabytes) {
  return [
    'prlimit',
    `--data=${megabytes * 2 ** 20}`,
    process.execPath,
    `--max-old-space-size=${megabytes / 2}`,
  ];
}

/** A new schema in that database. */
export async function newPostgresStore(address) {
  const schema = `bench_${randomBytes(6).toString('hex')}`;
  const pool = new pg.Pool({ connectionString: address });
  await pool.query(`create schema ${schema}`);
  const url = new URL(address);
  url.searchParams.set('options', `--search_path=${schema}`);
  return { url: url.href, drop: () => pool.query(`drop schema ${schema} cascade`).finally(() => pool.end()) };
}

/** A gateway whose backends all have an index, once those are loaded. It does not sync during a run. */
export async function startIndexed(backends, options) {
  const index = { intervalSeconds: 3_600 };
  const indexed = Object.entries(backends).map(([id, backend]) => [id, { ...backend, index }]);
  const gateway = await startGateway(Object.fromEntries(indexed), {
    name: 'Gateway, from the index',
    ...options,
  });
  const status = () => ask(gateway, '{ backends { index { sweptAt } } }');
  while ((await status()).backends.some((backend) => !backend.index.sweptAt)) await sleep(200);
  return gateway;
}

/** It builds every answer from the index's rows, as for questions that never repeat. */
export function startIndexedUncached(backends, options) {
  return startIndexed(backends, {
    name: 'Gateway, from the index, no answer cache',
    settings: { answerCacheBytes: 0 },
    ...options,
  });
}

export function startUncached({ dolibarr }) {
  return startGateway(
    { dolibarr: { ...dolibarr, customerCacheMs: 0 } },
    { name: 'Gateway, no customer cache' },
  );
}

const nodePeer = (name, file) => (backends) =>
  startServer(name, (folder, port) => [
    process.execPath,
    pathOf(`peers/${file}`),
    writeJson(folder, 'config.json', { backends }),
    port,
  ]);

export const PEERS = {
  A: nodePeer('A: Apollo', 'apollo.js'),
  B: nodePeer('B: Mercurius', 'mercurius.js'),
  C: nodePeer('C: no GraphQL', 'floor.js'),
  D: nodePeer('D: Mesh', 'mesh.js'),
};
