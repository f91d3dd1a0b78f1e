import DataLoader from 'dataloader';
import type { Operation } from '../store/store.js';
import type { RequestContext } from './context.js';
import type { BackendLoaders } from './loaders.js';
import type { Owner } from './nodes.js';

// Keyed by the request's loaders for a backend, so that it is dropped with them after a write.
const loaders = new WeakMap<BackendLoaders, DataLoader<string, Operation[]>>();

/** An invoice's unsettled operations. The invoices of a page share one query for each backend. */
export function loadUnsettled({ source, key }: Owner, context: RequestContext): Promise<Operation[]> {
  const owner = context.loaders(source);
  let loader = loaders.get(owner);
  if (!loader) {
    loader = new DataLoader((keys) => context.writer.listUnsettled(source.id, keys));
    loaders.set(owner, loader);
  }
  return loader.load(key);
}
