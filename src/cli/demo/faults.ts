import { setTimeout as sleep } from 'node:timers/promises';
import type { SandboxReply } from '../../sandbox/sandbox.js';
import type { Interceptor, SandboxCall } from '../../sandbox/server.js';

export const STATES = ['healthy', 'slow', 'down', 'lose-reply', 'crash'] as const;
export type State = (typeof STATES)[number];

export const DESCRIPTIONS: Record<State, string> = {
  healthy: 'Answers as usual.',
  slow: 'Answers every call late.',
  down: 'Answers every call with 503.',
  'lose-reply': 'Takes the next write and loses its reply, then is healthy again.',
  crash: 'Takes the next write and loses its reply, then is down.',
};

export const DEFAULT_DELAY_MS = 3000;
export const MAX_DELAY_MS = 600_000;

export interface SandboxState {
  name: string;
  state: State;
  /** Null unless it is slow. */
  delayMs: number | null;
}

const UNAVAILABLE: SandboxReply = {
  status: 503,
  headers: { 'content-type': 'text/html' },
  text: '<html><body><h1>503 Service Unavailable</h1></body></html>',
};

/** Asking for an access token is a POST too. */
function isWrite({ route, request }: SandboxCall): boolean {
  return request.method !== 'GET' && route !== undefined && !route.endsWith('/token');
}

/** The faults that the demo's user has switched on. */
export class Faults {
  readonly #sandboxes = new Map<string, SandboxState & { ended: AbortController }>();

  constructor(readonly names: readonly string[]) {
    this.clear();
  }

  list(): SandboxState[] {
    return [...this.#sandboxes.values()].map(({ name, state, delayMs }) => ({ name, state, delayMs }));
  }

  /** Calls that the former state was holding back go on at once. */
  set(name: string, state: State, delayMs = DEFAULT_DELAY_MS): void {
    this.#sandboxes.get(name)?.ended.abort();
    const ended = new AbortController();
    this.#sandboxes.set(name, { name, state, delayMs: state === 'slow' ? delayMs : null, ended });
  }

  clear(): void {
    for (const name of this.names) this.set(name, 'healthy');
  }

  readonly intercept: Interceptor = async (call, apply) => {
    const before = this.#sandboxes.get(call.sandbox);
    if (before?.delayMs) {
      // A signal of its own for each call: Node warns of more than ten listeners on one.
      const signal = AbortSignal.any([before.ended.signal]);
      await sleep(before.delayMs, undefined, { signal }).catch(() => undefined);
    }
    const state = this.#sandboxes.get(call.sandbox)?.state;
    if (state === 'down') return UNAVAILABLE;
    if ((state !== 'lose-reply' && state !== 'crash') || !isWrite(call)) return apply();
    apply();
    this.set(call.sandbox, state === 'crash' ? 'down' : 'healthy');
    return 'drop';
  };
}
