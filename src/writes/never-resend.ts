import type { Step, Steps, Write } from '../connectors/writes.js';
import { BackendError } from '../domain/errors.js';

const NO_TRACE =
  'It shows no trace of the e-mail, which may have gone all the same. To send the invoice anyway, use a new key.';

/**
 * For a write whose effect leaves the backend. A search can confirm it, but never show it absent, so that neither
 * `failAbsentAfterSeconds` nor an operator makes its key send it again.
 */
export function neverResend(write: Write<unknown>): Write<unknown> {
  return { ...write, run: (plan, steps) => write.run(plan, withoutAbsence(steps)) };
}

function withoutAbsence(steps: Steps): Steps {
  function once<T>(name: string, step: Step<T>): Promise<T> {
    return steps.once(name, {
      send: () => step.send(),
      async find() {
        const found = await step.find();
        if (found === undefined) throw new BackendError('BACKEND_BAD_REPLY', NO_TRACE);
        return found;
      },
    });
  }
  // Inherited, as `calls` and `marker` are getters.
  return Object.assign(Object.create(steps) as Steps, { once });
}
