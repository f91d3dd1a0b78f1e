import { hash, timingSafeEqual } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { Config } from '../../config/config.js';
import { ConfigError } from '../../config/problems.js';
import type { Backend } from '../../connectors/backend.js';
import { GatewayError } from '../../domain/errors.js';
import { createViewer, LOCAL_VIEWER, type Viewer } from '../../domain/viewer.js';
import { resolveCustomer } from './customers.js';
import type { VerifyJwt } from './jwt.js';

const DEFAULT_COST_PER_MINUTE = 10_000_000;

/** How long a verified token is trusted without a new look at its signature, and so at its issuer's keys. */
const REVERIFY_MS = 60_000;

export interface Identity {
  viewer: Viewer;
  /** 0 for no budget. */
  costPerMinute: number;
  /** Epoch milliseconds. An API key has none. */
  expiresAt?: number;
}

/** Takes an Authorization header. Throws UNAUTHENTICATED. */
export type Authenticate = (authorization: string | undefined) => Promise<Identity>;

/** The budget of a caller that has none of its own. */
export function defaultBudget({ auth, limits }: Pick<Config, 'auth' | 'limits'>): number {
  return limits.costPerMinute ?? (auth ? DEFAULT_COST_PER_MINUTE : 0);
}

export function createAuthenticator(
  { auth, limits }: Config,
  backends: ReadonlyMap<string, Backend>,
  logger: Logger,
): Authenticate {
  const usualBudget = defaultBudget({ auth, limits });
  if (!auth) {
    const local = Promise.resolve({ viewer: LOCAL_VIEWER, costPerMinute: usualBudget });
    return () => local;
  }
  const keys = auth.apiKeys.map(({ digest, costPerMinute = usualBudget, customers, ...grant }, position) => {
    const resolved = customers?.map(
      (reference, at) => resolveCustomer(reference, backends) ?? unknownCustomer(position, at),
    );
    const identity = { viewer: createViewer({ ...grant, customers: resolved }), costPerMinute };
    return { digest: Buffer.from(digest), identity };
  });
  let verifier: Promise<VerifyJwt> | undefined;
  const verified = new LRUCache<string, Identity>({ max: 10_000, ttl: REVERIFY_MS });

  return async (authorization) => {
    const token = /^\s*bearer +(\S.*)$/i.exec(authorization ?? '')?.[1]?.trimEnd();
    if (!token) throw new GatewayError('UNAUTHENTICATED', 'Send the header "Authorization: Bearer KEY".');
    const digest = hash('sha256', token);
    const given = Buffer.from(digest);
    let identity: Identity | undefined;
    for (const key of keys) if (timingSafeEqual(key.digest, given)) identity = key.identity;
    identity ??= verified.get(digest);
    if (identity && (identity.expiresAt ?? Infinity) > Date.now()) return identity;

    verifier ??= import('./jwt.js').then((it) => it.createJwtVerifier(auth.jwt, backends, logger));
    const jwt = await (await verifier)(token);
    if (!jwt) throw new GatewayError('UNAUTHENTICATED', 'This gateway does not know the key or the token.');
    const { viewer, expiresAt, issuer } = jwt;
    identity = { viewer, expiresAt, costPerMinute: issuer.costPerMinute ?? usualBudget };
    verified.set(digest, identity);
    return identity;
  };
}

/** What each API key that a reload changes may still do as staff. One that is gone has no scope. */
export function listChangedKeys(before: Config['auth'], after: Config['auth']): Viewer[] {
  return (before?.apiKeys ?? []).flatMap((old) => {
    const key = after?.apiKeys.find(({ name }) => name === old.name);
    if (isDeepStrictEqual(key, old)) return [];
    const scopes = key && !key.customers ? key.scopes : [];
    return createViewer({ name: old.name, scopes, backends: key?.backends });
  });
}

function unknownCustomer(position: number, at: number): never {
  throw new ConfigError([
    {
      path: ['auth', 'apiKeys', position, 'customers', at],
      message:
        "is no customer of a configured backend; give a Customer's id, or { backend: NAME, externalId: ID }",
    },
  ]);
}
