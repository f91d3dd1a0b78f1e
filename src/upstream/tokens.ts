import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { BackendError } from '../domain/errors.js';
import type { Token, TokenStore } from './token-store.js';
import type { TokenFlow, UpstreamReply, UpstreamRequest } from './upstream.js';

/** The renewal lease is short and is extended while held, so that a replica that crashes blocks the others briefly. */
const LEASE_MS = 3000;
const POLL_MS = 50;
const SAVE_AGAIN_MS = 1000;
const EARLY_MS = 60_000;

export interface Tokens {
  /** The token in hand, unless it is about to expire. */
  current(): string | undefined;
  /** Gives a usable token other than `rejected`. Callers at the same time share one renewal. */
  renew(rejected?: string): Promise<string>;
  close(): Promise<void>;
}

export interface TokenOptions {
  flow: TokenFlow;
  tokenStore: TokenStore;
  send: (request: UpstreamRequest) => Promise<UpstreamReply>;
  timeoutMs: number;
  onToken: (secret: string) => void;
  logger: Logger;
}

export function createTokens({ flow, tokenStore, send, timeoutMs, onToken, logger }: TokenOptions): Tokens {
  let held: Token | undefined;
  let renewal: Promise<string> | undefined;
  let saveTimer: NodeJS.Timeout | undefined;
  let closed = false;

  const current = (): string | undefined =>
    held && Date.now() < held.renewAt ? held.accessToken : undefined;

  function hold(token: Token): void {
    held = token;
    onToken(token.accessToken);
    if (token.refreshToken) onToken(token.refreshToken);
  }

  async function adoptStored(): Promise<string | undefined> {
    const stored = await tokenStore.load();
    if (stored && stored.obtainedAt > (held?.obtainedAt ?? 0)) hold(stored);
    return current();
  }

  // A refresh token may work only once, so a failed save is retried until it succeeds.
  async function save(token: Token): Promise<boolean> {
    clearTimeout(saveTimer);
    saveTimer = undefined;
    const saved = await tokenStore.save(token);
    if (!saved && !closed) saveTimer = setTimeout(() => void saveHeld(), SAVE_AGAIN_MS).unref();
    return saved;
  }

  async function saveHeld(): Promise<void> {
    await adoptStored();
    if (held) await save(held);
  }

  async function obtain(): Promise<string> {
    const askedAt = Date.now();
    const granted = await flow.obtainToken(send, held?.refreshToken);
    const lifeMs = granted.expiresInSeconds * 1000;
    const earlyMs =
      flow.renewEarlySeconds === undefined
        ? Math.min(EARLY_MS, lifeMs / 10)
        : Math.min(flow.renewEarlySeconds * 1000, lifeMs / 2);
    const token = {
      accessToken: granted.accessToken,
      refreshToken: granted.refreshToken ?? held?.refreshToken,
      // Later than the previous token's, even if another replica's clock is ahead.
      obtainedAt: Math.max(askedAt, (held?.obtainedAt ?? 0) + 1),
      renewAt: askedAt + lifeMs - earlyMs,
    };
    if (!(await save(token))) logger.warn('new token is held in memory until the store is back');
    hold(token);
    return token.accessToken;
  }

  async function renewOnce(): Promise<string> {
    const owner = randomUUID();
    const giveUpAt = Date.now() + timeoutMs + LEASE_MS;
    for (;;) {
      const stored = await adoptStored();
      if (stored) return stored;
      if (await tokenStore.lock(owner, LEASE_MS)) break;
      if (closed || Date.now() > giveUpAt) {
        throw new BackendError('BACKEND_TIMEOUT', 'Another replica is still renewing its access token.');
      }
      await sleep(POLL_MS);
    }
    const heartbeat = setInterval(() => void tokenStore.lock(owner, LEASE_MS), LEASE_MS / 3);
    try {
      return (await adoptStored()) ?? (await obtain());
    } finally {
      clearInterval(heartbeat);
      await tokenStore.unlock(owner);
    }
  }

  return {
    current,
    async renew(rejected) {
      if (held && held.accessToken === rejected) held = { ...held, renewAt: 0 };
      return current() ?? (renewal ??= renewOnce().finally(() => (renewal = undefined)));
    },
    async close() {
      closed = true;
      // A renewal that is cut off would lose the only refresh token that still works.
      await renewal?.catch(() => undefined);
      if (saveTimer) await saveHeld();
    },
  };
}
