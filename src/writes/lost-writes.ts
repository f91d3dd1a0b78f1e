import { Refusal } from '../domain/errors.js';
import type { Progress } from '../store/store.js';
import { findWrite, toIntent, type Command, type WriteContext } from './command.js';
import type { Gap, Identity } from './markers.js';
import { planWrite } from './plan.js';
import { searchForAttempt } from './search.js';

/** A write that was marked FAILED and repeated has a new marker each time. This many are searched for. */
const ATTEMPTS = 3;

export interface LostWrite {
  context: WriteContext;
  command: Command<never>;
  input: object;
  identity: Identity;
  /** The first attempt that the store knows nothing of. */
  attempt: number;
}

/**
 * Searches the backend for a write that this key made after the store's backup. Only a record with its marker counts.
 * Gives the progress from which to take it up, and throws a Refusal where the backend cannot be searched.
 */
export async function findLostWrite(gap: Gap, lost: LostWrite): Promise<Progress | undefined> {
  const context = { ...lost.context, skipStateChecks: true };
  const intent = await toIntent(lost.command, lost.input, context);
  const write = findWrite(intent.backend, context.mutation);
  const planned = await planWrite(context, intent).catch((error: unknown) => {
    // The ordinary plan meets the same refusal, or a better one.
    if (error instanceof Refusal && error.code !== 'BACKEND_UNAVAILABLE') return undefined;
    throw error;
  });
  if (!write || !planned) return undefined;

  for (let attempt = lost.attempt; attempt < lost.attempt + ATTEMPTS; attempt++) {
    for (const marker of gap.markers(lost.identity, attempt)) {
      const search = await searchForAttempt(write, { ...planned, marker, startedAt: gap.backupAt });
      if (search.result === 'COULD_NOT_LOOK') {
        throw new Refusal(
          'BACKEND_UNAVAILABLE',
          `${intent.backend.toGatewayError(search.error).message} The store was restored from a backup, so each new key is first looked for in the backend. Nothing was sent.`,
        );
      }
      if (search.result === 'ABSENT' && search.usesMarker) continue;
      if (search.result === 'ABSENT' || !search.byMarker) return undefined;
      return { ...planned, marker, attempt, pending: search.step, lookOnly: true, searchFrom: gap.backupAt };
    }
  }
  return undefined;
}
