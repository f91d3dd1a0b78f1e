import { BackendError } from '../../../domain/errors.js';
import { headMatches, partsMatch, type SourceFilter } from '../../../domain/filter.js';
import type { Invoice, Part, Want } from '../../../domain/invoice.js';
import type { Problem } from '../../../domain/problems.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { BillingApi } from '../api.js';
import { toHead, toInvoice, toKnownHead, withSums } from '../mappers/invoice.js';
import { headSchema, parseAs, parseInvoice, suffices, sumsSchema, wholeSchema, type Row } from '../wire.js';

const IN_WHOLE: readonly Part[] = ['lines', 'details', 'raw'];
const IN_SUMS: readonly Part[] = [
  'totals',
  'amountPaid',
  'amountCredited',
  'amountDue',
  'payments',
  'discounts',
];

/** What a filter reads of a row. */
const FILTERED = ['number', 'user', 'created_at', 'due_date'];

/** Turns list rows into invoices. It checks and maps a row no deeper than the wanted parts lie. */
export class RowReader {
  private readonly schema: typeof headSchema;

  constructor(
    private readonly api: BillingApi,
    private readonly timeZone: string,
    private readonly want: Want,
  ) {
    const wants = (parts: readonly Part[]): boolean => parts.some((part) => want.has(part));
    if (wants(IN_WHOLE)) this.schema = wholeSchema;
    else this.schema = wants(IN_SUMS) ? sumsSchema : headSchema;
  }

  /** A row that cannot be read becomes a problem. A backend that stops answering fails them all. */
  async read(rows: Row[], context: CallContext, problems: Problem[]): Promise<Invoice[]> {
    const results = await loadEach(rows, (row) =>
      suffices(row, this.schema)
        ? this.map(row)
        : this.api.get(row.id, context).then((wire) => wire && toInvoice(wire, this.want, this.timeZone)),
    );
    return rows.flatMap(({ id, source }, index) => {
      const result = results[index];
      if (!(result instanceof Error)) return result ?? [];
      if (!(result instanceof BackendError && result.code === 'BACKEND_BAD_REPLY')) throw result;
      problems.push({ ...toKnownHead(id, source), reason: result.message });
      return [];
    });
  }

  /** Spares the deeper reading, or the call, for a row whose head rules it out. */
  mayMatch(row: Row, filter: SourceFilter): boolean {
    if (this.schema === headSchema && suffices(row, headSchema)) return true;
    const wire = FILTERED.every((name) => name in row.source) && headSchema.safeParse(row.source).data;
    if (!wire) return true;
    const head = toHead(wire);
    return headMatches(head, filter) && partsMatch(head, { statuses: filter.statuses });
  }

  private map({ source }: Row): Invoice {
    if (this.schema === headSchema) return toHead(parseAs(headSchema, source));
    if (this.schema === sumsSchema) return withSums(parseAs(sumsSchema, source));
    return toInvoice(parseInvoice(source), this.want, this.timeZone);
  }
}
