import type { PlanContext } from '../connectors/writes.js';
import { today } from '../domain/day.js';
import { Refusal } from '../domain/errors.js';
import type { Progress } from '../store/store.js';
import { movesMoney } from './blocking.js';
import { findWrite, loadInvoice, resolveIdOn, type Intent, type WriteContext } from './command.js';
import { callsForWrite } from './engine.js';
import { planChecks, type Subjects } from './verification/checks.js';

/** The progress of a write that has not begun, but for its marker. Throws a Refusal. */
export async function planWrite(
  context: WriteContext,
  intent: Intent,
  requestId: string | undefined,
): Promise<Omit<Progress, 'marker'>> {
  const { backend, invoiceKeys, action } = intent;
  const write = findWrite(backend, context.mutation);
  const calls = callsForWrite(requestId);
  const planContext: PlanContext = {
    calls,
    today: async () => today(await backend.connector.timeZone(calls)),
    invoice: async (id, field, needs) =>
      loadInvoice(context, resolveIdOn(context, backend, id, 'Invoice', field), needs, calls),
  };
  let planned: Pick<Progress, 'plan' | 'checks' | 'customerKey'>;
  try {
    const { request, customerKey } = await intent.prepare(calls);
    const plan = await write?.plan(request, planContext);
    // A write that may have happened has no known earlier state to be compared with.
    const checks =
      write && !context.skipStateChecks
        ? planChecks(backend.connector, context.mutation, write, request as Subjects, plan)
        : undefined;
    planned = { customerKey, plan, checks };
  } catch (error) {
    if (error instanceof Refusal) throw new Refusal(error.code, backend.redact(error.message), error.field);
    const failure = backend.toGatewayError(error);
    if (failure.code === 'STORE_UNAVAILABLE') throw failure;
    throw new Refusal('BACKEND_UNAVAILABLE', `${failure.message} Nothing was written.`);
  }
  return {
    ...(JSON.parse(JSON.stringify(planned)) as typeof planned),
    movesMoney: action === undefined ? write?.movesMoney === true : movesMoney(backend, action),
    invoiceKeys,
    done: {},
    pending: null,
    leftBehind: null,
    result: null,
    error: null,
  };
}
