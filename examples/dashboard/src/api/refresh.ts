import { Subject } from 'rxjs';

/** Tells what is on the screen to read again: with an invoice's id where only that invoice has changed. */
export const changes = new Subject<string | undefined>();

export function refreshAll(): void {
  changes.next(undefined);
}

/** However often the result is called, one `read` runs at a time, and one begins after the last call. */
export function coalesce(read: () => Promise<unknown>): () => void {
  let wanted = false;
  let running = false;
  async function run(): Promise<void> {
    running = true;
    while (wanted) {
      wanted = false;
      const began = performance.now();
      await Promise.allSettled([read()]);
      // A heavy report rests longest, so that a busy day does not keep the gateway at it.
      const restMs = Math.min(200 + 4 * (performance.now() - began), 5000);
      await new Promise((resolve) => setTimeout(resolve, restMs));
    }
    running = false;
  }
  return () => {
    wanted = true;
    if (!running) void run();
  };
}
