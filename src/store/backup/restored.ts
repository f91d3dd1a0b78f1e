import { randomBytes } from 'node:crypto';
import { createValues } from '../coordination.js';
import { only, type Database } from '../database.js';
import { FORMAT } from '../migrations.js';

// A backup keeps its format, so that an older release can go back to it. The SQL here must suit every format.

/** A backup or a restore that is refused, with the reason for the operator. */
export class BackupError extends Error {}

export interface Restored {
  /** Epoch milliseconds. The store holds every operation from before this. */
  backupAt: number;
  restoredAt: number;
}

export const BACKUP_AT = 'backup-at';

export const stampBackup = (database: Database, at: number): Promise<void> =>
  createValues(database).set(BACKUP_AT, String(at));

async function readFormat(database: Database): Promise<number> {
  return only(
    await database.all<{ version: number }>('select max(version) as version from invoice_gateway_versions'),
  ).version;
}

/** `name` is what the operator calls it. */
export async function requireKnownFormat(database: Database, name: string): Promise<void> {
  const version = await readFormat(database);
  if (version > FORMAT) {
    throw new BackupError(
      `${name} is from a newer invoice-gateway: its format is version ${version}, and this release knows up to ${FORMAT}.`,
    );
  }
}

/**
 * Starts a new event log, which gives new webhook ids and expires old cursors, and records the gap. It asks for a
 * sweep of each index, since increments miss some of what was written in the gap, such as payments and deletions.
 */
export async function markRestored(database: Database): Promise<Restored> {
  const values = createValues(database);
  const { latest } = only(
    await database.all<{ latest: number | null }>('select max(updated_at) as latest from operations'),
  );
  // A copy that another program made has no stamp, or that of an earlier backup.
  const backupAt = Math.max(Number((await values.get(BACKUP_AT)) ?? 0), latest ?? 0);
  const restored = { backupAt, restoredAt: Date.now() };
  await values.set('restored', JSON.stringify(restored));
  const format = await readFormat(database);
  await database.transaction(async (sql) => {
    await sql.run('update event_log set id = ?', [randomBytes(6).toString('hex')]);
    await sql.run('delete from locks');
    if (format >= 3)
      await sql.run(
        `update ${format === 3 ? 'indexes' : 'backend_indexes'} set revision = revision + 1, sweep_asked = revision + 1`,
      );
  });
  return restored;
}
