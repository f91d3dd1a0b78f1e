import type { Backend } from '../connectors/backend.js';
import { readInvoice } from '../connectors/complete.js';
import { MUTATION_ACTIONS, whyMutationUnsupported, type CoreMutation } from '../connectors/input-support.js';
import { locate, type Location, type Access } from '../connectors/locate.js';
import type { Write } from '../connectors/writes.js';
import { Refusal, type FieldPath } from '../domain/errors.js';
import type { IdType } from '../domain/ids.js';
import type { InvoiceWith, Part } from '../domain/invoice.js';
import { whyNotNow, whyUnsupported } from '../domain/state-table.js';
import { isStaff, maySeeInvoice } from '../domain/viewer.js';
import { mustHideFailure } from '../listing/hidden-failure.js';
import type { Warn } from '../domain/warnings.js';
import type { Memory } from '../store/memory.js';
import type { CallContext } from '../upstream/call-context.js';
import { callsForWrite, type Origin } from './engine.js';
import { refuseUnsupportedInputs } from './inputs.js';
import { withIssue } from './issue-on-create.js';
import { neverResend } from './never-resend.js';
import { asRehearsed, type Rehearsal } from './rehearsal.js';
import { partsToVerify } from './verification/checks.js';

/** The caller and the mutation that a command runs for. */
export interface WriteContext extends Access, Origin {
  mutation: string;
  providerNames: readonly string[];
  memory: Memory;
  /** Set where the write is only planned, so that nothing may be stored. */
  rehearsal?: Rehearsal;
  /** Set to plan a search for a write that may have happened, and so may have changed what its invoices allow. */
  skipStateChecks?: boolean;
}

/** Validates the input and says what the mutation will touch, calling the backend only to learn that. Throws a Refusal. */
export type Command<Input> = (input: Input, context: WriteContext) => Intent | Promise<Intent>;

export interface Intent {
  backend: Backend;
  invoiceKeys: string[];
  /** Other things that two writes must not use at once. */
  alsoLocks?: string[];
  /** What it does to its invoices, as the state table names it. */
  action?: string;
  /** Runs under the locks: checks the live records, and makes the connector's request. */
  prepare(calls: CallContext, warn: Warn): Promise<{ request: unknown; customerKey: string | null }>;
}

export async function toIntent(
  command: Command<never>,
  input: object,
  context: WriteContext,
): Promise<Intent> {
  const intent = await command(input as never, context);
  refuseUnsupportedInputs(intent.backend, context.mutation, input);
  return intent;
}

/** For reads that come before anything is sent: a backend's failure becomes a Refusal that says so. */
export async function readBeforeWrite<T>(
  origin: Origin,
  backend: Backend,
  read: (calls: CallContext) => Promise<T>,
): Promise<T> {
  try {
    return await read(callsForWrite(origin));
  } catch (error) {
    if (error instanceof Refusal) throw new Refusal(error.code, backend.redact(error.message), error.field);
    const failure = backend.toGatewayError(error);
    if (failure.code === 'STORE_UNAVAILABLE') throw failure;
    throw new Refusal('BACKEND_UNAVAILABLE', `${failure.message} Nothing was written.`);
  }
}

/** The record that an input id points to, and the field that held the id. */
export interface Target extends Location {
  field: FieldPath;
}

const NOUNS: Record<IdType, string> = {
  Invoice: 'invoice',
  Customer: 'customer',
  InvoiceLine: 'line',
  Payment: 'payment',
  CostCenter: 'cost centre',
  Discount: 'discount',
  Deposit: 'deposit',
  CustomerPayment: 'payment',
  ReceivableEntry: 'entry',
};

export function notFound({ type, field }: Pick<Target, 'type' | 'field'>): Refusal {
  return new Refusal('NOT_FOUND', `There is no such ${NOUNS[type]}.`, field);
}

export function resolveId(context: Access, id: string, type: IdType, field: FieldPath): Target {
  const location = locate(context, id, type);
  if (!location) throw notFound({ type, field });
  return { ...location, field };
}

/** For an id that must be on the backend that is written to. */
export function resolveIdOn(
  context: Access,
  backend: Backend,
  id: string,
  type: IdType,
  field: FieldPath,
): Target {
  const target = resolveId(context, id, type, field);
  if (target.backend === backend) return target;
  const message = `This ${NOUNS[type]} is in backend "${target.backend.id}", but the write goes to "${backend.id}".`;
  throw new Refusal('INVALID_INPUT', message, field);
}

export function findWrite(backend: Backend, mutation: string): Write<unknown> | undefined {
  const { writes } = backend.connector;
  if (mutation === 'invoiceCreate') return writes.invoiceCreate && withIssue(backend, writes.invoiceCreate);
  if (mutation === 'invoiceSend') return writes.invoiceSend && neverResend(writes.invoiceSend);
  return writes.own?.[mutation] ?? writes[mutation as CoreMutation];
}

export function requireStaff({ viewer, mutation }: WriteContext, what = `use ${mutation}`): void {
  if (!isStaff(viewer)) throw new Refusal('NOT_SUPPORTED', `A customer's token cannot ${what}.`);
}

/** `action` is left out for a mutation that concerns no invoice. */
export function requireSupport(context: WriteContext, backend: Backend, action?: string): void {
  const { title } = backend.provider;
  const { mutation } = context;
  const reason = Object.hasOwn(MUTATION_ACTIONS, mutation)
    ? whyMutationUnsupported(backend, mutation as CoreMutation)
    : ((action && whyUnsupported(backend.connector.stateTable, action, title)) ??
      (findWrite(backend, mutation) ? undefined : `${title} does not support ${mutation}.`));
  if (reason !== undefined) throw new Refusal('NOT_SUPPORTED', reason);
}

/** The input's block for this backend's provider. A block for another is refused. */
export function readOptions(
  context: WriteContext,
  backend: Backend,
  input: object,
  path: FieldPath = [],
): unknown {
  const blocks = input as Record<string, unknown>;
  for (const name of context.providerNames) {
    if (blocks[name] === undefined || blocks[name] === null) continue;
    if (name !== backend.provider.name) {
      const message = `Backend "${backend.id}" is ${backend.provider.title}, so it takes no "${name}" block.`;
      throw new Refusal('INVALID_INPUT', message, [...path, name]);
    }
    // A block names orders, jobs and accounts by the backend's own ids, whose owner the gateway cannot check.
    if (!isStaff(context.viewer)) {
      throw new Refusal('INVALID_INPUT', "A customer's token cannot use a provider's block.", [
        ...path,
        name,
      ]);
    }
  }
  return blocks[backend.provider.name] ?? undefined;
}

/** The live invoice. One that the caller may not see is refused like a missing one. */
export async function loadInvoice<P extends Part>(
  context: Access,
  target: Target,
  needs: readonly P[],
  calls: CallContext,
): Promise<InvoiceWith<P>> {
  const { viewer } = context;
  const parts = viewer.seesDrafts ? needs : [...needs, 'status' as const];
  const invoice = await readInvoice(target.backend, target.key, parts, calls).catch(
    async (error: unknown) => {
      if (await mustHideFailure(viewer, target, error, calls)) return null;
      throw error;
    },
  );
  if (!invoice || !maySeeInvoice(viewer, target.backend.id, invoice)) throw notFound(target);
  return invoice;
}

/** The live invoice, if the state table allows the action on it. */
export async function loadAllowed<P extends Part = never>(
  context: WriteContext,
  target: Target,
  { action, needs = [] }: { action: string; needs?: readonly P[] },
  calls: CallContext,
): Promise<InvoiceWith<P | 'status'>> {
  const { connector } = target.backend;
  const { stateTable } = connector;
  const write = findWrite(target.backend, context.mutation);
  const all = [
    ...needs,
    'status',
    ...stateTable.needs,
    ...(write?.needs ?? []),
    // A new payment has no earlier state to be compared with.
    ...(write?.expect && context.mutation !== 'paymentRecord'
      ? partsToVerify(connector, context.mutation)
      : []),
  ] as const;
  const live = await loadInvoice<Part>(context, target, all, calls);
  const invoice = context.rehearsal ? asRehearsed(live, context.rehearsal) : live;
  const reason = context.skipStateChecks ? undefined : whyNotNow(stateTable, action, invoice);
  if (reason !== undefined) throw new Refusal('INVALID_STATE', reason, target.field);
  return invoice;
}

/** The intent of a mutation on one invoice. `buildRequest` adds what the connector needs beside the invoice. */
export function createInvoiceIntent<P extends Part = never>(
  context: WriteContext,
  target: Target,
  rule: { action: string; needs?: readonly P[] },
  buildRequest: (
    invoice: InvoiceWith<P | 'status'>,
    calls: CallContext,
    warn: Warn,
  ) => object | Promise<object>,
): Intent {
  requireSupport(context, target.backend, rule.action);
  return {
    backend: target.backend,
    invoiceKeys: [target.key],
    action: rule.action,
    async prepare(calls, warn): ReturnType<Intent['prepare']> {
      const invoice = await loadAllowed(context, target, rule, calls);
      return {
        request: { invoice, ...(await buildRequest(invoice, calls, warn)) },
        customerKey: invoice.customerKey,
      };
    },
  };
}

export function requireText(text: string, what: string, field: FieldPath): void {
  if (text.trim() === '') throw new Refusal('INVALID_INPUT', `The ${what} is empty.`, field);
}

/** Refuses a null for any field that has a value in `current` and cannot be without one. */
export function refuseClearing<Field extends string>(
  input: Partial<Record<NoInfer<Field>, unknown>>,
  current: Record<Field, unknown>,
): void {
  for (const field of Object.keys(current) as Field[]) {
    if (input[field] !== null || current[field] === null) continue;
    throw new Refusal('INVALID_INPUT', `"${field}" cannot be cleared. Give a value, or leave it out.`, [
      field,
    ]);
  }
}
