import { z } from 'zod';
import { secret, text, wholeNumber } from '../connectors/settings.js';
import { RECORD_TYPES } from '../store/events.js';

const MIN_SECRET_BYTES = 24;

const webhook = z.strictObject({
  url: text.refine(isWebhookUrl, 'must be an http or https URL with no user name or password in it'),
  secret: secret.refine(
    isSigningSecret,
    `must be "whsec_" and at least ${MIN_SECRET_BYTES} bytes in base64; make one with: echo whsec_$(openssl rand -base64 32)`,
  ),
  /** Left out, it hears of all backends. */
  backends: z.array(text).min(1, 'is empty').optional(),
  types: z.array(z.enum(RECORD_TYPES)).min(1, 'is empty').default(['INVOICE']),
});

/** The configuration's `changes` block. */
export const syncSettings = z.strictObject({
  /** How long a subscriber can resume, and an undelivered webhook is tried. */
  retentionDays: wholeNumber(1, 3_650).default(7),
  webhooks: z
    .array(webhook)
    .refine((all) => new Set(all.map(({ url }) => url)).size === all.length, 'has the same url twice')
    .default([]),
  webhookTimeoutMs: wholeNumber(1, 600_000).default(15_000),
  /** The wait after a delivery's first failure. It doubles with each further one, up to an hour. */
  webhookRetryMs: wholeNumber(1, 3_600_000).default(5_000),
  /** How long a replica that dies keeps others from syncing its backends. */
  leaseMs: wholeNumber(100, 3_600_000).default(15_000),
  /** How often a replica looks in the store for what other processes have put there. */
  pollMs: wholeNumber(10, 60_000).default(500),
});

export type SyncSettings = z.infer<typeof syncSettings>;
export type WebhookSettings = z.infer<typeof webhook>;

function isWebhookUrl(value: string): boolean {
  if (!URL.canParse(value)) return false;
  const { protocol, username, password } = new URL(value);
  return /^https?:$/.test(protocol) && username === '' && password === '';
}

function isSigningSecret(value: string): boolean {
  const encoded = value.replace(/^whsec_/, '');
  const bytes = Buffer.from(encoded, 'base64');
  return bytes.length >= MIN_SECRET_BYTES && bytes.toString('base64') === encoded;
}
