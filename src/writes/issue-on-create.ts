import type { Backend } from '../connectors/backend.js';
import { readInvoice } from '../connectors/complete.js';
import type { CreateRequest, Steps, Write } from '../connectors/writes.js';
import { today } from '../domain/day.js';
import { Refusal } from '../domain/errors.js';
import type { InvoiceWith, Part } from '../domain/invoice.js';
import { whyNotNow } from '../domain/state-table.js';
import { findDifferences, planChecks, type Check } from './verification/checks.js';
import { snapshotInvoice, snapshotParts } from './verification/snapshot.js';

export type IssuingRequest = CreateRequest & { issue?: boolean };

interface IssuingPlan {
  issueAfter: unknown;
  /** What the draft must be like. One that differs is not issued, so that it can still be deleted. */
  draft: Check | undefined;
}

/** The connector's `invoiceCreate`, followed by its `invoiceIssue` where the request asks for that. */
export function withIssue(backend: Backend, create: Write<CreateRequest>): Write<IssuingRequest> {
  const own = (plan: unknown): unknown => (isIssuing(plan) ? plan.issueAfter : plan);
  return {
    needs: create.needs,
    movesMoney: create.movesMoney,
    async plan(request, context) {
      const plan = await create.plan(request, context);
      if (!request.issue) return plan;
      const [draft] = planChecks(backend.connector, 'invoiceCreate', create, request, plan) ?? [];
      return { issueAfter: plan ?? null, draft } satisfies IssuingPlan;
    },
    async run(plan, steps) {
      const result = await create.run(own(plan), steps);
      if (isIssuing(plan) && result?.invoiceKey) await issue(backend, result.invoiceKey, plan.draft, steps);
      return result;
    },
    expect:
      create.expect &&
      ((request, plan, invoiceKey) => {
        const expected = create.expect?.(request, own(plan), invoiceKey) ?? {};
        if (!isIssuing(plan)) return expected;
        return { ...expected, values: { ...expected.values, status: { oneOf: ['OPEN', 'PAID'] } } };
      }),
    undo: async (plan, steps, result) => (await create.undo?.(own(plan), steps, result)) ?? false,
  };
}

function isIssuing(plan: unknown): plan is IssuingPlan {
  return typeof plan === 'object' && plan !== null && 'issueAfter' in plan;
}

async function issue(backend: Backend, key: string, draft: Check | undefined, steps: Steps): Promise<void> {
  steps.leftBehind(`Invoice ${key} was made, and is not issued.`);
  const planned = await steps.remember('issue: plan', () => planIssue(backend, key, draft, steps));
  if (!planned) return;
  await backend.connector.writes.invoiceIssue?.run(planned.plan, {
    marker: steps.marker,
    startedAt: steps.startedAt,
    get calls() {
      return steps.calls;
    },
    once: (name, step) => steps.once(`issue: ${name}`, step),
    remember: (name, read) => steps.remember(`issue: step ${name}`, read),
    leftBehind: (what) => steps.leftBehind(what),
  });
}

/** Null where the invoice is issued already, or is not what was asked. */
async function planIssue(
  backend: Backend,
  key: string,
  draft: Check | undefined,
  { calls }: Steps,
): Promise<{ plan: unknown } | null> {
  const { connector, provider } = backend;
  const write = connector.writes.invoiceIssue;
  const parts = [...snapshotParts(connector), ...connector.stateTable.needs, ...(write?.needs ?? [])];
  const invoice: InvoiceWith<Part> | null = await readInvoice(backend, key, parts, calls);
  if (!invoice) throw new Refusal('INVALID_STATE', 'The new invoice is gone.', ['issue']);
  if (invoice.status !== 'DRAFT') return null;
  if (draft && findDifferences(draft, snapshotInvoice(connector, invoice, [])).length > 0) return null;
  if (!write) throw new Refusal('NOT_SUPPORTED', `${provider.title} cannot issue a draft.`, ['issue']);
  const reason = whyNotNow(connector.stateTable, 'ISSUE', invoice);
  if (reason !== undefined) throw new Refusal('INVALID_STATE', reason, ['issue']);
  const plan = await write.plan(
    { invoice, options: undefined },
    {
      calls,
      today: async () => today(await connector.timeZone(calls)),
      invoice: () => Promise.reject(new Error('Issuing with no input block names no other invoice.')),
      warn: () => undefined,
    },
  );
  return { plan };
}
