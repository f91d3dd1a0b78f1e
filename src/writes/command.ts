import type { Backend } from '../connectors/backend.js';
import { readInvoice } from '../connectors/complete.js';
import { locate, type Location, type Reach } from '../connectors/locate.js';
import type { Write, Writes } from '../connectors/writes.js';
import { Refusal, type FieldPath } from '../domain/errors.js';
import type { IdType } from '../domain/ids.js';
import type { InvoiceWith, Part } from '../domain/invoice.js';
import { whyNotNow, whyUnsupported } from '../domain/state-table.js';
import { isStaff, maySee } from '../domain/viewer.js';
import type { CallContext } from '../upstream/call-context.js';
import { partsToVerify } from './verification/checks.js';

/** What a command knows of the call that it serves. */
export interface Desk extends Reach {
  mutation: string;
  providerNames: readonly string[];
}

/** Checks what needs no call, and says what the mutation will touch. Throws a Refusal. */
export type Command<Input> = (input: Input, desk: Desk) => Intent;

export interface Intent {
  backend: Backend;
  invoiceKeys: string[];
  /** Other things that two writes must not use at once. */
  alsoLocks?: string[];
  /** True where doing it twice, or on a wrong balance, would change what is owed. */
  movesMoney: boolean;
  /** Runs under the locks: checks the live records, and makes the connector's request. */
  prepare(calls: CallContext): Promise<{ request: unknown; customerKey: string | null }>;
}

/** An id from the input, and where it stood. */
export interface Named extends Location {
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
};

export function notFound({ type, field }: Pick<Named, 'type' | 'field'>): Refusal {
  return new Refusal('NOT_FOUND', `There is no such ${NOUNS[type]}.`, field);
}

export function named(desk: Reach, id: string, type: IdType, field: FieldPath): Named {
  const location = locate(desk, id, type);
  if (!location) throw notFound({ type, field });
  return { ...location, field };
}

/** For an id that must be on the backend that is written to. */
export function namedOn(desk: Reach, backend: Backend, id: string, type: IdType, field: FieldPath): Named {
  const target = named(desk, id, type, field);
  if (target.backend === backend) return target;
  const message = `This ${NOUNS[type]} is in backend "${target.backend.id}", but the write goes to "${backend.id}".`;
  throw new Refusal('INVALID_INPUT', message, field);
}

export function writeOf({ connector: { writes } }: Backend, mutation: string): Write<unknown> | undefined {
  return writes.own?.[mutation] ?? writes[mutation as Exclude<keyof Writes, 'own'>];
}

/** `action` is left out for a mutation that concerns no invoice. */
export function requireSupport(desk: Desk, backend: Backend, action?: string): void {
  const { title } = backend.provider;
  const reason =
    (action && whyUnsupported(backend.connector.stateTable, action, title)) ??
    (writeOf(backend, desk.mutation) ? undefined : `${title} does not support ${desk.mutation}.`);
  if (reason !== undefined) throw new Refusal('NOT_SUPPORTED', reason);
}

/** The input's block for this backend's provider. A block for another is refused. */
export function optionsOf(desk: Desk, backend: Backend, input: object, path: FieldPath = []): unknown {
  const blocks = input as Record<string, unknown>;
  for (const name of desk.providerNames) {
    if (blocks[name] === undefined || blocks[name] === null) continue;
    if (name !== backend.provider.name) {
      const message = `Backend "${backend.id}" is ${backend.provider.title}, so it takes no "${name}" block.`;
      throw new Refusal('INVALID_INPUT', message, [...path, name]);
    }
    // A block names orders, jobs and accounts by the backend's own ids, whose owner the gateway cannot check.
    if (!isStaff(desk.viewer)) {
      throw new Refusal('INVALID_INPUT', "A customer's token cannot use a provider's block.", [
        ...path,
        name,
      ]);
    }
  }
  return blocks[backend.provider.name] ?? undefined;
}

/** The live invoice. Someone else's is refused like a missing one. */
export async function loadInvoice<P extends Part>(
  desk: Reach,
  target: Named,
  needs: readonly P[],
  calls: CallContext,
): Promise<InvoiceWith<P>> {
  const invoice = await readInvoice(target.backend, target.key, needs, calls);
  if (!invoice || !maySee(desk.viewer, target.backend.id, invoice.customerKey)) throw notFound(target);
  return invoice;
}

/** The live invoice, if the state table allows the action on it. */
export async function loadAllowed<P extends Part = never>(
  desk: Desk,
  target: Named,
  { action, needs = [] }: { action: string; needs?: readonly P[] },
  calls: CallContext,
): Promise<InvoiceWith<P | 'status'>> {
  const { connector } = target.backend;
  const { stateTable } = connector;
  const write = writeOf(target.backend, desk.mutation);
  const all = [
    ...needs,
    'status',
    ...stateTable.needs,
    ...(write?.needs ?? []),
    // A new payment has no earlier state to be compared with.
    ...(write?.expect && desk.mutation !== 'paymentRecord' ? partsToVerify(connector, desk.mutation) : []),
  ] as const;
  const invoice = await loadInvoice<Part>(desk, target, all, calls);
  const reason = whyNotNow(stateTable, action, invoice);
  if (reason !== undefined) throw new Refusal('INVALID_STATE', reason, target.field);
  return invoice;
}

/** The intent of a mutation on one invoice. `requestOf` adds what the connector needs beside the invoice. */
export function onInvoice<P extends Part = never>(
  desk: Desk,
  target: Named,
  rule: { action: string; movesMoney: boolean; needs?: readonly P[] },
  requestOf: (invoice: InvoiceWith<P | 'status'>, calls: CallContext) => object | Promise<object>,
): Intent {
  requireSupport(desk, target.backend, rule.action);
  return {
    backend: target.backend,
    invoiceKeys: [target.key],
    movesMoney: rule.movesMoney,
    async prepare(calls): ReturnType<Intent['prepare']> {
      const invoice = await loadAllowed(desk, target, rule, calls);
      return { request: { invoice, ...(await requestOf(invoice, calls)) }, customerKey: invoice.customerKey };
    },
  };
}

export function requireText(text: string, what: string, field: FieldPath): void {
  if (text.trim() === '') throw new Refusal('INVALID_INPUT', `The ${what} is empty.`, field);
}
