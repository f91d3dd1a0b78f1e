import { toError } from '../domain/errors.js';
import { type Check, type CheckResult, type ConformanceTarget, Skip } from './check.js';
import { correctionChecks } from './correction-checks.js';
import { idempotencyChecks } from './idempotency-checks.js';
import { invoiceChecks } from './invoice-checks.js';
import { moneyChecks } from './money-checks.js';
import { readChecks } from './read-checks.js';
import { refusalChecks } from './refusal-checks.js';
import { Session } from './session.js';

export type { Check, CheckResult, ConformanceTarget, Fixture } from './check.js';

/** What every connector must do. No check depends on another, but only one may run on a backend at a time. */
export const conformanceChecks: readonly Check[] = [
  ...readChecks,
  ...invoiceChecks,
  ...moneyChecks,
  ...correctionChecks,
  ...refusalChecks,
  ...idempotencyChecks,
];

/** Runs one check. It never rejects: a failure is its result. */
export async function runCheck(check: Check, target: ConformanceTarget): Promise<CheckResult> {
  const { id, title, needs = [] } = check;
  try {
    const session = await Session.open(target);
    const missing = needs.find((action) => !session.supports(action));
    if (missing) throw new Skip(`The provider does not support ${missing}.`);
    await check.run(session);
    return { id, title, outcome: 'passed' };
  } catch (thrown) {
    return {
      id,
      title,
      outcome: thrown instanceof Skip ? 'skipped' : 'failed',
      reason: toError(thrown).message,
    };
  }
}

/**
 * Runs every check in turn. It creates invoices, payments and a customer, and leaves them behind.
 *
 *     const results = await runConformance({ endpoint, backend: 'books', fixture: { customer: '1' } });
 *     assert.deepEqual(results.filter(({ outcome }) => outcome === 'failed'), []);
 */
export async function runConformance(target: ConformanceTarget): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  for (const check of conformanceChecks) results.push(await runCheck(check, target));
  return results;
}
