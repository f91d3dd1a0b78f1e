import { fractionDigits, type Decimal } from '../../../domain/decimal.js';
import { BackendError, Refusal, type FieldPath } from '../../../domain/errors.js';
import { minorDigits } from '../../../domain/money.js';
import type { UpstreamRequest } from '../../../upstream/upstream.js';
import { invalid } from '../../inputs.js';
import type { Row } from '../../rows.js';
import { step, tidyUp } from '../../steps.js';
import type { Steps } from '../../writes.js';
import { invoicePath } from '../mappers/keys.js';
import type { Instance } from '../reads/instance.js';
import type { Source } from '../reads/parts.js';
import { parse } from '../wire.js';

/** Sonar takes amounts as `xx.yy`, and what it does with further digits is unknown. */
export function amountDigits({ currency }: Instance): number {
  return Math.min(2, minorDigits(currency));
}

export function requireExact(sonar: Instance, amount: Decimal, field: FieldPath): void {
  const digits = amountDigits(sonar);
  if (fractionDigits(amount) <= digits) return;
  const message = `Sonar holds ${sonar.currency} to ${digits} decimal places, and ${amount} has more.`;
  throw invalid(message, field);
}

/** A step with no result, whose effect `hasLanded` can see. */
export async function sendOnce(
  { api }: Instance,
  steps: Steps,
  name: string,
  request: UpstreamRequest,
  hasLanded: () => Promise<boolean>,
): Promise<undefined> {
  return step(steps, name, () => api.write(request, steps.calls), hasLanded);
}

/** Takes the gateway's mark out of a record's text. The gateway hides one that stays. */
export function unmark(
  { api }: Instance,
  steps: Steps,
  path: string,
  json: Record<string, string>,
): Promise<void> {
  return tidyUp(steps, `unmark ${path}`, () => api.write({ method: 'PATCH', path, json }, steps.calls));
}

/** Where a step's outcome stays unknown, tells whoever must settle it what to look for in Sonar. */
export async function describeIfUncertain<T>(steps: Steps, what: string, step: Promise<T>): Promise<T> {
  try {
    return await step;
  } catch (error) {
    if (!(error instanceof Refusal || (error instanceof BackendError && error.hadNoEffect)))
      steps.leftBehind(what);
    throw error;
  }
}

export interface Application {
  key: string;
  source: Source;
  sourceId: string;
  /** The ids of the invoice's credits before this step. */
  earlier: string[];
}

/** Sonar takes no amount: it applies all that is due, or all that is left on the source. */
export function applySource(
  sonar: Instance,
  steps: Steps,
  application: Application,
  name = `apply ${application.source} to ${application.key}`,
): Promise<undefined> {
  const { key, source, sourceId, earlier } = application;
  const request = { method: 'POST', path: invoicePath(key, `/apply_${source}/${sourceId}`) } as const;
  return sendOnce(sonar, steps, name, request, async () => {
    const isNew = (row: Row): boolean => {
      const credit = parse('credit', row);
      return credit[`${source}_id`] === sourceId && !earlier.includes(credit.id);
    };
    return (await sonar.api.find(invoicePath(key, '/credits'), isNew, steps.calls)) !== undefined;
  });
}
