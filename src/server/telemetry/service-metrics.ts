import { Gauge, type Registry } from 'prom-client';
import type { Services } from '../../services.js';
import { checkStore } from '../../store/health.js';
import { withFallback } from '../../upstream/fallback.js';
import { summarizeUncertain, type UncertainSummary } from '../../writes/uncertain-summary.js';
import { PREFIX } from './metrics.js';

/** A scrape must answer while the store hangs, and Prometheus waits 10 s by default. */
const STORE_PATIENCE_MS = 4_000;

/** Adds the gauges that are read from the backends and the store at each scrape. */
export function watchServices(
  registry: Registry,
  services: Services,
): { observeReload: (succeeded: boolean) => void } {
  function gauge(
    name: string,
    help: string,
    labelNames: string[],
    collect: (self: Gauge) => void | Promise<void>,
  ): void {
    const self: Gauge = new Gauge({
      name: PREFIX + name,
      help,
      labelNames,
      registers: [registry],
      collect: () => collect(self),
    });
  }

  let reading: Promise<UncertainSummary | undefined> | undefined;
  function uncertainGauge(
    name: string,
    help: string,
    measure: (entry: { count: number; oldestAt: number }) => number,
  ): void {
    gauge(name, help, ['backend'], async (self) => {
      const summary = await (reading ??= withFallback(
        summarizeUncertain(services.writer),
        STORE_PATIENCE_MS,
        undefined,
      ).finally(() => (reading = undefined)));
      // Where the store cannot say, the last values stand: a zero would end an alert.
      if (!summary) return;
      self.reset();
      for (const backend of services.backends.keys()) self.set({ backend }, 0);
      for (const [backend, entry] of summary) self.set({ backend }, measure(entry));
    });
  }

  gauge('backend_status', "1 for each backend's present health.", ['backend', 'status'], (self) => {
    self.reset();
    for (const backend of services.backends.values())
      self.set({ backend: backend.id, status: backend.health().status }, 1);
  });
  uncertainGauge('uncertain_writes', 'Writes whose outcome is not known.', ({ count }) => count);
  uncertainGauge(
    'oldest_uncertain_write_seconds',
    'The age of the oldest uncertain write.',
    ({ oldestAt }) => (Date.now() - oldestAt) / 1000,
  );
  gauge('store_writable', '1 while the store takes writes.', [], async (self) =>
    self.set(
      Number(
        (await withFallback(checkStore(services.store), STORE_PATIENCE_MS, 'unavailable')) === 'writable',
      ),
    ),
  );
  let reloaded = true;
  gauge('config_reload_successful', '0 if the last reload was refused.', [], (self) =>
    self.set(Number(reloaded)),
  );
  return { observeReload: (succeeded) => (reloaded = succeeded) };
}
