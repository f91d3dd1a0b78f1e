import type { Banking } from '../bank-statements/context.js';
import type { Backend } from '../connectors/backend.js';
import { locate } from '../connectors/locate.js';
import type { Documents } from '../documents/documents.js';
import type { CustomerPart } from '../domain/customer.js';
import { BackendError } from '../domain/errors.js';
import type { Want } from '../domain/invoice.js';
import { isStaff, maySee, requireScope, type Viewer } from '../domain/viewer.js';
import { mustHideFailure } from '../listing/hidden-failure.js';
import type { IndexSource } from '../listing/source.js';
import type { Reader } from '../listing/targets.js';
import type { CustomerGroups } from '../store/customer-groups.js';
import type { Sync } from '../sync/sync.js';
import { createCallContext, isCallContext } from '../upstream/call-context.js';
import type { Batches } from '../writes/batches/batches.js';
import type { Writer } from '../writes/writer.js';
import type { IndexLoaders } from './index-loaders.js';
import { createLoaders, type BackendLoaders } from './loaders.js';
import { admitCustomer, admitInvoice, type CustomerNode, type InvoiceNode } from './nodes.js';
import type { Pacer, RequestScheduler } from './pacing.js';

export interface RequestLimits {
  maxPageSize: number;
  /** For ids and every other list in an input. */
  maxListLength: number;
  maxDecimalDigits: number;
  /** For each backend, in one request. */
  maxUpstreamCalls: number;
  requestTimeoutMs: number;
}

export interface Caller {
  viewer: Viewer;
  requestId?: string | undefined;
  /** Aborts when the caller has gone. */
  signal?: AbortSignal | undefined;
  /** How long to wait for backends, where the caller has asked for less than the usual. */
  waitMs?: number | undefined;
  /** Left out, the work waits for nobody: so for a write, and on the command line. */
  turns?: RequestScheduler | undefined;
  pacer?: Pacer | undefined;
}

export interface Core {
  backends: ReadonlyMap<string, Backend>;
  /** Whether a backend is configured now. `backends` stays as it was when the request began. */
  hasBackend: (id: string) => boolean;
  sync: Sync;
  writer: Writer;
  customerGroups: CustomerGroups;
  banking: Banking;
  documents: Documents;
  batches: Batches;
  limits: RequestLimits;
}

export interface RequestContext extends Core, Caller, Reader {
  loaders(backend: Backend): BackendLoaders;
  /** Undefined for a backend with no index. */
  indexLoaders(backend: Backend): IndexLoaders | undefined;
  /** False while all that was read came from indexes. */
  hasReadBackend(): boolean;
  /** Null where there is none, or none that the viewer may see. So too for the next two. */
  loadInvoice(backend: Backend, key: string, want?: Want, as?: Viewer): Promise<InvoiceNode | null>;
  loadCustomer(backend: Backend, key: string, want: ReadonlySet<CustomerPart>): Promise<CustomerNode | null>;
  /** Like `loadCustomer`, but one that was read a moment ago will do, unless the request has demanded live data. */
  recentCustomer(
    backend: Backend,
    key: string,
    want: ReadonlySet<CustomerPart>,
  ): CustomerNode | null | Promise<CustomerNode | null>;
  demandLive(): void;
  /** Runs a read of the store in the caller's turn. Those of `indexOf` do so already. Calls must not nest. */
  readStore<T>(read: () => Promise<T>): Promise<T>;
  invoiceById(id: string, want?: (backend: Backend) => Want): Promise<InvoiceNode | null>;
  /** After a write: drops all that was read, and starts the deadline and the budgets anew. */
  forget(): void;
}

const NOTHING: Want = new Set();

export function createRequestContext(
  { backends, hasBackend, sync, writer, banking, batches, documents, customerGroups, limits }: Core,
  caller: Caller,
): RequestContext {
  const { viewer, requestId, signal, turns, pacer } = caller;
  const byBackend = new Map<Backend, BackendLoaders>();
  let deadline = Date.now() + limits.requestTimeoutMs;
  const waitUntil = caller.waitMs === undefined ? undefined : Date.now() + caller.waitMs;
  let live = false;
  let readBackend = false;

  function loaders(backend: Backend, indexOnly = false): BackendLoaders {
    readBackend ||= !indexOnly;
    let own = byBackend.get(backend);
    if (!own) {
      const options = {
        deadline,
        waitUntil,
        signal,
        requestId,
        maxCalls: limits.maxUpstreamCalls,
        shareKey: viewer.permissionKey,
        caller: turns && { name: viewer.name, nextTurn: () => turns.next() },
      };
      byBackend.set(
        backend,
        (own = createLoaders(backend, createCallContext(options), turns, indexOf(backend))),
      );
    }
    return own;
  }

  function readStore<T>(read: () => Promise<T>, until = deadline): Promise<T> {
    if (!turns) return read();
    return turns.readStore(() => {
      if (!signal?.aborted && Date.now() <= until) return read();
      throw new BackendError('BACKEND_TIMEOUT', 'The request ended before the index had answered.');
    });
  }

  /** Each method that takes a CallContext is a read, and goes by that context's deadline. */
  function readInTurns<T extends object>(source: T): T {
    return new Proxy(source, {
      get(target, name): unknown {
        const member: unknown = Reflect.get(target, name);
        if (typeof member !== 'function') return member;
        return (...args: unknown[]): unknown => {
          const read = (): Promise<unknown> => Reflect.apply(member, target, args) as Promise<unknown>;
          const calls = args.find(isCallContext);
          return calls ? readStore(read, calls.deadline) : read();
        };
      },
    });
  }

  function indexOf(backend: Backend): IndexSource | undefined {
    const source = sync.source(backend.id);
    return source && readInTurns(source);
  }

  async function loadInvoice(
    backend: Backend,
    key: string,
    want = NOTHING,
    as = viewer,
  ): Promise<InvoiceNode | null> {
    if (!backend.connector.isKey('Invoice', key)) return null;
    const { invoices, calls } = loaders(backend);
    if (isStaff(as)) return admitInvoice(as, backend, await invoices.load(key, want));
    const found = await invoices.load(key, new Set([...want, 'status'])).catch(async (error: unknown) => {
      if (await mustHideFailure(as, { backend, key }, error, calls)) return null;
      throw error;
    });
    if (!found || !maySee(as, backend.id, found.customerKey)) return null;
    const invoice = { ...found };
    if (!as.seesDrafts) await invoices.fill(invoice, ['status']);
    return admitInvoice(as, backend, invoice);
  }

  async function loadCustomer(
    backend: Backend,
    key: string,
    want: ReadonlySet<CustomerPart>,
  ): Promise<CustomerNode | null> {
    if (!maySee(viewer, backend.id, key) || !backend.connector.isKey('Customer', key)) return null;
    const customer = await loaders(backend).customers.load(key, want);
    if (customer) backend.recentCustomers.keep(customer);
    return admitCustomer(viewer, backend, customer);
  }

  return {
    backends,
    hasBackend,
    sync,
    writer,
    customerGroups,
    banking,
    documents,
    batches,
    limits,
    viewer,
    requestId,
    signal,
    turns,
    pacer,
    readStore,
    loaders,
    loadInvoice,
    calls: (backend, indexOnly) => loaders(backend, indexOnly).calls,
    indexLoaders: (backend) => loaders(backend, true).index,
    hasReadBackend: () => readBackend,
    indexOf,
    loadCustomer,
    recentCustomer(backend, key, want) {
      readBackend = true;
      const recent = live ? undefined : backend.recentCustomers.find(key, want);
      return recent ? admitCustomer(viewer, backend, recent) : loadCustomer(backend, key, want);
    },
    demandLive: () => void (live = true),
    async invoiceById(id, want): Promise<InvoiceNode | null> {
      requireScope(viewer, 'read');
      const found = locate({ viewer, backends }, id, 'Invoice');
      return found && loadInvoice(found.backend, found.key, want?.(found.backend));
    },
    forget(): void {
      byBackend.clear();
      deadline = Date.now() + limits.requestTimeoutMs;
    },
  };
}
