import { wallClockAt } from '../../../domain/day.js';
import { sum } from '../../../domain/decimal.js';
import type { SourceFilter } from '../../../domain/filter.js';
import type { Invoice, Want } from '../../../domain/invoice.js';
import { isDescending, sortField } from '../../../domain/order.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, loadInChunks, unwrap } from '../../batch.js';
import type {
  Batch,
  IndexView,
  InvoiceFigures,
  InvoicePage,
  InvoiceQuery,
  ScanStep,
} from '../../connector.js';
import { isRow, siftInvoices, unreadableInvoice } from '../../rows.js';
import { areAllCredits, loadCreditsUsed } from './credits.js';
import { factsOf, isConverted } from '../mappers/facts.js';
import { toInvoice, toKnownHead, type ExactSums } from '../mappers/invoice.js';
import { propertiesFor, wantsBalance, wantsLines } from '../mappers/properties.js';
import { hasCumulativeLines, toOwnShares } from '../mappers/situations.js';
import { CHANGE_MEMBERS, toUnchangedInvoice } from '../mappers/unchanged.js';
import { loadPayments } from './payments.js';
import { IDS_A_CALL, InvoiceRows, isUndated, listDoesNotAdvance, type Selection } from './invoice-rows.js';
import { loadCompany } from './setup.js';
import { allOf, among, anyOf, invoiceConditions, isExact, keyset } from '../mappers/sql-filters.js';
import { idOf, type Company, type Row } from '../wire.js';

const MOST_CHANGES = 200;
const CLOCK_SLACK_MS = 60_000;
const SORT_COLUMNS = { issuedOn: 't.datef', dueOn: 't.date_lim_reglement' } as const;
/** Once in this many sweeps, an invoice that seems unchanged is read again, and a foreign one's payments too. */
const RECHECK_SWEEPS = 50;

/** Reads invoices in the domain's terms. */
export class Invoices extends InvoiceRows {
  get(keys: readonly string[], want: Want, context: CallContext): Batch<Invoice | null> {
    return loadInChunks(keys, IDS_A_CALL, async (chunk) => {
      const [company, rows] = await Promise.all([
        loadCompany(this.api, context),
        this.selectByKey(chunk, shapeFor(want), context),
      ]);
      return loadEach(rows, (result) => {
        const row = unwrap(result);
        return row && this.load(row, want, company, context);
      });
    });
  }

  async byNumber(number: string, want: Want, context: CallContext): Promise<Invoice | null> {
    const [row] = await this.rowsWith('ref', number, propertiesFor(want), context);
    return row ? this.load(row, want, await loadCompany(this.api, context), context) : null;
  }

  async list({ filter, sort, start, limit, want }: InvoiceQuery, context: CallContext): Promise<InvoicePage> {
    const company = await loadCompany(this.api, context);
    const order = { column: SORT_COLUMNS[sortField(sort)], descending: isDescending(sort) };
    const { dated, undated } = keyset(order.column, start, order.descending);
    if (!dated && !undated) return { invoices: [], more: false };
    const read = (position: string | undefined): Promise<Row[]> => {
      const where = allOf(invoiceConditions(filter, company.currency), position);
      return this.select({ ...shapeFor(want), where, order, limit }, context);
    };

    let rows = await read(start ? anyOf(dated, undated) : undefined);
    const more = rows.length >= limit;
    // The database put those with no date first, and they belong last.
    if (more && dated && isUndated(rows[0], order.column)) {
      const datedRows = await read(dated);
      const undatedRows = rows.filter((row) => isUndated(row, order.column));
      rows = datedRows.length >= limit ? datedRows : [...datedRows, ...undatedRows];
    }
    return { ...(await this.loadPage(rows, want, company, context)), more };
  }

  /**
   * Walks by id, which no edit changes, so that no invoice can slip past a sweep. After the first load it asks for a
   * few members of each invoice, and for the rest only where those have changed.
   */
  async scan(resume: string | null, want: Want, context: CallContext, index?: IndexView): Promise<ScanStep> {
    const after = Number(idOf(resume) ?? 0);
    const order = { column: 't.rowid', descending: false } as const;
    const comparesFirst = (index?.sweep ?? 1) > 1 && !wantsLines(want);
    const shape = comparesFirst ? { properties: CHANGE_MEMBERS, sparse: true } : shapeFor(want);
    const [company, rows] = await Promise.all([
      loadCompany(this.api, context),
      this.select({ ...shape, where: `(t.rowid:>:${after})`, order, limit: IDS_A_CALL }, context),
    ]);
    const keys = rows.flatMap((row) => idOf(row.id) ?? []);
    if (keys.some((key) => Number(key) <= after)) throw listDoesNotAdvance();
    const more = rows.length >= IDS_A_CALL;
    if (more && keys.length === 0) throw listDoesNotAdvance();
    // Version 16 has sent whole rows, whatever was asked for.
    const isBrief = comparesFirst && !rows.some((row) => 'ref' in row);
    const trusted = rows
      .filter((row) => isBrief || (row.multicurrency_code ?? company.currency) !== company.currency)
      .flatMap((row) => idOf(row.id) ?? [])
      .filter((key) => (Number(key) + (index?.sweep ?? 0)) % RECHECK_SWEEPS !== 0);
    const stored = trusted.length > 0 ? await index?.invoices(trusted) : undefined;
    const unchanged = (isBrief ? rows : []).flatMap((row) => {
      const copy = stored?.get(String(row.id));
      return (copy && toUnchangedInvoice(row, copy, company)) ?? [];
    });
    const whole = isBrief ? await this.selectChanged(rows, unchanged, want, context) : rows;
    const page = await this.loadPage(whole, want, company, context, stored);
    return {
      ...page,
      invoices: [...unchanged, ...page.invoices],
      resume: more ? String(Math.max(...keys.map(Number))) : null,
    };
  }

  /** Whole rows for the brief ones that are not among `unchanged`. One with no id stays, to be reported. */
  private async selectChanged(
    brief: Row[],
    unchanged: Invoice[],
    want: Want,
    context: CallContext,
  ): Promise<Row[]> {
    const known = new Set(unchanged.map(({ key }) => key));
    const keys = brief.flatMap((row) => idOf(row.id) ?? []).filter((key) => !known.has(key));
    const selection = { ...shapeFor(want), where: among('t.rowid', keys), limit: IDS_A_CALL };
    const whole = keys.length > 0 ? await this.select(selection, context) : [];
    return [...whole, ...brief.filter((row) => idOf(row.id) === null)];
  }

  async count(filter: SourceFilter, context: CallContext): Promise<number | null> {
    if (!isExact(filter)) return null;
    const sqlfilters = invoiceConditions(filter, (await loadCompany(this.api, context)).currency);
    const content = await this.api.get('/invoices', context, {
      sqlfilters,
      limit: 1,
      properties: 'id',
      pagination_data: true,
    });
    if (content === undefined) return (await this.isListBroken(context)) ? null : 0;
    const total = isRow(content) && isRow(content.pagination) ? content.pagination.total : null;
    return typeof total === 'number' ? total : null;
  }

  async changedSince(since: Date, want: Want, context: CallContext): Promise<InvoicePage> {
    const company = await loadCompany(this.api, context);
    // `tms` is on the database's clock, which is most often in PHP's zone or in UTC. Take the earlier.
    const [from = ''] = [company.timeZone, 'UTC']
      .map((zone) => wallClockAt(since.getTime() - CLOCK_SLACK_MS, zone))
      .sort();
    const where = `(t.tms:>=:'${from}')`;
    const rows = await this.select({ ...shapeFor(want), where, limit: MOST_CHANGES }, context);
    return { ...(await this.loadPage(rows, want, company, context)), more: rows.length >= MOST_CHANGES };
  }

  private async loadPage(
    rows: Row[],
    want: Want,
    company: Company,
    context: CallContext,
    stored?: Map<string, InvoiceFigures>,
  ): Promise<Omit<InvoicePage, 'more'>> {
    return siftInvoices(
      await loadEach(rows, (row) => this.load(row, want, company, context, stored?.get(String(row.id)))),
    );
  }

  /** Maps a row: at once, unless it is one of the few that need further calls. */
  private load(
    row: Row,
    want: Want,
    company: Company,
    context: CallContext,
    stored?: InvoiceFigures,
  ): Invoice | Promise<Invoice> {
    try {
      const invoice = wantsLines(want) && hasCumulativeLines(row) ? undefined : toInvoice(row, want, company);
      if (invoice && !(isConverted(invoice) && wantsBalance(want))) return invoice;
    } catch (error) {
      throw toUnreadable(row, company, error);
    }
    return this.loadWithCalls(row, want, company, context, stored);
  }

  /** `stored` is the index's copy, which can save the calls. */
  private async loadWithCalls(
    row: Row,
    want: Want,
    company: Company,
    context: CallContext,
    stored?: InvoiceFigures,
  ): Promise<Invoice> {
    try {
      const lines =
        wantsLines(want) && hasCumulativeLines(row) ? await this.loadShares(row, context) : undefined;
      const map = (sums?: ExactSums): Invoice => toInvoice(row, want, company, sums, lines);
      const invoice = map();
      if (!wantsBalance(want) || !isConverted(invoice)) return invoice;
      if (stored && hasSameBookings(stored, invoice))
        return map({ paid: stored.amountPaid.amount, credited: stored.amountCredited.amount });
      const credits = await loadCreditsUsed(this.api, this, invoice, context);
      // Where some credit is in no list, the rate has to do.
      const exact = areAllCredits(credits, invoice)
        ? { credited: sum(credits.map(({ amount }) => amount)) }
        : {};
      const payments = invoice.payments ?? (await loadPayments(this.api, map(exact), context));
      const paid = sum(payments.map(({ amount }) => amount.amount));
      return Object.assign(map({ paid, ...exact }), { payments });
    } catch (error) {
      throw toUnreadable(row, company, error);
    }
  }

  private async loadShares(row: Row, context: CallContext): Promise<Row[]> {
    const where = allOf(
      `(t.situation_cycle_ref:=:${Number(row.situation_cycle_ref)})`,
      `(t.situation_counter:=:${Number(row.situation_counter) - 1})`,
    );
    return toOwnShares(row, await this.rowsWhere(where, 'id,lines', context));
  }
}

function toUnreadable(row: Row, company: Company, error: unknown): unknown {
  const known = toKnownHead(row, company);
  return known ? unreadableInvoice(known, error) : error;
}

/** Dropping nulls pays only for lines, and a caller that is shown the whole row must see them. */
function shapeFor(want: Want): Pick<Selection, 'properties' | 'sparse'> {
  const properties = propertiesFor(want);
  return { properties, sparse: properties !== undefined && wantsLines(want) };
}

function hasSameBookings(stored: Invoice, invoice: Invoice): boolean {
  const [before, now] = [factsOf(stored), factsOf(invoice)];
  const names = ['rate', 'remainder', 'bookedPaid', 'bookedCredit'] as const;
  return stored.status === invoice.status && names.every((name) => before[name] === now[name]);
}
