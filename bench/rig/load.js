import assert from 'node:assert/strict';
import { Client, request } from 'undici';
import { CALLERS } from './callers.js';

// A request that fails is quick, and must not count as an answer.
const FAILURES = ['"errors":', '"complete":false', '"userErrors":[{'].map((text) => Buffer.from(text));

function post({ key }, query, variables) {
  const [, operationName] = /^\s*(?:query|mutation) (\w+)/.exec(query) ?? [];
  return {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${key}` },
    body: JSON.stringify({ query, operationName, variables }),
  };
}

async function bodyOf(server, { statusCode, body }) {
  const bytes = Buffer.from(await body.arrayBuffer());
  if (statusCode === 200 && !FAILURES.some((failure) => bytes.includes(failure))) return bytes;
  throw new Error(`${server.name} failed with HTTP ${statusCode}: ${bytes.toString().slice(0, 2000)}`);
}

export async function ask(server, query, variables, caller = CALLERS[0]) {
  const reply = await request(`${server.url}/graphql`, post(caller, query, variables));
  return JSON.parse(await bodyOf(server, reply)).data;
}

/** Throws unless all servers give the first one's answers. `before` runs ahead of each server's turn. */
export async function requireEqual(servers, { query, variables }, count, before) {
  const all = Array.from({ length: count }, (_, n) => variables(n));
  let expected;
  for (const server of servers) {
    await before?.();
    const answers = [];
    for (const each of all) answers.push(await ask(server, query, each));
    expected ??= answers;
    answers.forEach((answer, n) => {
      try {
        assert.deepEqual(answer, expected[n]);
      } catch (cause) {
        throw new Error(`${server.name} and ${servers[0].name} differ for ${JSON.stringify(all[n])}.`, {
          cause,
        });
      }
    });
  }
}

/**
 * Loads a server for `seconds`, or for `requests`. Each caller has a connection, and sends its next request when
 * it has its answer; with `together`, when all have theirs.
 */
export async function load(server, workload, { seconds = Infinity, requests = Infinity, upstream }) {
  const { query, variables, callers = CALLERS, together } = workload;
  const clients = callers.map((caller) => ({ caller, client: new Client(server.url) }));
  const latencies = [];
  let sent = 0;

  async function send({ caller, client }) {
    const options = { path: '/graphql', ...post(caller, query, variables(sent++)) };
    const started = performance.now();
    await bodyOf(server, await client.request(options));
    latencies.push(performance.now() - started);
  }

  const before = { ...(await upstream?.counts()), cpuMs: server.cpuMs(), at: performance.now() };
  async function repeat(action) {
    do await action();
    while (sent < requests && performance.now() - before.at < seconds * 1000);
  }
  if (together) await repeat(() => Promise.all(clients.map(send)));
  else await Promise.all(clients.map((each) => repeat(() => send(each))));
  const after = { at: performance.now(), cpuMs: server.cpuMs(), ...(await upstream?.counts()) };
  await Promise.all(clients.map(({ client }) => client.close()));

  const each = (name) => (after[name] - before[name]) / sent;
  return {
    perSecond: 1000 / each('at'),
    cpuMs: each('cpuMs'),
    calls: each('calls'),
    bytes: each('bytes'),
    latencies,
  };
}

/** Gives each entry's rounds. The entries take turns within a round, and each round starts with another. */
export async function interleave(entries, rounds, measure) {
  const results = entries.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const n = (round + turn) % entries.length;
      results[n].push(await measure(entries[n]));
    }
  }
  return results;
}
