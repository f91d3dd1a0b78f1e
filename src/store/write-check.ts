import { randomBytes } from 'node:crypto';
import { GatewayError } from '../domain/errors.js';
import type { Database } from './database.js';

const KEY = 'write-check';
/** Anyone may ask for readiness, so one trial write answers for this long. */
const TRUST_MS = 1_000;
/** A small write can still fit where a larger one has just failed. */
const FULL_FOR_MS = 5_000;
const DISK_FULL = ['SQLITE_FULL', 'SQLITE_IOERR_WRITE', 'SQLITE_IOERR_SHMSIZE', '53100'];

export interface WriteCheck {
  /** Rejects with STORE_UNAVAILABLE where the store cannot be written. */
  run(database: Database): Promise<void>;
  /** Is told of each error that the driver throws. */
  noteFailure(error: unknown): void;
}

/** `bytes` is the size of the trial write. */
export function createWriteCheck(bytes: number): WriteCheck {
  let writtenAt = -Infinity;
  let fullAt = -Infinity;
  return {
    async run({ unsynced }): Promise<void> {
      if (performance.now() - fullAt < FULL_FOR_MS) {
        const cause = new Error('The store cannot be used: its disk is full.');
        throw new GatewayError('STORE_UNAVAILABLE', "The gateway's store cannot be written.", { cause });
      }
      if (performance.now() - writtenAt < TRUST_MS) return;
      await unsynced.run(
        'insert into named_values (key, value) values (?, ?) on conflict (key) do update set value = excluded.value',
        [KEY, JSON.stringify(randomBytes(bytes / 2).toString('hex'))],
      );
      await unsynced.run('delete from named_values where key = ?', [KEY]);
      writtenAt = performance.now();
    },
    noteFailure(error): void {
      writtenAt = -Infinity;
      if (DISK_FULL.includes((error as { code?: string } | null)?.code ?? '')) fullAt = performance.now();
    },
  };
}
