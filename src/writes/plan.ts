import type { PlanContext } from '../connectors/writes.js';
import { today } from '../domain/day.js';
import { Refusal } from '../domain/errors.js';
import type { Warn, Warning } from '../domain/warnings.js';
import type { Progress } from '../store/store.js';
import { movesMoney } from './blocking.js';
import {
  findWrite,
  loadInvoice,
  readBeforeWrite,
  resolveIdOn,
  type Intent,
  type WriteContext,
} from './command.js';
import { notePlanned } from './rehearsal.js';
import { planChecks, type Subjects } from './verification/checks.js';

/** A refusal that still has the warnings found so far to report. */
export class WarnedRefusal extends Refusal {
  constructor(
    { code, message, field }: Pick<Refusal, 'code' | 'message' | 'field'>,
    readonly warnings: readonly Warning[],
  ) {
    super(code, message, field);
  }
}

/** The progress of a write that has not begun, but for its marker. Throws a Refusal. */
export async function planWrite(context: WriteContext, intent: Intent): Promise<Omit<Progress, 'marker'>> {
  const { backend, invoiceKeys, action } = intent;
  const write = findWrite(backend, context.mutation);
  const warnings: Warning[] = [];
  const warn: Warn = (code, message, field) => void warnings.push({ code, message, field });
  const planned = await readBeforeWrite(context, backend, async (calls) => {
    const planContext: PlanContext = {
      calls,
      warn,
      today: async () => today(await backend.connector.timeZone(calls)),
      invoice: async (id, field, needs) =>
        loadInvoice(context, resolveIdOn(context, backend, id, 'Invoice', field), needs, calls),
    };
    // The plan meets the same failure, if it gets that far.
    write?.prefetch?.(calls).catch(() => undefined);
    const { request, customerKey } = await intent.prepare(calls, warn);
    const plan = await write?.plan(request, planContext);
    if (context.rehearsal) notePlanned(context.rehearsal, context.mutation, request);
    // A write that may have happened has no known earlier state to be compared with.
    const checks =
      write && !context.skipStateChecks
        ? planChecks(backend.connector, context.mutation, write, request as Subjects, plan)
        : undefined;
    const { invoice } = request as Subjects;
    const wasDraft = invoice && invoice.status === 'DRAFT';
    return { customerKey, plan, checks, wasDraft, ...(warnings.length > 0 && { warnings }) };
  }).catch((error: unknown) => {
    throw error instanceof Refusal ? new WarnedRefusal(error, warnings) : error;
  });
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
