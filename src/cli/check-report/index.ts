// What `check --report` writes. A backend's own words can quote its records, so a failure is told by its code alone.
import { pino } from 'pino';
import { createBackend, type Backend } from '../../connectors/backend.js';
import { loadRecords } from '../../connectors/books.js';
import { completeInvoices } from '../../connectors/complete.js';
import type { Provider } from '../../connectors/connector.js';
import type { Guess, Probe } from '../../connectors/guesses.js';
import type { Invoice } from '../../domain/invoice.js';
import type { Store } from '../../store/store.js';
import { readAccounts, readCustomers } from '../../sync/customers.js';
import { scanStep, WANTED } from '../../sync/reading.js';
import { createCallContext, type CallContext } from '../../upstream/call-context.js';
import type { Upstream } from '../../upstream/upstream.js';
import { testRules, type RuleFinding, type Sampled } from './rules.js';
import { readJson, Shapes } from './shapes.js';

const INVOICES = 100;
const CUSTOMERS = 10;
const SCAN_STEPS = 10;

export interface BackendReport {
  provider: string;
  sample: { invoices: number; customers: number };
  /** How often each step failed, by error code. */
  failures: Record<string, number>;
  guesses: { claim: string; result: string }[];
  rules: RuleFinding[];
  shapes: Shapes;
}

/** Samples a backend through a copy of its connector that cannot write. */
export async function reportOnBackend({ id, config }: Backend, store: Store): Promise<BackendReport> {
  const shapes = new Shapes();
  let upstream: Upstream | undefined;
  const provider = readOnly(config.provider, shapes, (connected) => (upstream = connected));
  const backend = createBackend(
    id,
    { ...config, provider },
    { coordination: store, logger: pino({ level: 'silent' }) },
  );
  const context = createCallContext();
  const failures: Record<string, number> = {};
  function noteFailure(step: string, error?: unknown): undefined {
    const name = `${step}: ${error === undefined ? 'BACKEND_BAD_REPLY' : backend.toGatewayError(error).code}`;
    failures[name] = (failures[name] ?? 0) + 1;
  }

  try {
    const invoices =
      (await sampleInvoices(backend, context, noteFailure).catch((error: unknown) =>
        noteFailure('listing invoices', error),
      )) ?? [];
    const keys = [...new Set(invoices.flatMap(({ customerKey }) => customerKey ?? []))].slice(0, CUSTOMERS);
    const [{ customers, failure }, accounts] = [
      await readCustomers(backend, keys, context),
      await readAccounts(backend, keys, context),
    ];
    if (failure) noteFailure('reading customers', failure);
    if (accounts.failure) noteFailure('reading accounts', accounts.failure);

    const guesses: BackendReport['guesses'] = [];
    for (const guess of backend.connector.guesses ?? [])
      if (upstream)
        guesses.push({
          claim: guess.claim,
          result: await testGuess(backend, guess, createProbe(upstream, context)),
        });
    const sample = { invoices: invoices.length, customers: customers.length };
    return { provider: provider.name, sample, failures, guesses, rules: testRules(invoices), shapes };
  } finally {
    await backend.close();
  }
}

function readOnly(provider: Provider, shapes: Shapes, onConnect: (upstream: Upstream) => Upstream): Provider {
  const watch = (upstream: Upstream): Upstream => ({
    async read(request, context) {
      const reply = await upstream.read(request, context);
      shapes.add(request, reply);
      return reply;
    },
    write: () => Promise.reject(new Error('A report only reads.')),
  });
  return {
    ...provider,
    createConnector: (settings, host) =>
      provider.createConnector(settings, { ...host, connect: (api) => onConnect(watch(host.connect(api))) }),
  };
}

/** The newest invoices, or where a provider can list only by reading all, the first that its walk meets. */
async function sampleInvoices(
  backend: Backend,
  context: CallContext,
  noteFailure: (step: string, error?: unknown) => void,
): Promise<Sampled[]> {
  const listed: Invoice[] = [];
  const take = ({ invoices, problems = [] }: { invoices: Invoice[]; problems?: unknown[] }): void => {
    listed.push(...invoices);
    problems.forEach(() => noteFailure('listing invoices'));
  };
  if (backend.provider.needsIndex && backend.connector.scan) {
    const index = {
      invoices: () => Promise.resolve(new Map()),
      invoiceKeys: () => Promise.resolve(new Map()),
      sweep: 1,
    };
    let resume: string | null = null;
    for (
      let steps = 0;
      steps === 0 || (resume !== null && steps < SCAN_STEPS && listed.length < INVOICES);
      steps++
    ) {
      const step: Awaited<ReturnType<typeof scanStep>> = await scanStep(
        backend,
        { resume, want: WANTED, index },
        context,
      );
      take(step);
      ({ resume } = step);
    }
  } else {
    const query = {
      filter: {},
      sort: 'ISSUED_ON_DESC',
      start: null,
      limit: INVOICES,
      onePage: true,
      want: WANTED,
    } as const;
    take(await backend.connector.listInvoices(query, context));
  }
  const readable = <T>(results: (T | Error)[], step: string): T[] =>
    results.flatMap((result) => (result instanceof Error ? (noteFailure(step, result), []) : [result]));
  const lined = readable(
    await completeInvoices(backend, listed.slice(0, INVOICES), ['lines'], context),
    'reading lines',
  );
  return readable(await loadRecords(backend, lined, context), 'reading payments') as Sampled[];
}

function createProbe(upstream: Upstream, context: CallContext): Probe {
  return {
    context,
    get: (path, query) =>
      context.once(`probe:${path}${JSON.stringify(query)}`, async () => {
        const reply = await upstream.read({ path, query }, context);
        return { status: reply.status, body: readJson(reply) };
      }),
  };
}

function testGuess(backend: Backend, guess: Guess, probe: Probe): Promise<string> {
  return guess.test(probe).then(
    (holds) => (holds === undefined ? 'no record tells' : holds ? 'holds' : 'does not hold'),
    (error: unknown) => `could not look: ${backend.toGatewayError(error).code}`,
  );
}
