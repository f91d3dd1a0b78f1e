import { createSecretKey, type KeyObject } from 'node:crypto';
import {
  createRemoteJWKSet,
  decodeJwt,
  errors,
  jwtVerify,
  type JWTPayload,
  type JWTVerifyGetKey,
} from 'jose';
import type { Logger } from 'pino';
import { z } from 'zod';
import { customerReference, type JwtIssuer } from '../../config/auth.js';
import type { Backend } from '../../connectors/backend.js';
import { GatewayError, toError } from '../../domain/errors.js';
import { createViewer, type Viewer } from '../../domain/viewer.js';
import { resolveCustomer } from './customers.js';

const CLOCK_TOLERANCE_SECONDS = 5;

const words = z.union([z.array(z.string()), z.string().transform((list) => list.split(' '))]).optional();
const customerList = z.array(customerReference).optional();

export interface VerifiedToken {
  viewer: Viewer;
  issuer: JwtIssuer;
  /** Epoch milliseconds. */
  expiresAt: number;
}

/** Null for what is no JWT of a configured issuer. Throws UNAUTHENTICATED for one that is not valid. */
export type VerifyJwt = (token: string) => Promise<VerifiedToken | null>;

export function createJwtVerifier(
  issuers: readonly JwtIssuer[],
  backends: ReadonlyMap<string, Backend>,
  logger: Logger,
): VerifyJwt {
  const known = new Map(issuers.map((issuer) => [issuer.issuer, { issuer, key: createKeyGetter(issuer) }]));
  return async (token) => {
    const { issuer, key } = known.get(claimedIssuer(token) ?? '') ?? {};
    if (!issuer || !key) return null;
    const { payload } = await jwtVerify(token, key, {
      issuer: issuer.issuer,
      audience: issuer.audience,
      requiredClaims: ['exp', 'sub'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    }).catch((error: unknown) => {
      if (error instanceof errors.JWTExpired) throw refused('it has expired');
      if (error instanceof errors.JWTClaimValidationFailed) throw badClaim(error.claim);
      if (!(error instanceof KeysUnavailable)) throw refused('its signature does not verify');
      logger.warn({ issuer: issuer.issuer, error: error.message }, 'cannot fetch signing keys');
      throw refused("the gateway cannot fetch its issuer's keys");
    });
    return { issuer, viewer: toViewer(payload, issuer, backends), expiresAt: (payload.exp ?? 0) * 1000 };
  };
}

class KeysUnavailable extends Error {}

function createKeyGetter({ jwksUrl, publicKey, secret = '' }: JwtIssuer): JWTVerifyGetKey {
  if (!jwksUrl) {
    const key: KeyObject = publicKey ?? createSecretKey(Buffer.from(secret));
    return () => key;
  }
  const keys = createRemoteJWKSet(new URL(jwksUrl));
  return (header, token) =>
    keys(header, token).catch((error: unknown) => {
      const tokenAtFault = [
        errors.JWKSNoMatchingKey,
        errors.JWKSMultipleMatchingKeys,
        errors.JOSENotSupported,
      ];
      throw tokenAtFault.some((kind) => error instanceof kind)
        ? error
        : new KeysUnavailable(toError(error).message);
    });
}

function claimedIssuer(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}

function toViewer(payload: JWTPayload, issuer: JwtIssuer, backends: ReadonlyMap<string, Backend>): Viewer {
  // A claim that restricts must never be dropped for its form: the token would then see everything.
  function claim<T>(name: string, schema: z.ZodType<T>): T {
    const result = schema.safeParse(payload[name]);
    if (!result.success) throw badClaim(name);
    return result.data;
  }
  const scopes = claim(issuer.claims.scopes, words) ?? [];
  const claimed = claim(issuer.claims.backends, words);
  const customers = claim(issuer.claims.customers, customerList);
  if (!customers && issuer.customersOnly) throw badClaim(issuer.claims.customers);
  return createViewer({
    name: `jwt:${issuer.issuer}#${claim('sub', z.string().regex(/^\P{Cc}{1,255}$/u))}`,
    scopes: issuer.scopes.filter((scope) => scopes.includes(scope)),
    backends: claimed?.filter((id) => issuer.backends?.includes(id) ?? true) ?? issuer.backends,
    customers: customers?.flatMap((reference) => resolveCustomer(reference, backends) ?? []),
    showDrafts: issuer.showDrafts,
  });
}

function refused(reason: string): GatewayError {
  return new GatewayError('UNAUTHENTICATED', `The token is refused: ${reason}.`);
}

function badClaim(name: string): GatewayError {
  return refused(`its "${name}" claim is missing or wrong`);
}
