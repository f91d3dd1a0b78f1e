import type { Backend } from '../connectors/backend.js';
import { unwrap } from '../connectors/batch.js';
import type { Customer, CustomerPart } from '../domain/customer.js';
import type { Invoice, Part } from '../domain/invoice.js';
import type { Viewer } from '../domain/viewer.js';
import type { CallContext } from '../upstream/call-context.js';
import { parseLocale, type Locale } from './locale.js';
import type { Stationery } from './pdf/letter.js';
import { profileSettings, type Profile } from './settings.js';

interface Loader<R, P> {
  load(key: string, want: ReadonlySet<P>): Promise<R | null>;
  fill(record: R, parts: readonly P[]): Promise<unknown>;
}

/** What documents need of a request. Its loaders read the backend itself, in batches. */
export interface DocumentReader {
  viewer: Viewer;
  signal?: AbortSignal | undefined;
  turns?: { next(): Promise<void> } | undefined;
  readStore<T>(read: () => Promise<T>): Promise<T>;
  loaders(backend: Backend): {
    calls: CallContext;
    invoices: Loader<Invoice, Part>;
    customers: Loader<Customer, CustomerPart>;
  };
}

const DEFAULT_PROFILE = profileSettings.parse({});
const ENGLISH: Locale = { language: 'en', tag: 'en' };

export function profileOf({ config }: Backend): Profile {
  return (config.documents as Profile | undefined) ?? DEFAULT_PROFILE;
}

export function stationeryOf(backend: Backend, locale: string | null): Stationery {
  const { logo, footer, locale: usual } = profileOf(backend);
  return { logo, footer, locale: parseLocale(locale ?? usual) ?? ENGLISH };
}

/** Makes a connector's failure name its backend. */
export async function ask<T>(
  backend: Backend,
  call: () => Promise<T | Error | undefined> | undefined,
): Promise<T | undefined> {
  try {
    const result = await call();
    return result === undefined ? undefined : unwrap(result);
  } catch (error) {
    throw backend.toGatewayError(error);
  }
}
