import { BatchProgressDocument, type BatchSummaryFragment } from '../generated/documents.js';
import { RequestError } from './errors.js';
import type { Reads } from './reads.js';
import { sleep, type CallOptions } from './transport.js';

export interface WaitOptions extends CallOptions {
  /** By default 1,000. */
  intervalMs?: number | undefined;
  onProgress?: ((batch: BatchSummaryFragment) => void) | undefined;
}

/** Resolves when no item of the batch is pending. Giving up by `signal` does not cancel the batch. */
export async function waitForBatch(
  client: Pick<Reads, 'query'>,
  id: string,
  { intervalMs = 1000, onProgress, signal }: WaitOptions = {},
): Promise<BatchSummaryFragment> {
  for (; ; await sleep(intervalMs, signal)) {
    const { batch } = await client.query(BatchProgressDocument, { id }, { signal });
    if (!batch)
      throw new RequestError([{ message: 'There is no such batch.', extensions: { code: 'NOT_FOUND' } }]);
    onProgress?.(batch);
    if (batch.done) return batch;
  }
}
