import { z } from 'zod';
import type { BackendConfig } from '../connectors/backend.js';
import type { Provider } from '../connectors/connector.js';
import { flag, text, wholeNumber } from '../connectors/settings.js';
import { documentSettings } from '../documents/settings.js';
import { checkSslMode } from '../store/postgres-tls.js';
import { syncSettings } from '../sync/settings.js';
import { operationSettings, type OperationSettings } from '../writes/settings.js';
import { authSettings } from './auth.js';
import { parseBackend } from './backends.js';
import { pluginsSetting } from './plugins.js';
import { ConfigError, parsePart, type Problem } from './problems.js';
import { httpUrl, listOf, milliseconds } from './values.js';

const limits = z.strictObject({
  maxBodyBytes: wholeNumber(1).default(1_048_576),
  maxResponseBytes: wholeNumber(1).default(33_554_432),
  maxTokens: wholeNumber(1).default(10_000),
  maxNameLength: wholeNumber(1).default(200),
  maxDepth: wholeNumber(1, 200).default(20),
  maxAliases: wholeNumber().default(100),
  maxFields: wholeNumber(1).default(2_000),
  maxRepeats: wholeNumber(1).default(50),
  maxCost: wholeNumber(1).default(250_000),
  /** Left out, the default depends on whether there is `auth`. 0 switches it off. */
  costPerMinute: wholeNumber().optional(),
  maxPageSize: wholeNumber(1).default(250),
  maxListLength: wholeNumber(1).default(250),
  maxBatchItems: wholeNumber(1).default(5_000),
  /** In place of `maxBodyBytes`, for a request that starts a batch. */
  maxBatchBytes: wholeNumber(1).default(8_388_608),
  maxPendingBatchItems: wholeNumber(1).default(50_000),
  maxDecimalDigits: wholeNumber(1).default(40),
  maxUpstreamCalls: wholeNumber(1).default(2_000),
  requestTimeoutMs: milliseconds.default(30_000),
  maxConcurrentRequests: wholeNumber(1).default(64),
  maxQueuedRequests: wholeNumber().default(192),
  maxRequests: wholeNumber(1).default(2_000),
  maxUnsentBytesPerCaller: wholeNumber(1).default(50_331_648),
  maxUnsentBytes: wholeNumber(1).default(100_663_296),
  sendTimeoutMs: milliseconds.default(30_000),
  maxSockets: wholeNumber().default(1_000),
  maxSocketBytesPerCaller: wholeNumber(1).default(4_194_304),
  maxSocketOperations: wholeNumber(1).default(50),
});

const origin = httpUrl
  .refine((url) => !url.includes('*'), 'cannot hold a wildcard; list each origin')
  .transform((url) => new URL(url).origin);

const choice = <const T extends string>(...values: [T, ...T[]]): z.ZodType<T> =>
  text.toLowerCase().pipe(z.enum(values));

const settings = z.strictObject({
  backends: z
    .record(z.string(), z.unknown())
    .refine((backends) => Object.keys(backends).length > 0, 'needs at least one backend'),
  store: text
    .regex(/^(sqlite:.|postgres(ql)?:\/\/)/, 'must be sqlite:FILE, sqlite::memory: or a postgres:// address')
    .superRefine((url, context) => {
      const problem = checkSslMode(url);
      if (problem) context.addIssue(problem);
    })
    .default('sqlite:./data/gateway.db'),
  host: text.default('127.0.0.1'),
  port: wholeNumber(0, 65_535).default(4000),
  auth: authSettings.optional(),
  cors: z
    .strictObject({ origins: listOf(origin).default(['https://studio.apollographql.com']) })
    .prefault({}),
  limits: limits.prefault({}),
  persistedOperations: z.strictObject({ manifest: text, exemptAdmins: flag.default(false) }).optional(),
  federation: flag.default(false),
  plugins: pluginsSetting,
  explorer: flag.default(true),
  dashboard: flag.default(false),
  /** For answers that came from indexes alone. 0 keeps none. */
  answerCacheBytes: wholeNumber().default(8_388_608),
  executor: choice('jit', 'graphql').default('jit'),
  log: z
    .strictObject({ level: choice('debug', 'info', 'warn', 'error', 'silent').default('info') })
    .prefault({}),
  metrics: z.strictObject({ public: flag.default(false) }).prefault({}),
  operations: operationSettings.optional(),
  /** Another name for `operations`. */
  ledger: operationSettings.optional(),
  documents: documentSettings.prefault({}),
  changes: syncSettings.prefault({}),
});

export type Limits = z.infer<typeof limits>;

export interface Config extends Omit<z.infer<typeof settings>, 'backends' | 'operations' | 'ledger'> {
  operations: OperationSettings;
  backends: Record<string, BackendConfig>;
}

/** Validates a configuration and fills in the defaults. Throws a {@link ConfigError} with every problem. */
export function parseConfig(input: unknown, providers: readonly Provider[]): Config {
  const problems: Problem[] = [];
  const parsed = parsePart(settings, input, { path: [], problems });
  const entries = z.object({ backends: settings.shape.backends }).safeParse(input).data?.backends ?? {};
  const backends: Config['backends'] = {};
  for (const [id, entry] of Object.entries(entries)) {
    const backend = parseBackend(id, entry, providers, problems);
    if (backend) backends[id] = backend;
  }
  if (parsed) problems.push(...unknownBackends(parsed, Object.keys(entries)));
  if (parsed?.operations && parsed.ledger) {
    problems.push({
      path: ['ledger'],
      message: 'is another name for "operations", which is set too. Keep only "operations"',
    });
  }
  if (!parsed || problems.length > 0) throw new ConfigError(problems);
  const { operations, ledger, ...rest } = parsed;
  return { ...rest, backends, operations: operations ?? ledger ?? operationSettings.parse({}) };
}

function unknownBackends({ auth, changes }: z.infer<typeof settings>, ids: readonly string[]): Problem[] {
  const lists: [string[], readonly { backends?: string[] | undefined }[]][] = [
    [['auth', 'apiKeys'], auth?.apiKeys ?? []],
    [['auth', 'jwt'], auth?.jwt ?? []],
    [['changes', 'webhooks'], changes.webhooks],
  ];
  return lists.flatMap(([path, entries]) =>
    entries.flatMap(({ backends = [] }, position) =>
      backends
        .filter((id) => !ids.includes(id))
        .map((id) => ({
          path: [...path, position, 'backends'],
          message: `names "${id}", which is not one of the backends: ${ids.join(', ')}`,
        })),
    ),
  );
}
