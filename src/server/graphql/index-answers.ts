// Many callers ask an index the same question while nothing in it changes. Their answer is built once.
import { TypeInfo, visit, visitWithTypeInfo, type DocumentNode, type GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Viewer } from '../../domain/viewer.js';
import type { Services } from '../../services.js';
import { withFallback } from '../../upstream/fallback.js';

/** Fields that depend on nothing but the records, the day and what the caller may see. `true` stands for all. */
const PLAIN_FIELDS: Record<string, true | readonly string[]> = {
  Query: [
    'invoices',
    'customers',
    'payments',
    'receivableEntries',
    'agedReceivables',
    'rollForward',
    'revenue',
  ],
  Backend: ['id', 'provider'],
  Invoice: [
    ...[
      'id',
      'backend',
      'externalId',
      'number',
      'kind',
      'status',
      'paymentStatus',
      'overdue',
      'issuedOn',
      'dueOn',
    ],
    ...[
      'updatedAt',
      'purchaseOrder',
      'note',
      'noteHtml',
      'currency',
      'subtotal',
      'tax',
      'adjustments',
      'total',
    ],
    ...[
      'taxBreakdown',
      'amountPaid',
      'amountCredited',
      'amountWrittenOff',
      'amountDue',
      'customer',
      'creditedInvoice',
    ],
    ...['lines', 'payments', 'discrepancies', 'pdfUrl'],
  ],
  Customer: [
    'id',
    'backend',
    'externalId',
    'name',
    'email',
    'phone',
    'taxId',
    'registrationId',
    'address',
    'invoices',
  ],
  CustomerPayment: [
    'id',
    'backend',
    'customer',
    'amount',
    'unapplied',
    'paidOn',
    'method',
    'reference',
    'allocations',
  ],
  ...Object.fromEntries(
    [
      ...['Money', 'PageInfo', 'SourceReport', 'Address', 'InvoiceConnection', 'InvoiceEdge', 'InvoiceTotal'],
      ...['InvoiceLine', 'Payment', 'TaxShare', 'TotalAdjustment', 'Discrepancy', 'CustomerConnection'],
      ...[
        'CustomerPaymentConnection',
        'PaymentAllocation',
        'PaymentTotal',
        'ReceivableEntryConnection',
        'ReceivableEntry',
      ],
      ...['AgedReceivables', 'AgedTotal', 'AgeBucket', 'BackendAgeing', 'CustomerAgeing'],
      ...['RollForwardReport', 'RollForward', 'MonthlyMovements', 'Movement', 'RevenueReport', 'RevenueRow'],
    ].map((type) => [type, true]),
  ),
};

/** An index falls overdue by the clock alone, so no answer is kept for long. */
const MAX_AGE_MS = 5_000;
const MINUTE_MS = 60_000;
/** A query goes on without a kept answer while the store is slow. */
const STORE_WAIT_MS = 250;

export function hasPlainFieldsOnly(schema: GraphQLSchema, document: DocumentNode): boolean {
  const types = new TypeInfo(schema);
  let plain = true;
  const visitor = visitWithTypeInfo(types, {
    Field({ name: { value: name } }) {
      const fields = PLAIN_FIELDS[types.getParentType()?.name ?? ''];
      plain &&= name === '__typename' || fields === true || (fields?.includes(name) ?? false);
    },
  });
  visit(document, visitor);
  return plain;
}

export interface KeptAnswer {
  /** Its data as JSON, where the indexes are as they were when it was built. */
  json: Buffer | undefined;
  /** For an answer that was built after this look, from the indexes alone. */
  keep(json: Buffer): void;
}

export class IndexAnswers {
  readonly #answers: LRUCache<string, { versions: string; json: Buffer }> | undefined;
  #sync: Services['sync'] | undefined;

  constructor(
    private readonly services: Services,
    maxBytes: number,
  ) {
    if (maxBytes === 0) return;
    this.#answers = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ json }, key) => json.length + 2 * key.length + 500,
      ttl: MAX_AGE_MS,
    });
  }

  /** False where no answer could come from an index. */
  get isUseful(): boolean {
    return this.#answers !== undefined && this.services.sync.hasIndexes;
  }

  /** Every look reads the indexes' versions from the store, so a change made by any replica ends an answer's life. */
  async find(question: string, viewer: Viewer): Promise<KeptAnswer | undefined> {
    const { sync, store } = this.services;
    if (sync !== this.#sync) this.#answers?.clear();
    this.#sync = sync;
    // In every time zone a day ends on a whole minute.
    const minute = Math.floor(Date.now() / MINUTE_MS);
    const reading = store.indexes.versions().catch(() => undefined);
    const stored = await (store.replicated ? withFallback(reading, STORE_WAIT_MS, undefined) : reading);
    if (stored === undefined) return undefined;
    const [key, versions] = [viewer.visibilityKey + question, `${minute} ${stored}`];
    const kept = this.#answers?.get(key);
    return {
      json: kept?.versions === versions ? kept.json : undefined,
      keep: (json) => void (sync === this.#sync && this.#answers?.set(key, { versions, json })),
    };
  }
}
