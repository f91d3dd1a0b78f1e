import { createHash, createHmac, randomBytes } from 'node:crypto';
import { GatewayError } from '../domain/errors.js';
import type { Operation, Progress, Store } from '../store/store.js';
import type { AcquireLock } from './locks.js';
import { retentionMs, type OperationSettings } from './settings.js';

/*
 * A marker is derived from the caller, the key, the input and a secret in the store, so that a restored store can
 * work out the markers of the writes that it has lost. A key that is used again after its retention must get another
 * marker, so the secret is replaced before any operation that used it is purged. Each secret is derived from the one
 * before, which lets a restored store follow replacements made after its backup.
 */

const SECRET = 'marker-secret';
const RESTORED = 'restored';

export type Identity = Pick<Operation, 'caller' | 'key' | 'inputHash'>;

/** In epoch milliseconds. */
export interface Restore {
  backupAt: number;
  restoredAt: number;
}

interface Secret {
  value: string;
  since: number;
}

/** The time between a backup and its restore, while keys first used in it are still within their retention. */
export interface Gap extends Restore {
  /** The markers that one attempt can have had in that time. */
  markers(identity: Identity, attempt: number): string[];
}

export interface Markers {
  /** Makes the secret if there is none, so that a backup taken before the first write holds it. */
  prepare(): Promise<void>;
  derive(identity: Identity, attempt: number): Promise<Pick<Progress, 'marker' | 'attempt' | 'secretId'>>;
  lastRestore(): Promise<Restore | undefined>;
  openGap(): Promise<Gap | undefined>;
  /** To be called before operations older than `before` are purged. */
  rotate(before: number): Promise<void>;
}

export function createMarkers(store: Store, settings: OperationSettings, acquireLock: AcquireLock): Markers {
  const retention = retentionMs(settings);

  async function read<T>(name: string): Promise<T | undefined> {
    const text = await store.values.get(name);
    return text === undefined ? undefined : (JSON.parse(text) as T);
  }

  /** Keeps another replica's secret, where that one has replaced `old` first. */
  async function replaceSecret(old: Secret | undefined, value: string): Promise<Secret> {
    const lock = await acquireLock([SECRET], settings.leaseMs * 2);
    if (!lock) throw new GatewayError('STORE_UNAVAILABLE', 'The store is busy. Nothing was written.');
    try {
      const stored = await read<Secret>(SECRET);
      if (stored && stored.value !== old?.value) return stored;
      const secret = { value, since: Date.now() };
      await store.values.set(SECRET, JSON.stringify(secret));
      return secret;
    } finally {
      await lock.release();
    }
  }

  async function loadSecret(): Promise<Secret> {
    return (await read<Secret>(SECRET)) ?? replaceSecret(undefined, randomSecret());
  }

  return {
    prepare: async () => void (await loadSecret()),
    async derive(identity, attempt): ReturnType<Markers['derive']> {
      const { value } = await loadSecret();
      return { marker: toMarker(value, identity, attempt), attempt, secretId: toSecretId(value) };
    },
    lastRestore: () => read<Restore>(RESTORED),
    async openGap(): Promise<Gap | undefined> {
      const restore = await read<Restore>(RESTORED);
      if (!restore || Date.now() > restore.restoredAt + retention) return undefined;
      let { value, since } = await loadSecret();
      // The backup held no secret, so the lost markers cannot be known.
      if (since > restore.restoredAt) return undefined;
      // A secret lasts for one retention at the least.
      const secrets = [value];
      since = Math.max(since + retention, restore.backupAt);
      for (; since <= restore.restoredAt; since += retention) secrets.push((value = nextSecret(value)));
      return { ...restore, markers: (...write) => secrets.map((secret) => toMarker(secret, ...write)) };
    },
    async rotate(before): Promise<void> {
      const secret = await loadSecret();
      const restore = await read<Restore>(RESTORED);
      // The keys that a restore lost have expired too, and may have used the secrets that follow from this one.
      if (restore && secret.since <= restore.restoredAt) await replaceSecret(secret, randomSecret());
      else if (await store.operations.wouldPurge(before, toSecretId(secret.value)))
        await replaceSecret(secret, nextSecret(secret.value));
    },
  };
}

function randomSecret(): string {
  return randomBytes(32).toString('base64url');
}

function nextSecret(secret: string): string {
  return createHmac('sha256', secret).update('next').digest('base64url');
}

function toSecretId(secret: string): string {
  return createHash('sha256').update(secret).digest('hex').slice(0, 12);
}

/** Shaped like a UUID v4, which connectors and their stored patterns expect. */
function toMarker(secret: string, { caller, key, inputHash }: Identity, attempt: number): string {
  const bytes = createHmac('sha256', secret)
    .update(JSON.stringify([caller, key, inputHash, attempt]))
    .digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x40, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
