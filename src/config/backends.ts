import { z } from 'zod';
import type { BackendConfig } from '../connectors/backend.js';
import type { Provider } from '../connectors/connector.js';
import { flag, text, wholeNumber } from '../connectors/settings.js';
import { profileSettings } from '../documents/settings.js';
import { parsePart, type Problem } from './problems.js';
import { httpUrl, milliseconds, positiveNumber } from './values.js';

const baseUrl = httpUrl
  .refine((url) => !/[?#]/.test(url), 'must end before any "?" or "#"')
  .transform((url) => url.replace(/\/+$/, ''));

const index = z.preprocess(
  (value) => {
    const on = flag.safeParse(value).data;
    return on === undefined ? value : on ? {} : undefined;
  },
  z
    .strictObject({ intervalSeconds: positiveNumber.default(60), sweepSeconds: positiveNumber.optional() })
    .optional(),
);

const common = z.object({
  url: baseUrl,
  timeoutMs: milliseconds.default(10_000),
  index: index.optional(),
  documents: profileSettings.optional(),
  customerCacheMs: wholeNumber(0, 3_600_000).default(5_000),
  failAbsentAfterSeconds: positiveNumber.optional(),
  requestsPerSecond: positiveNumber.optional(),
  maxConcurrency: wholeNumber(1).optional(),
  maxQueue: wholeNumber().optional(),
  maxReplyBytes: wholeNumber(1).optional(),
  retries: wholeNumber(0, 10).optional(),
  breakerFailures: wholeNumber(1).optional(),
  breakerCooldownMs: milliseconds.optional(),
});

const COMMON_KEYS = ['provider', ...Object.keys(common.shape)];

/** Undefined where it added to `problems`. */
export function parseBackend(
  id: string,
  entry: unknown,
  providers: readonly Provider[],
  problems: Problem[],
): BackendConfig | undefined {
  const where = { path: ['backends', id], problems };
  // The id is a part of every record's id, and of log lines, metric labels and paths.
  if (!/^[a-z\d][\w-]{0,63}$/i.test(id)) {
    problems.push({ path: where.path, message: 'needs a name of up to 64 letters, digits, "-" and "_"' });
  }
  const names = providers.map(({ name }) => name);
  const head = parsePart(z.looseObject({ provider: text.toLowerCase().pipe(z.enum(names)) }), entry, where);
  const provider = providers.find(({ name }) => name === head?.provider);
  if (!head || !provider) return undefined;

  const own = Object.fromEntries(Object.entries(head).filter(([key]) => !COMMON_KEYS.includes(key)));
  const shared = parsePart(common, { url: provider.defaultUrl, ...head }, where);
  const settings = parsePart(provider.settings, own, { ...where, otherKeys: COMMON_KEYS });
  return shared && { ...shared, provider, settings };
}
