import { LOCAL_VIEWER } from '../domain/viewer.js';
import type { Writer } from './writer.js';

const MAX_COUNTED = 5_000;

/** By backend, removed ones included. It is read from the store, so it outlives a restart. */
export type UncertainSummary = Map<string, { count: number; oldestAt: number }>;

export async function summarizeUncertain(writer: Writer): Promise<UncertainSummary> {
  const summary: UncertainSummary = new Map();
  for (const { backend, createdAt } of await writer.listUncertain(LOCAL_VIEWER, MAX_COUNTED)) {
    const { count, oldestAt } = summary.get(backend) ?? { count: 0, oldestAt: createdAt };
    summary.set(backend, { count: count + 1, oldestAt: Math.min(oldestAt, createdAt) });
  }
  return summary;
}
