import fs from 'node:fs';
import { promisify } from 'node:util';

/** Flushes SQLite's write-ahead log off the event loop. Commits that wait at the same time share one flush. */
export interface LogFlusher {
  /** Resolves when every commit made so far is on disk. */
  flush(): Promise<void>;
  /** The last flush that was asked for, until it has ended. */
  pending(): Promise<void> | undefined;
  close(): Promise<void>;
}

/**
 * A failed flush may have dropped pages, and SQLite's recovery would stop at that hole. So after one, no flush
 * counts until `emptyLog` has moved all of the log into the database.
 */
export function createLogFlusher(findLog: () => string, emptyLog: () => Promise<void>): LogFlusher {
  // SQLite takes no lock on the log, so a descriptor of our own does no harm.
  let file: number | undefined;
  let failed = false;
  let waiting: Promise<void> | undefined;
  let last: Promise<void> | undefined;

  async function run(): Promise<void> {
    waiting = undefined;
    const hadFailed = failed;
    failed = true;
    if (hadFailed) await emptyLog();
    file ??= await promisify(fs.open)(findLog(), 'r+');
    const log = file;
    await new Promise<void>((resolve, reject) =>
      fs.fdatasync(log, (error) => (error ? reject(error) : resolve())),
    );
    failed = false;
  }

  return {
    flush(): Promise<void> {
      // A flush that has begun may miss this commit, so it joins the next one.
      if (waiting) return waiting;
      const next = (last = waiting = (last ?? Promise.resolve()).then(run, run));
      const forget = (): void => void (last === next && (last = undefined));
      next.then(forget, forget);
      return next;
    },
    pending: () => last,
    async close(): Promise<void> {
      await last?.catch(() => undefined);
      const opened = file;
      file = undefined;
      if (opened !== undefined) await promisify(fs.close)(opened);
    },
  };
}
