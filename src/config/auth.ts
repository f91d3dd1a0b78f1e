import { createPublicKey, hash } from 'node:crypto';
import { z } from 'zod';
import { flag, headerSecret, secret, text, wholeNumber } from '../connectors/settings.js';
import { SCOPES } from '../domain/viewer.js';
import { httpUrl, listOf } from './values.js';

const scopes = listOf(text.toLowerCase().pipe(z.enum(SCOPES)));

// No colon, so that no key can take the name, and with it the idempotency keys, of a JWT's subject.
const name = text.regex(
  /^[^:\p{Cc}]{1,100}$/u,
  'must be up to 100 characters, with no colon or control character',
);

/** A customer's id in the gateway, or its backend and the backend's own id. */
export const customerReference = z.union(
  [text, z.strictObject({ backend: text, externalId: z.union([text, z.int().transform(String)]) })],
  { error: "must be a customer's id, or { backend: NAME, externalId: ID }" },
);

export type CustomerReference = z.infer<typeof customerReference>;

const apiKey = z
  .strictObject({
    name,
    key: headerSecret.optional(),
    keyHash: text
      .regex(/^(sha256:)?[\da-f]{64}$/i, "must be the key's SHA-256 in 64 hexadecimal digits")
      .optional(),
    scopes: scopes.default(['read']),
    backends: listOf(text).optional(),
    customers: listOf(customerReference).optional(),
    showDrafts: flag.default(false),
    costPerMinute: wholeNumber().optional(),
  })
  .refine(({ key, keyHash }) => !key !== !keyHash, 'needs either "key" or "keyHash"')
  .transform(({ key = '', keyHash, ...grant }) => ({
    ...grant,
    digest: keyHash?.slice(-64).toLowerCase() ?? hash('sha256', key),
  }));

const publicKey = text.transform((pem, context) => {
  try {
    // An environment variable often holds its line breaks as the two characters \n.
    return createPublicKey(pem.replaceAll('\\n', '\n'));
  } catch {
    context.addIssue('must be a public key or a certificate in PEM form');
    return z.NEVER;
  }
});

const jwtIssuer = z
  .strictObject({
    issuer: text,
    audience: text,
    jwksUrl: httpUrl
      .refine(
        (url) => /^(https:|http:\/\/(localhost|127\.0\.0\.1|\[::1\])[:/])/.test(url),
        'must start with https://, since whoever can change the keys can sign in',
      )
      .optional(),
    publicKey: publicKey.optional(),
    secret: secret.refine((value) => value.length >= 32, 'must have at least 32 characters').optional(),
    scopes: scopes.default([...SCOPES]),
    backends: listOf(text).optional(),
    customersOnly: flag.default(false),
    showDrafts: flag.default(false),
    claims: z
      .strictObject({
        scopes: text.default('scope'),
        backends: text.default('backends'),
        customers: text.default('customers'),
      })
      .prefault({}),
    costPerMinute: wholeNumber().optional(),
  })
  .refine(
    (issuer) => [issuer.jwksUrl, issuer.publicKey, issuer.secret].filter(Boolean).length === 1,
    'needs exactly one of "jwksUrl", "publicKey" and "secret"',
  );

const areDistinct = (values: readonly string[]): boolean => new Set(values).size === values.length;

/** The configuration's `auth` block. */
export const authSettings = z
  .strictObject({
    apiKeys: z
      .array(apiKey)
      .refine((keys) => areDistinct(keys.map((key) => key.name)), 'has two keys of one name')
      .refine((keys) => areDistinct(keys.map((key) => key.digest)), 'has the same key twice')
      .default([]),
    jwt: z
      .preprocess((value) => (Array.isArray(value) || !value ? value : [value]), z.array(jwtIssuer))
      .refine((issuers) => areDistinct(issuers.map(({ issuer }) => issuer)), 'has the same issuer twice')
      .default([]),
  })
  .refine(({ apiKeys, jwt }) => apiKeys.length + jwt.length > 0, 'needs at least one of "apiKeys" and "jwt"');

export type AuthSettings = z.infer<typeof authSettings>;
export type JwtIssuer = AuthSettings['jwt'][number];
