/** The API's caller that a read is for. */
export interface CallOwner {
  name: string;
  /** Resolves when this caller may use the event loop again. Await it between the chunks of a long read. */
  nextTurn(): Promise<void>;
}

/** What the calls to one backend share while they serve one request, write or sweep. */
export interface CallContext {
  /** Epoch milliseconds after which no read starts or goes on. */
  readonly deadline: number;
  /** Epoch milliseconds after which the caller would rather do without a backend. That does not count against it. */
  readonly waitUntil?: number | undefined;
  /** Cancels reads, never writes. */
  readonly signal: AbortSignal | undefined;
  /** Each read takes one. At zero, reads fail with CALL_BUDGET_EXCEEDED. */
  readonly budget: { readonly limit: number; left: number };
  /** Identical reads in flight under one key become one call. Null where the answer must be fresh. */
  readonly shareKey: string | null;
  /** Background calls wait while live ones are queued. */
  readonly priority: 'live' | 'background';
  readonly requestId: string | undefined;
  /** Callers take turns. Live reads with none are the gateway's own, such as a write's, and go first. */
  readonly caller?: CallOwner | undefined;
  /** Loads once for this context, so that several parts can share a call. A failure is not kept. */
  once<T>(key: string, load: () => Promise<T>): Promise<T>;
}

export interface CallOptions {
  deadline?: number;
  waitUntil?: number | undefined;
  signal?: AbortSignal | undefined;
  maxCalls?: number;
  shareKey?: string | null;
  priority?: 'live' | 'background';
  requestId?: string | undefined;
  caller?: CallOwner | undefined;
}

export function isCallContext(value: unknown): value is CallContext {
  return typeof value === 'object' && value !== null && 'deadline' in value && 'budget' in value;
}

export function createCallContext(options: CallOptions = {}): CallContext {
  const {
    deadline = Infinity,
    signal,
    maxCalls = Infinity,
    shareKey = null,
    priority = 'live',
    requestId,
    caller,
  } = options;
  const loads = new Map<string, Promise<unknown>>();
  return {
    deadline,
    waitUntil: options.waitUntil,
    signal,
    budget: { limit: maxCalls, left: maxCalls },
    shareKey,
    priority,
    requestId,
    caller,
    once<T>(key: string, load: () => Promise<T>): Promise<T> {
      let loading = loads.get(key) as Promise<T> | undefined;
      if (!loading) {
        loading = load();
        loads.set(key, loading);
        loading.catch(() => loads.delete(key));
      }
      return loading;
    },
  };
}
