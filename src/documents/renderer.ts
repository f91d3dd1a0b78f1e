import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { GatewayError } from '../domain/errors.js';
import type { InvoiceModel } from './model/model.js';
import type { Stationery } from './pdf/letter.js';
import type { StatementModel } from './pdf/statement.js';

const IDLE_MS = 60_000;
const MAX_RENDER_MS = 60_000;
const MAX_HEAP_MB = 512;

export const DOCUMENT_FORMATS = ['PDF', 'UBL', 'CII', 'FACTUR_X'] as const;
export type DocumentFormat = (typeof DOCUMENT_FORMATS)[number];

export type RenderJob = { stationery: Stationery } & (
  { format: DocumentFormat; model: InvoiceModel } | { format: 'STATEMENT'; model: StatementModel }
);

export type RenderResult = { bytes: Uint8Array } | { error: Error };

// One thread renders for the whole process. It starts on first use, and gives its memory back when idle.
const queues = new Map<string, (() => Promise<void>)[]>();
let worker: Worker | undefined;
let idleTimer: NodeJS.Timeout | undefined;

/** Callers take turns, a document each. One whose signal has aborted by its turn is not rendered. */
export function render(job: RenderJob, caller: string, signal?: AbortSignal): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const isIdle = queues.size === 0;
    queues.set(caller, queues.get(caller) ?? []);
    queues.get(caller)?.push(() => run(job, signal).then(resolve, reject));
    if (isIdle) void drain();
  });
}

async function drain(): Promise<void> {
  clearTimeout(idleTimer);
  for (const [caller, queue] of queues) {
    await queue.shift()?.();
    // A Map's loop also reaches what is added to it, so this sends the caller to the back.
    queues.delete(caller);
    if (queue.length > 0) queues.set(caller, queue);
  }
  worker?.unref();
  idleTimer = setTimeout(dropWorker, IDLE_MS).unref();
}

async function run(job: RenderJob, signal: AbortSignal | undefined): Promise<Buffer> {
  if (signal?.aborted) throw new GatewayError('OVERLOADED', 'The caller left before its turn came.');
  worker ??= startWorker().on('error', dropWorker);
  worker.ref();
  worker.postMessage(job);
  const timeout = AbortSignal.timeout(MAX_RENDER_MS);
  const [result] = (await once(worker, 'message', { signal: timeout }).catch((error: unknown) => {
    if (!timeout.aborted) throw error;
    dropWorker();
    throw new GatewayError('LIMIT_EXCEEDED', 'The document takes more than a minute to render.');
  })) as [RenderResult];
  if ('error' in result) throw result.error;
  return Buffer.from(result.bytes.buffer, result.bytes.byteOffset, result.bytes.length);
}

function dropWorker(): void {
  void worker?.terminate();
  worker = undefined;
}

function startWorker(): Worker {
  const options = { execArgv: [], resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB } };
  if (!import.meta.url.endsWith('.ts'))
    return new Worker(new URL('render-thread.js', import.meta.url), options);
  // Run from the source, as in the tests, the thread needs a TypeScript loader of its own.
  const entry = JSON.stringify(new URL('render-thread.ts', import.meta.url).href);
  const script = `import('tsx/esm/api').then(({ tsImport }) => tsImport(${entry}, ${entry}))`;
  return new Worker(script, { ...options, eval: true });
}
