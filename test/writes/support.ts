import { onTestFinished, vi } from 'vitest';
import { Session } from '../../src/conformance/session.js';
import { SANDBOXES, targetOf } from '../conformance/fixtures.js';
import { isWrite } from '../faults/saboteur.js';
import { newStoreUrl } from '../store/support.js';
import { flat } from '../support/flat.js';
import { startGateway, startSandboxes } from '../support/harness.js';

export const OPERATION =
  'idempotencyKey state caller mutation invoiceIds marker uncertainStep retryable lastLookup landedAfterFailure message';

const keyOf = (name) => `${name}-key-0123456789abcdef0123456789`;
const SCOPES = { shop: ['read', 'write'], till: ['read', 'write'], operator: ['read', 'admin'] };
const auth = {
  apiKeys: Object.entries(SCOPES).map(([name, scopes]) => ({ name, scopes, key: keyOf(name) })),
};

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });
export const codesOf = ({ userErrors }) => userErrors.map(({ code }) => code);

function callerOn(gateway, name) {
  const client = gateway.as(keyOf(name));
  return {
    ...client,
    token: keyOf(name),
    pay: async (input) =>
      flat(await client.mutate('paymentRecord', input, 'payment { id amount { amount } }')),
    operation: async (key) =>
      (
        await client.data(`query ($key: String!) { operation(idempotencyKey: $key) { ${OPERATION} } }`, {
          key,
        })
      ).operation,
    uncertain: async () =>
      (await client.data(`{ uncertainOperations { ${OPERATION} } }`)).uncertainOperations,
  };
}

/**
 * One sandbox and one store, for one test. `start()` gives a gateway on both, with the callers `shop`, `till` and
 * `operator`; it looks for nothing in the background unless `operations.reconcileMs` says so. `office` prepares and
 * checks invoices through a gateway of its own.
 */
export async function setUp(provider = 'dolibarr') {
  const wire = await startSandboxes({
    [provider]: { invoices: 0, settings: { retries: 0, breakerFailures: 1000 } },
  });
  const store = await newStoreUrl();
  const running = new Set();
  onTestFinished(async () => {
    await Promise.all([...running].map((gateway) => gateway.close()));
    await wire.close();
  });
  const clerk = await startGateway({ backends: wire.backends });
  running.add(clerk);
  const office = await Session.open(targetOf(clerk, provider, SANDBOXES[provider].fixture));

  return Object.assign(wire, {
    store,
    office,
    counts: () => wire.sandboxes[provider].counts(),
    writesOf: async (action) => (await wire.callsOf(action)).filter(isWrite),
    /** From now on `handler(apply, call)` answers each write. */
    onWrite(handler) {
      wire.intercept = (call, apply) => (isWrite(call) ? handler(apply, call) : apply());
    },
    /** The input of a payment on a new invoice of 100.00. */
    payment: async (idempotencyKey, amount = '10.00') => ({
      idempotencyKey,
      allocations: [{ invoice: (await office.createOpen()).id, amount }],
    }),
    async start({
      operations = {},
      settings = {},
      id = provider,
      storeUrl = store,
      limits = {},
      ...options
    } = {}) {
      const backends = { [id]: { ...wire.backends[provider], ...settings } };
      const customer = { name: 'customer', key: keyOf('customer'), customers: [office.facts.customer] };
      const config = {
        backends,
        store: storeUrl,
        limits,
        auth: { apiKeys: [...auth.apiKeys, ...(id === provider ? [customer] : [])] },
        operations: { reconcileMs: 3_600_000, ...operations },
      };
      const gateway = await startGateway(config, options);
      running.add(gateway);
      return {
        url: gateway.url,
        services: gateway.gateway.services,
        ...Object.fromEntries(Object.keys(SCOPES).map((name) => [name, callerOn(gateway, name)])),
        customer: callerOn(gateway, 'customer'),
        stop: () => running.delete(gateway) && gateway.close(),
      };
    },
  });
}

/** Holds the next write before the backend. Its `arrival` resolves when it has come, and `release()` lets it go on. */
export function holdWrite(world) {
  const held = {};
  const released = new Promise((resolve) => (held.release = resolve));
  held.arrival = new Promise((arrived) =>
    world.onWrite((apply) => {
      world.intercept = undefined;
      arrived();
      return released.then(apply);
    }),
  );
  onTestFinished(held.release);
  return held;
}

/** Cuts the next write's connection before the backend has it. The result makes that write land after all. */
export function loseWrite(world) {
  let land;
  world.onWrite((apply) => {
    world.intercept = undefined;
    land = apply;
    return 'drop';
  });
  return () => land();
}

/** Drops the reply to the next write, and answers 403 to every read after it until `intercept` is cleared. */
export function loseReplyAndSearches(world, { lands = true } = {}) {
  world.onWrite(async (apply) => {
    if (lands) await apply();
    world.intercept = (call, apply) =>
      call.request.method === 'GET'
        ? { status: 403, body: { error: { code: 403, message: 'Forbidden' } } }
        : apply();
    return 'drop';
  });
}

export const settle = (caller, outcome, more = {}) =>
  caller.mutate('operationSettle', { caller: 'shop', idempotencyKey: 'lost', outcome, ...more });

/** Stores a changed copy of one of the shop's operations. */
export async function rewrite({ operations }, key, change) {
  const operation = await operations.get('shop', key);
  await operations.update({ ...operation, ...change(operation), version: operation.version + 1 });
}
