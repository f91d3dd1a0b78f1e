import { hkdfSync } from 'node:crypto';
import type { Coordination } from './managed.js';
import { withFallback } from './fallback.js';

const STORE_TIMEOUT_MS = 2000;

export interface Token {
  accessToken: string;
  refreshToken: string | undefined;
  /** Epoch milliseconds. */
  obtainedAt: number;
  renewAt: number;
}

/** A backend's token in the store. No method rejects or hangs, because reads go on while the store is down. */
export interface TokenStore {
  load(): Promise<Token | undefined>;
  /** False where the store did not take it. */
  save(token: Token): Promise<boolean>;
  /** False only where another process is known to be renewing. */
  lock(owner: string, ttlMs: number): Promise<boolean>;
  unlock(owner: string): Promise<void>;
}

/** The entry's name and encryption key derive from the configured secrets, so new credentials get a new token, and a copy of the store reveals none. */
export function createTokenStore(
  backendId: string,
  secrets: readonly string[],
  store: Coordination,
): TokenStore {
  const derive = (purpose: string): Buffer =>
    Buffer.from(hkdfSync('sha256', JSON.stringify(secrets), backendId, purpose, 32));
  const name = `token:${backendId}:${derive('name').toString('hex', 0, 8)}`;
  const key = derive('key');

  async function load(): Promise<Token | undefined> {
    const sealed = await store.values.get(name);
    if (sealed === undefined) return undefined;
    const { jwtDecrypt } = await import('jose/jwt/decrypt');
    return (await jwtDecrypt<{ token: Token }>(sealed, key)).payload.token;
  }

  async function save(token: Token): Promise<boolean> {
    const { EncryptJWT } = await import('jose/jwt/encrypt');
    const sealed = await new EncryptJWT({ token })
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .encrypt(key);
    await store.values.set(name, sealed);
    return true;
  }

  return {
    load: () => withFallback(load(), STORE_TIMEOUT_MS, undefined),
    save: (token) => withFallback(save(token), STORE_TIMEOUT_MS, false),
    lock: async (owner, ttlMs) =>
      !store.shared || withFallback(store.locks.acquire(name, owner, ttlMs), STORE_TIMEOUT_MS, true),
    async unlock(owner) {
      if (store.shared) await withFallback(store.locks.release(name, owner), STORE_TIMEOUT_MS, undefined);
    },
  };
}
