import type { Backend } from '../connectors/backend.js';
import type { Invoice } from '../domain/invoice.js';
import type { Row } from './invoices.js';

const MAX_WAIT_MS = 100;

/** The rows that a merged page's sources have given so far. They can spare a slower source its further calls. */
export class OtherSources {
  readonly #rows: Row<Invoice>[] = [];
  readonly #startedAt = performance.now();
  readonly #waiting = new Set<() => void>();

  constructor(
    private unanswered: number,
    private readonly limit: number,
    private readonly order: (a: Row<Invoice>, b: Row<Invoice>) => number,
  ) {}

  add(backend: Backend, invoices: readonly Invoice[]): void {
    for (const record of invoices) this.#rows.push({ backend, record });
    this.unanswered -= 1;
    for (const wake of this.#waiting) wake();
  }

  /**
   * Whether the page is full by the last of these invoices, so that none after it can be on it. It waits for the
   * other sources only briefly, and no longer than this one has taken: one that hangs must not hold it up.
   */
  async fillPage(backend: Backend, invoices: readonly Invoice[]): Promise<boolean> {
    const record = invoices.at(-1);
    if (!record) return false;
    const last = { backend, record };
    const isFull = (): boolean =>
      invoices.length + this.#rows.filter((row) => this.order(row, last) < 0).length >= this.limit;
    const isDecided = (): boolean => this.unanswered <= 1 || isFull();
    if (!isDecided())
      await this.#waitUntil(isDecided, Math.min(performance.now() - this.#startedAt, MAX_WAIT_MS));
    return isFull();
  }

  #waitUntil(isDecided: () => boolean, ms: number): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve();
      };
      const wake = (): void => void (isDecided() && end());
      const timer = setTimeout(end, ms);
      this.#waiting.add(wake);
    });
  }
}
