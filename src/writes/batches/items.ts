import { findBackend, locate, type Access } from '../../connectors/locate.js';
import { Refusal } from '../../domain/errors.js';
import type { BatchItemInput } from '../../generated/schema.js';
import type { ItemResult, StoredItem } from '../../store/batch-rows.js';
import { notFound } from '../command.js';
import { hashValue } from '../operation.js';

/** Turns a batch's input into items to store. Throws a Refusal where one is not exactly one write. */
export function toItems(access: Access, batchId: string, inputs: readonly BatchItemInput[]): StoredItem[] {
  const hashes = new Map<string, string>();
  const items = inputs.map((given, position): StoredItem => {
    const [member, other] = Object.entries(given).filter(([, input]) => input);
    if (!member || other) {
      const message =
        'An item needs exactly one of invoiceCreate, invoiceIssue, paymentRecord and customerCreate.';
      throw new Refusal('INVALID_INPUT', message, ['items', position]);
    }
    const [mutation, own] = member as [string, { idempotencyKey?: string | null; confirm?: unknown }];
    const input = { ...own, idempotencyKey: own.idempotencyKey ?? `batch:${batchId}:${position}` };
    const hash = hashValue([mutation, { ...input, confirm: undefined }]);
    if (!hashes.has(input.idempotencyKey)) hashes.set(input.idempotencyKey, hash);
    const backend = hashes.get(input.idempotencyKey) === hash ? findItemBackend(access, given) : keyReused();
    return {
      batchId,
      position,
      mutation,
      input,
      ...(backend instanceof Refusal
        ? { backend: '', state: 'FAILED', result: { error: toItemError(backend) } }
        : { backend, state: 'READY', result: {} }),
      next: null,
      pretend: [],
      attempts: 0,
      deferredAt: null,
    };
  });
  chain(
    items.filter(({ state }) => state === 'READY'),
    ({ position, input }) => [`key ${input.idempotencyKey}`, ...listInvoiceIds(inputs[position] ?? {})],
  );
  return items;
}

export function toItemError({ code, message, field }: Refusal): ItemResult['error'] {
  return { code, message, field };
}

function keyReused(): Refusal {
  const message =
    'An earlier item has this idempotency key, with another input. Use a new key for a new write.';
  return new Refusal('IDEMPOTENCY_KEY_REUSED', message, ['idempotencyKey']);
}

function findItemBackend(access: Access, item: BatchItemInput): string | Refusal {
  const { customerCreate, invoiceCreate, invoiceIssue } = item;
  if (customerCreate) {
    const backend = findBackend(access, customerCreate.backend);
    return backend?.id ?? new Refusal('NOT_FOUND', 'There is no such backend.', ['backend']);
  }
  if (invoiceCreate) {
    const customer = locate(access, invoiceCreate.customer, 'Customer');
    return customer?.backend.id ?? notFound({ type: 'Customer', field: ['customer'] });
  }
  const [id] = listInvoiceIds(item);
  if (id === undefined)
    return new Refusal('INVALID_INPUT', 'A payment needs at least one allocation.', ['allocations']);
  const field = invoiceIssue ? ['id'] : ['allocations', 0, 'invoice'];
  return locate(access, id, 'Invoice')?.backend.id ?? notFound({ type: 'Invoice', field });
}

function listInvoiceIds({ invoiceIssue, paymentRecord }: BatchItemInput): string[] {
  return invoiceIssue ? [invoiceIssue.id] : (paymentRecord?.allocations.map(({ invoice }) => invoice) ?? []);
}

/** Lines up, in the order given, all items that are joined by something that they share. */
function chain(items: readonly StoredItem[], listShared: (item: StoredItem) => string[]): void {
  // Union-find over the names of what is shared.
  const parents = new Map<string, string>();
  function findRoot(name: string): string {
    const path: string[] = [];
    let root = name;
    for (let parent = parents.get(root); parent !== undefined; parent = parents.get(root)) {
      path.push(root);
      root = parent;
    }
    for (const step of path) parents.set(step, root);
    return root;
  }
  for (const item of items) {
    const [root = '', ...others] = new Set(listShared(item).map(findRoot));
    for (const other of others) parents.set(other, root);
  }
  const lasts = new Map<string, StoredItem>();
  for (const item of items) {
    const root = findRoot(listShared(item)[0] ?? '');
    const last = lasts.get(root);
    if (last) [last.next, item.state] = [item.position, 'WAITING'];
    lasts.set(root, item);
  }
}
