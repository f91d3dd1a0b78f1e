import { BackendError, Refusal } from '../domain/errors.js';
import type { Step, Steps } from './writes.js';

/** For `Step.find`: no record has the marker, yet other evidence says that the write may be there. */
export class AbsenceInDoubt extends BackendError {
  constructor(message: string) {
    super('BACKEND_BAD_REPLY', message);
  }
}

const TIDY_ATTEMPTS = 2;

/** A step with no result. `hasLanded` tells, after a lost reply, whether it took effect. */
export function effect(send: () => Promise<unknown>, hasLanded: () => Promise<boolean>): Step<null> {
  return {
    send: () => send().then(() => null),
    find: async () => ((await hasLanded()) ? null : undefined),
  };
}

/** Takes an {@link effect} once. */
export async function step(
  steps: Steps,
  name: string,
  send: () => Promise<unknown>,
  hasLanded: () => Promise<boolean>,
  series?: string,
): Promise<undefined> {
  await steps.once(name, { ...effect(send, hasLanded), series });
  return undefined;
}

/**
 * A write that nothing hangs on and that can be made twice, such as taking the gateway's marker out of a text.
 * Neither a refusal nor a lost reply fails the operation or leaves it uncertain.
 */
export async function tidyUp(steps: Steps, name: string, send: () => Promise<unknown>): Promise<void> {
  for (let attempt = 1; attempt <= TIDY_ATTEMPTS; attempt++) {
    const isDone = await steps.once(`${name} ${attempt}`, {
      send: () =>
        send().then(
          () => true,
          (error: unknown) => {
            // The backend is away, so any next step would wait too. An attempt is not spent on that.
            if (error instanceof BackendError && error.hadNoEffect) throw error;
            return error instanceof Refusal;
          },
        ),
      find: () => Promise.resolve(false),
    });
    if (isDone) return;
  }
}
