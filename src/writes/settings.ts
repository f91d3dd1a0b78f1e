import { z } from 'zod';
import { wholeNumber } from '../connectors/settings.js';

/** The configuration's `operations` block. */
export const operationSettings = z.strictObject({
  retentionDays: wholeNumber(1).default(30),
  /** How long a replica that dies keeps its invoices locked. */
  leaseMs: wholeNumber(100).default(10_000),
  /** How long a write waits for its lock before it answers IN_PROGRESS. */
  waitMs: wholeNumber().default(20_000),
  /** How often uncertain and abandoned writes are looked at. */
  reconcileMs: wholeNumber(10).default(5_000),
  /** With `refuse`, a write that has a doubtful input goes ahead only where its caller confirms the warning. */
  doubtfulInput: z.enum(['warn', 'refuse']).default('warn'),
  /** How many items of batches one replica runs at once on each backend. */
  batchConcurrency: wholeNumber(1, 64).default(6),
  /** How long an item is tried again while its backend is away or its invoice is busy. */
  batchRetrySeconds: wholeNumber().default(60),
});

export type OperationSettings = z.infer<typeof operationSettings>;

export function retentionMs({ retentionDays }: OperationSettings): number {
  return retentionDays * 86_400_000;
}
