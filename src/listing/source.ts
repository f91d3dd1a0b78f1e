import type { InvoiceQuery } from '../connectors/connector.js';
import type { Customer } from '../domain/customer.js';
import type { GatewayError } from '../domain/errors.js';
import type { SourceFilter } from '../domain/filter.js';
import type { Invoice, Receivable } from '../domain/invoice.js';
import type { ListSort } from '../domain/order.js';
import type { CandidateReader } from '../store/bank/candidates.js';
import type { CustomerIndexQuery, IndexReader, Tally } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';

/** How whole and how fresh a source's answer is. */
export interface Coverage {
  asOf: Date | null;
  /** One sentence for each thing that is missing. */
  problems: string[];
  /** Set where the source stopped early. What it gave until then still counts. */
  failure?: GatewayError;
}

export interface SourcePage extends Coverage {
  /** The next matching invoices from `start`, in `invoiceOrder`: `limit` of them, unless there are no more. */
  invoices: Invoice[];
  /** How many invoices match from `start` on, where finding the page happened to tell. */
  remaining?: number;
  /** True where it stopped short of `limit`, because the query's `isEnough` said so. */
  stoppedEarly?: boolean;
}

/** One backend's invoices as a sorted list: live, or from the index. */
export interface Source {
  indexed: boolean;
  /** The backend's time zone, where the source knows it without a call. It never rejects. */
  timeZone?(): Promise<string | undefined>;
  page(query: Omit<InvoiceQuery, 'sort'> & { sort: ListSort }, context: CallContext): Promise<SourcePage>;
  /** Null where it cannot be known cheaply. */
  count(filter: SourceFilter, context: CallContext): Promise<number | null>;
  /** The same, with sums by currency. */
  tally?(filter: SourceFilter, context: CallContext): Promise<Tally[] | null>;
  /** Hands every matching receivable to `add`, without holding up other requests. */
  receivables(
    filter: SourceFilter,
    add: (receivable: Receivable) => void,
    context: CallContext,
  ): Promise<Coverage>;
}

export interface IndexSource extends Source {
  /** Reads payments, entries or sums of them, and says how whole they are for these customers. */
  readBooks<T>(
    scope: { customerKeys?: readonly string[] | undefined; search?: string | undefined },
    context: CallContext,
    use: (index: IndexReader) => Promise<T>,
  ): Promise<Coverage & { value?: T }>;
  /** Reads what bank lines may pay. As money is recorded on the answer, a sync that fails makes it incomplete at once. */
  readCandidates<T>(
    context: CallContext,
    use: (candidates: CandidateReader) => Promise<T>,
  ): Promise<Coverage & { value?: T }>;
  /** Undefined until the index holds all customers. */
  customerPage(
    query: CustomerIndexQuery,
    context: CallContext,
  ): Promise<(Coverage & { customers: Customer[] }) | undefined>;
  /** Reads records by key. Undefined where there is no index yet. */
  lookUp<T>(context: CallContext, use: (index: IndexReader) => Promise<T>): Promise<T | undefined>;
}
