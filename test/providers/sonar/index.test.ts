import { describe, expect, it, vi } from 'vitest';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { FIGURES, short, start } from './support.js';

const connectorOf = (world) => world.gateway.services.backends.get('sonar').connector;
const scan = (world, resume, want = []) =>
  connectorOf(world).scan(resume, new Set(want), createCallContext());

describe('the index', () => {
  it('holds what a live list gives', async () => {
    const world = await start({ invoices: 130, settings: { index: { intervalSeconds: 3600 } } });
    const selection = FIGURES.replace(/discrepancies.*/, '');
    const indexed = await vi.waitFor(() => world.allInvoices(selection), { timeout: 30_000, interval: 200 });
    expect(indexed).toHaveLength(130);
    expect(await world.callsOf(() => world.allInvoices(selection))).toEqual([]);
    expect(await world.allInvoices(selection, { live: true })).toEqual(indexed);
  });
});

describe('a scan', () => {
  it('resumes on another gateway, and skips no account when an earlier one is gone', async () => {
    const spec = { quirks: { accounts: 20 } };
    const first = await scan(await start(spec), null);
    expect(first.progress).toBeCloseTo(8 / 20);

    const world = await start(spec);
    world.rewrite('GET /accounts', (body) => {
      body.data = body.data.slice(1).reverse();
      body.paginator.total_count--;
    });
    const keys = first.invoices.map(({ key }) => key);
    for (let step = first; step.resume !== null;) {
      step = await scan(world, step.resume);
      keys.push(...step.invoices.map(({ key }) => key));
    }
    expect([keys.length, new Set(keys).size]).toEqual([60, 60]);
    expect(world.calls.map(short)).toEqual(['GET /accounts', ...Array(12).fill('GET A/invoices')]);
  });

  it('fails in an outage, and goes on past one unreadable account', async () => {
    const world = await start({ settings: { retries: 0 } });
    const answer = (reply) => (call, apply) => (call.request.params.account === '2' ? reply : apply());
    world.intercept = answer({ status: 503, text: '' });
    await expect(scan(world, null)).rejects.toMatchObject({ code: 'BACKEND_UNAVAILABLE' });
    world.intercept = answer({ status: 200, body: { data: 'none' } });
    const { invoices, problems } = await scan(world, null);
    expect(invoices).toHaveLength(50);
    expect(problems).toEqual([expect.stringContaining('account 2')]);
  });
});
