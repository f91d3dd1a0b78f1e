import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { UpstreamObserver } from '../../upstream/managed.js';
import type { MutationObserver } from '../../writes/writer.js';

export const PREFIX = 'invoice_gateway_';
const SECONDS = [0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** Callers choose the names of operations, so only this many become labels. */
const MAX_OPERATION_NAMES = 100;

export interface Metrics {
  registry: Registry;
  observeRequest(request: { route: string; status: number; seconds: number }): void;
  observeOperation(operation: {
    name: string | undefined;
    type: string;
    outcome: string;
    seconds: number;
  }): void;
  observeUpstream: UpstreamObserver;
  observeMutation: MutationObserver;
  watchSockets(count: () => number): void;
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const metric = (
    name: string,
    help: string,
    ...labelNames: string[]
  ): ConstructorParameters<typeof Counter>[0] => ({
    name: PREFIX + name,
    help,
    labelNames,
    registers: [registry],
  });
  const histogram = (name: string, help: string, ...labelNames: string[]): Histogram =>
    new Histogram({ name: PREFIX + name, help, labelNames, registers: [registry], buckets: SECONDS });
  const gauge = (name: string, help: string, labelNames: string[], collect: (self: Gauge) => void): void => {
    const self: Gauge = new Gauge({
      name,
      help,
      labelNames,
      registers: [registry],
      collect: () => collect(self),
    });
  };

  const requests = histogram('http_request_seconds', 'HTTP requests.', 'route', 'status');
  const operations = histogram('operation_seconds', 'GraphQL operations.', 'operation', 'type', 'outcome');
  const calls = histogram('upstream_call_seconds', 'Calls to backends.', 'backend', 'method', 'outcome');
  const bytes = new Counter(metric('upstream_bytes_total', 'Bytes read from backends.', 'backend'));
  const mutations = new Counter(metric('mutations_total', 'Mutations.', 'mutation', 'backend', 'outcome'));
  gauge('process_resident_memory_bytes', 'Resident memory.', [], (self) =>
    self.set(process.memoryUsage.rss()),
  );
  const cpu: Counter = new Counter({
    name: 'process_cpu_seconds_total',
    help: 'User and system CPU time.',
    registers: [registry],
    collect(): void {
      const { user, system } = process.cpuUsage();
      cpu.reset();
      cpu.inc((user + system) / 1e6);
    },
  });

  const names = new Set<string>();
  function toLabel(name: string | undefined): string {
    if (name === undefined) return '(anonymous)';
    if (names.size < MAX_OPERATION_NAMES) names.add(name);
    return names.has(name) ? name : '(other)';
  }

  return {
    registry,
    observeRequest: ({ route, status, seconds }) => requests.observe({ route, status }, seconds),
    observeOperation: ({ name, type, outcome, seconds }) =>
      operations.observe({ operation: toLabel(name), type, outcome }, seconds),
    observeUpstream({ backend, method, outcome, seconds, bytes: read }): void {
      calls.observe({ backend, method, outcome }, seconds);
      bytes.inc({ backend }, read);
    },
    observeMutation: ({ mutation, backend, outcome }) => mutations.inc({ mutation, backend, outcome }),
    watchSockets: (count) => gauge(`${PREFIX}sockets`, 'Open WebSockets.', [], (self) => self.set(count())),
  };
}
