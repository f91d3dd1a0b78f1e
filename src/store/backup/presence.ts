import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../database.js';

/** A lease that all the gateways on one PostgreSQL store keep renewing, so that `restore` can tell that one runs. */
export const PRESENCE = { name: 'gateways', owner: 'any', ttlMs: 12_000, renewMs: 4_000 };

const POLL_MS = 250;

/** Watches the lease until it is renewed or runs out. */
export async function isGatewayRunning(database: Database): Promise<boolean> {
  async function readExpiry(): Promise<number | undefined> {
    const [lease] = await database.all<{ expires_at: number }>(
      `select expires_at from locks where name = ? and expires_at > ${database.dialect.now}`,
      [PRESENCE.name],
    );
    return lease?.expires_at;
  }
  const first = await readExpiry();
  let latest = first;
  while (latest !== undefined && latest === first) latest = await sleep(POLL_MS).then(readExpiry);
  return latest !== undefined;
}
