import { expect, it, onTestFinished, vi } from 'vitest';
import { BOMBS } from '../server/bombs.js';
import { openInvoiceOf, PAY, post, startMock } from '../server/support.js';
import { clientFor } from '../support/client.js';
import { startSandboxes, PROVIDERS } from '../support/harness.js';
import { configFile, runCli, scratchPath, startCli } from './support.js';

async function serve(env?) {
  const upstream = await startSandboxes({ dolibarr: {} });
  onTestFinished(upstream.close);
  const config = configFile({ backends: upstream.backends });
  const cli = startCli(['serve', '--config', config, '--port', '0'], env);
  const url = await cli.url();
  return { upstream, config, cli, url, client: clientFor(url) };
}

it('lets a running write finish after SIGTERM', async () => {
  const { upstream, cli, url, client } = await serve();
  const { id } = await openInvoiceOf(client);
  let release;
  upstream.intercept = async ({ request }, apply) => {
    if (request.method === 'POST') await new Promise((resolve) => (release = resolve));
    return apply();
  };
  const payment = client.data(PAY, { id, key: 'last' });
  await vi.waitUntil(() => release, 20_000);
  const ended = cli.stop();
  await vi.waitUntil(
    () =>
      fetch(`${url}/readyz`).then(
        (response) => !response.ok,
        () => true,
      ),
    20_000,
  );
  release();

  expect((await payment).paymentRecord.operation.state).toBe('SUCCEEDED');
  const { code, stdout } = await ended;
  expect(code).toBe(0);
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(expect.objectContaining({ mutation: 'paymentRecord', caller: 'local' }));
});

it('outlives every bomb at once on a 512 MB heap, and names a port that is taken', async () => {
  const { config, url, client } = await serve({ NODE_OPTIONS: '--max-old-space-size=512' });
  const answers = await Promise.all([...BOMBS, ...BOMBS].map(([, , query]) => post(url, { query })));
  expect(answers.map(({ errors }) => errors[0].extensions.limit)).toEqual(
    [...BOMBS, ...BOMBS].map(([, limit]) => limit),
  );
  const { id } = await openInvoiceOf(client);
  const raws = Array.from({ length: 100 }, (_, n) => `a${n}: raw`).join(' ');
  const { errors } = await client.query(
    `query ($ids: [ID!]!) { nodes(ids: $ids) { ... on Invoice { ${raws} } } }`,
    {
      ids: Array(250).fill(id),
    },
  );
  expect(errors[0].extensions.limit).toBe('maxResponseBytes');

  const { port } = new URL(url);
  expect(await runCli(['serve', '--config', config, '--port', port])).toMatchObject({
    code: 1,
    stderr: `Port ${port} is in use. Choose another with --port.\n`,
  });
});

it("exports a span for each upstream call, in the caller's trace", async () => {
  const collector = await startMock();
  onTestFinished(collector.close);
  const { upstream, cli, url } = await serve({ OTEL_EXPORTER_OTLP_ENDPOINT: collector.url });
  const traceId = '0af7651916cd43dd8448eb211c80319c';
  const query = 'query Page { invoices(first: 5) { nodes { customer { name } } } }';
  const calls = await upstream.callsOf(() =>
    post(url, { query }, { traceparent: `00-${traceId}-b7ad6b7169203331-01` }),
  );
  await cli.stop();

  const spans = collector.received
    .flatMap(({ body }) => JSON.parse(body).resourceSpans)
    .flatMap(({ scopeSpans }) => scopeSpans.flatMap((scope) => scope.spans))
    .filter((span) => span.traceId === traceId);
  const request = spans.find(({ name }) => name === 'POST /graphql');
  expect(calls.length).toBeGreaterThan(1);
  expect(spans.filter(({ parentSpanId }) => parentSpanId === request.spanId)).toHaveLength(calls.length);
});

it('demo indexes every backend, and with --data keeps a payment over a restart', async () => {
  const args = ['demo', '--port', '0', '--invoices', '25', '--data', scratchPath('data')];
  const DUE = 'query ($id: ID!) { invoice(id: $id) { amountDue { amount } } }';
  const before = startCli(args);
  let client = clientFor(await before.url());
  const { id, amountDue } = await openInvoiceOf(client);
  await client.data(PAY, { id, key: 'kept' });
  const paid = await client.data(DUE, { id });
  expect(paid.invoice.amountDue).not.toEqual(amountDue);
  await vi.waitFor(
    async () => {
      const { sources } = (await client.data('{ invoices(first: 1) { sources { backend { id } indexed } } }'))
        .invoices;
      expect(sources.filter(({ indexed }) => indexed).map(({ backend }) => backend.id)).toEqual(
        PROVIDERS.toSorted(),
      );
    },
    { timeout: 30_000, interval: 500 },
  );
  expect((await before.stop()).code).toBe(0);

  client = clientFor(await startCli(args).url());
  expect((await client.data(PAY, { id, key: 'kept' })).paymentRecord.operation.replayed).toBe(true);
  expect(await client.data(DUE, { id })).toEqual(paid);
}, 120_000);
