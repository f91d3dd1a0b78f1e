import type { Provider } from '../connectors/connector.js';
import { GatewayError, Refusal } from '../domain/errors.js';
import type { Want } from '../domain/invoice.js';
import { maySee, requireScope, type Scope, type Viewer } from '../domain/viewer.js';
import type { OperationSettleInput } from '../generated/schema.js';
import type { Operation } from '../store/store.js';
import { invoiceSubject } from './blocking.js';
import { createCommands } from './commands/index.js';
import type { Engine, Origin } from './engine.js';
import { createMarkers } from './markers.js';
import { affectedInvoiceKeys } from './operation.js';
import { WarnedRefusal } from './plan.js';
import { createReconciler } from './reconcile.js';
import type { Pretence } from './rehearsal.js';
import { createSeries } from './series.js';
import { settle } from './settle.js';
import { rehearse, submit, type Outcome, type Submission } from './submit.js';
import { createLocker } from './locks.js';

/** `outcome` is SUCCEEDED, REPLAYED, LANDED_AFTER_FAILED, or an error code. `backend` is `none` where no write began. */
export type MutationObserver = (event: { mutation: string; backend: string; outcome: string }) => void;

export interface WriterOptions extends Omit<Engine, 'acquireLock' | 'awaitTurn' | 'markers' | 'raiseAlarm'> {
  providers: readonly Provider[];
  observe?: MutationObserver | undefined;
}

export interface Author extends Origin {
  viewer: Viewer;
}

/** Every mutation goes through this. */
export interface Writer {
  execute(
    author: Author,
    mutation: string,
    input: Submission['input'],
    want?: Submission['want'],
  ): Promise<Outcome>;
  /** The refusal and warnings that `execute` would give now. It writes nothing, and adds what it would do to `pretend`. */
  rehearse(
    author: Author,
    mutation: string,
    input: Submission['input'],
    pretend?: Pretence[],
  ): Promise<Outcome>;
  settle(author: Author, input: OperationSettleInput): Promise<Outcome>;
  /** One of the viewer's own operations. */
  find(viewer: Viewer, key: string): Promise<Operation | undefined>;
  /** Those that are uncertain, or stuck half-way. */
  listUncertain(viewer: Viewer, limit: number): Promise<Operation[]>;
  /** Every caller's unsettled operations, oldest first, for each of a backend's invoices. */
  listUnsettled(backendId: string, invoiceKeys: readonly string[]): Promise<Operation[][]>;
  start(): void;
  /** Refuses new writes, and waits for those that are running. */
  stop(): Promise<void>;
}

export function createWriter(options: WriterOptions): Writer {
  const { providers, backends, store, logger, settings } = options;
  const acquireLock = createLocker(store.locks, settings.leaseMs);
  const markers = createMarkers(store, settings, acquireLock);
  const awaitTurn = createSeries(store.locks, settings);
  const engine: Engine = { ...options, acquireLock, awaitTurn, markers, raiseAlarm };
  const commands = createCommands(providers);
  const providerNames = providers.map(({ name }) => name);
  const running = new Set<Promise<unknown>>();
  let stopping = false;
  // Turning the log down to warnings must not end the audit trail.
  const auditLog = logger.level === 'silent' ? logger : logger.child({}, { level: 'info' });

  function audit(
    who: { caller: string; requestId?: string },
    mutation: string,
    outcome: string,
    about: About,
  ): void {
    const backend = about.operation?.backend ?? 'none';
    const written = about.operation && {
      idempotencyKey: about.operation.key,
      state: about.operation.state,
      invoices: affectedInvoiceKeys(about.operation),
    };
    auditLog.info(
      { audit: true, ...who, mutation, outcome, backend, ids: about.ids, ...written },
      'mutation',
    );
    options.observe?.({ mutation, backend, outcome });
  }

  function raiseAlarm(operation: Operation): void {
    const { caller, key, mutation, backend } = operation;
    logger.error(
      { caller, idempotencyKey: key, mutation, backend, invoices: affectedInvoiceKeys(operation) },
      'write landed after it was marked FAILED',
    );
    options.observe?.({ mutation, backend, outcome: 'LANDED_AFTER_FAILED' });
  }

  async function attempt(
    author: Author,
    scope: Scope,
    mutation: string,
    input: object,
    work: () => Promise<Outcome>,
  ): Promise<Outcome> {
    const who = { caller: author.viewer.name, requestId: author.requestId };
    const ids = idsIn(input);
    let task: Promise<Outcome> | undefined;
    try {
      requireScope(author.viewer, scope);
      if (stopping) throw new GatewayError('SHUTTING_DOWN', 'The gateway is stopping. Nothing was written.');
      running.add((task = work().catch(asOutcome)));
      const outcome = await task;
      const word = outcome.refusal?.code ?? (outcome.replayed ? 'REPLAYED' : 'SUCCEEDED');
      audit(who, mutation, word, { operation: outcome.operation, ids });
      return outcome;
    } catch (error) {
      audit(who, mutation, error instanceof GatewayError ? error.code : 'INTERNAL_SERVER_ERROR', { ids });
      throw error;
    } finally {
      if (task) running.delete(task);
    }
  }

  function toSubmission(
    { viewer, requestId, priority, findCustomer }: Author,
    mutation: string,
    input: Submission['input'],
    want: Submission['want'] = (): Want => new Set(),
  ): Submission {
    const command = commands[mutation];
    if (!command) throw new Error(`No provider declares the mutation ${mutation}.`);
    const context = {
      viewer,
      requestId,
      priority,
      findCustomer,
      backends,
      mutation,
      providerNames,
      memory: store.memory,
    };
    return { context, command, input, want };
  }

  const reconciler = createReconciler(engine, (operation) =>
    audit({ caller: operation.caller }, operation.mutation, operation.progress.error?.code ?? 'SUCCEEDED', {
      operation,
    }),
  );

  return {
    execute: (author, mutation, input, want) =>
      attempt(author, 'write', mutation, input, async () =>
        submit(engine, toSubmission(author, mutation, input, want)),
      ),
    async rehearse(author, mutation, input, pretend = []): Promise<Outcome> {
      requireScope(author.viewer, 'write');
      return rehearse(engine, toSubmission(author, mutation, input), pretend).catch(asOutcome);
    },
    settle: (author, input) =>
      attempt(author, 'admin', 'operationSettle', input, async () => {
        const settlement = await settle(engine, { viewer: author.viewer, backends }, input);
        return { ...settlement, replayed: false, warnings: [], invoices: [] };
      }),
    async find(viewer, key): Promise<Operation | undefined> {
      const operation = await store.operations.get(viewer.name, key);
      return operation && maySee(viewer, operation.backend, operation.progress.customerKey)
        ? operation
        : undefined;
    },
    async listUncertain(viewer, limit): Promise<Operation[]> {
      requireScope(viewer, 'admin');
      const where = viewer.backends ? { backends: [...viewer.backends] } : {};
      // Writes that are simply running are in the store too, and are passed over here.
      const unsettled = await store.operations.unsettled({ ...where, limit: limit + 1000 });
      return unsettled.filter(({ progress }) => progress.error !== null).slice(0, limit);
    },
    async listUnsettled(backendId, invoiceKeys): Promise<Operation[][]> {
      const subjects = invoiceKeys.map((key) => invoiceSubject(backendId, key));
      const unsettled = await store.operations.unsettled({ subjects, limit: subjects.length * 1000 });
      return subjects.map((subject) => unsettled.filter((operation) => operation.subjects.includes(subject)));
    },
    start: () => reconciler.start(),
    async stop(): Promise<void> {
      stopping = true;
      await Promise.allSettled([reconciler.stop(), ...running]);
    },
  };
}

interface About {
  operation?: Operation | null;
  ids?: string[];
}

function asOutcome(error: unknown): Outcome {
  if (!(error instanceof Refusal)) throw error;
  const warnings = error instanceof WarnedRefusal ? error.warnings : [];
  return { operation: null, replayed: false, refusal: error, warnings, invoices: [] };
}

/** The records that an input names, for the audit line. Amounts and text stay out of the log. */
function idsIn(input: {
  id?: unknown;
  invoice?: unknown;
  customer?: unknown;
  payment?: unknown;
  allocations?: object[];
}): string[] {
  const own = [input.id, input.invoice, input.customer, input.payment].filter((id) => typeof id === 'string');
  return [...own.map((id) => id.slice(0, 100)), ...(input.allocations ?? []).flatMap(idsIn)];
}
