import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { connect, newDatabaseUrl, open, postgresUrl, range } from '../store/support.js';
import { startGateway } from '../support/harness.js';
import { indexed, loaded, payable, setUp, SWEEPING } from '../sync/support.js';
import { startPooler, startPostgres } from './server.js';

describe('sslmode', () => {
  let secure, plain;
  beforeAll(
    async () => ([secure, plain] = await Promise.all([startPostgres({ tls: true }), startPostgres()])),
  );
  afterAll(() => Promise.all([secure.stop(), plain.stop()]));

  const outcome = (url) =>
    connect(url)
      .all('select ssl from pg_stat_ssl where pid = pg_backend_pid()')
      .then(
        ([{ ssl }]) => (ssl ? 'encrypted' : 'plain'),
        (error) => error.message,
      );

  // The table of modes in PostgreSQL's manual, for a server that takes only TLS and for one that has none.
  test.each([
    ['disable', /no encryption/, /^plain$/],
    ['allow', /^encrypted$/, /^plain$/],
    ['prefer', /^encrypted$/, /^plain$/],
    ['require', /^encrypted$/, /does not support SSL/],
    ['verify-ca', /self-signed certificate/, /does not support SSL/],
    ['verify-full', /self-signed certificate/, /does not support SSL/],
    ['verify-full&sslrootcert=system', /self-signed certificate/, /does not support SSL/],
  ])('%s', async (mode, withTls, without) => {
    expect(await outcome(`${secure.url}?sslmode=${mode}`)).toMatch(withTls);
    expect(await outcome(`${plain.url}?sslmode=${mode}`)).toMatch(without);
  });

  test('with sslrootcert, verify-ca checks the authority and verify-full the name too', async () => {
    const url = (mode) => `${secure.url}?sslmode=${mode}&sslrootcert=${secure.certificate}`;
    expect(await outcome(url('verify-ca'))).toBe('encrypted');
    expect(await outcome(url('verify-full'))).toMatch(/does not match certificate/);
    expect(await outcome(url('verify-full').replace('127.0.0.1', 'localhost'))).toBe('encrypted');
  });

  test('an unknown one is a fault of the configuration', async () => {
    await expect(startGateway({ backends: {}, store: `${postgresUrl}?sslmode=required` })).rejects.toThrow(
      /store.* has an unknown sslmode; use one of disable, allow/,
    );
  });
});

describe('behind PgBouncer in transaction mode', () => {
  async function pooled(size) {
    const direct = await newDatabaseUrl();
    const { url, stop } = await startPooler(direct, size);
    onTestFinished(stop);
    return { url, direct };
  }

  test("every statement has the gateway's settings, and no other client gets them", async () => {
    const { url, direct } = await pooled(1);
    await connect(direct).run(
      `alter database ${new URL(direct).pathname.slice(1)} set synchronous_commit = off`,
    );
    const ask = `select current_setting('synchronous_commit') as sync, current_setting('idle_in_transaction_session_timeout') as idle`;
    const database = connect(url);
    const other = new pg.Client(url);
    await other.connect();
    onTestFinished(() => other.end());

    expect(await database.all(ask)).toEqual([{ sync: 'on', idle: '15s' }]);
    expect((await other.query(ask)).rows).toEqual([{ sync: 'off', idle: '0' }]);
    await other.query('discard all');
    expect(await database.transaction((sql) => sql.all(ask))).toEqual([{ sync: 'on', idle: '15s' }]);
  });

  test('two replicas migrate, load an index, and pay once for one key', async () => {
    const { url: store } = await pooled(3);
    const world = await setUp({ dolibarr: indexed(SWEEPING) });
    const replicas = await Promise.all([world.start({ store }), world.start({ store })]);
    await loaded(replicas[0]);
    const input = {
      idempotencyKey: 'through-the-pooler',
      allocations: [{ invoice: await payable(replicas[0], 'dolibarr'), amount: '1' }],
    };
    const calls = await world.callsOf(() =>
      Promise.all(range(6).map((n) => replicas[n % 2].mutate('paymentRecord', input))),
    );
    expect(calls.filter(({ request }) => request.method === 'POST')).toHaveLength(1);
    expect(await replicas[1].allInvoices('id')).toEqual(await world.office.allInvoices('id'));
    await Promise.all(replicas.map((replica) => replica.close()));
  });

  test('a schema in the address is refused with the way out', async () => {
    const store = await open(`${(await pooled(1)).url}?options=--search_path%3Dgateway,public%20--jit%3Doff`);
    const failure = await store.ping().catch((error) => error);
    expect(failure.cause.message).toMatch(/ALTER ROLE … SET search_path/);
  });
});
