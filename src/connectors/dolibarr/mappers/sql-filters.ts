import type { DayRange, SourceFilter } from '../../../domain/filter.js';
import type { InvoiceStatus } from '../../../domain/invoice.js';
import { isCurrencyCode } from '../../../domain/money.js';
import type { Start } from '../../../domain/order.js';
import { KINDS } from './invoice.js';

/**
 * Builds `sqlfilters`, a language with no escaping. Only ids, days, codes and letters ever go into it: any other
 * character becomes the wildcard `_`, so whoever uses `contains` or `resembles` checks the rows again.
 */

type Condition = string | false | undefined;

// More ids than this could pass a web server's limit on the length of a URL.
const MOST_IDS = 400;
const STATUS_CONDITIONS: Record<InvoiceStatus, string> = {
  DRAFT: '(t.fk_statut:=:0)',
  OPEN: '(t.fk_statut:=:1)',
  PAID: '(t.fk_statut:=:2)',
  VOID: '(t.fk_statut:=:3)',
  UNCOLLECTIBLE: '((t.fk_statut:>=:2) and (t.paye:=:0))',
};

function join(word: string, conditions: readonly Condition[]): string | undefined {
  const present = conditions.filter((condition) => typeof condition === 'string');
  return present.length > 1 ? `(${present.join(` ${word} `)})` : present[0];
}

export const allOf = (...conditions: Condition[]): string | undefined => join('and', conditions);
export const anyOf = (...conditions: Condition[]): string | undefined => join('or', conditions);

export function among(column: string, ids: readonly (string | number)[]): string {
  return `(${column}:in:${ids.length > 0 ? ids.join(',') : -1})`;
}

function pattern(text: string): string {
  return text.replace(/[^A-Za-z0-9-]/gu, '_');
}

export function contains(column: string, text: string): string {
  // A part of the text finds no fewer rows, and keeps the URL short.
  return `(${column}:like:'%${pattern(text).slice(0, 100)}%')`;
}

export function resembles(column: string, text: string): string {
  return `(${column}:like:'${pattern(text)}')`;
}

function within(column: string, range: DayRange | undefined): Condition {
  return allOf(range?.from && `(${column}:>=:'${range.from}')`, range?.to && `(${column}:<=:'${range.to}')`);
}

export function invoiceConditions(filter: SourceFilter, companyCurrency: string): string | undefined {
  const { customerKeys, statuses, kinds, currencies, numberContains, search } = filter;
  const named = search?.customerKeys;
  return allOf(
    customerKeys && customerKeys.length <= MOST_IDS && among('t.fk_soc', customerKeys),
    statuses && anyOf(...statuses.map((status) => STATUS_CONDITIONS[status])),
    kinds &&
      among(
        't.type',
        KINDS.flatMap((kind, type) => (kinds.includes(kind) ? [type] : [])),
      ),
    // An old invoice in the company's currency may have no code at all.
    currencies?.every((code) => isCurrencyCode(code) && code !== companyCurrency) &&
      anyOf(...currencies.map((code) => `(t.multicurrency_code:=:'${code}')`)),
    within('t.datef', filter.issuedOn),
    within('t.date_lim_reglement', filter.dueOn),
    numberContains !== undefined && contains('t.ref', numberContains),
    named && named.length <= MOST_IDS && anyOf(contains('t.ref', search.text), among('t.fk_soc', named)),
  );
}

/** Whether {@link invoiceConditions} selects the matching invoices and no others. */
export function isExact({
  customerKeys = [],
  statuses = [],
  issuedOn,
  dueOn,
  ...rest
}: SourceFilter): boolean {
  return (
    customerKeys.length <= MOST_IDS &&
    statuses.every((status) => status === 'DRAFT' || status === 'OPEN') &&
    [issuedOn, dueOn].every((range) => !range || Boolean(range.from ?? range.to)) &&
    [rest.currencies, rest.numberContains, rest.search, rest.overdue].every(
      (condition) => condition === undefined,
    )
  );
}

/** The invoices from `start` on, those with a date in `column` apart from those with none. */
export function keyset(
  column: string,
  start: Start | null,
  descending: boolean,
): { dated: Condition; undated: Condition } {
  const beyond = descending ? '<' : '>';
  const undated = `(${column}:is:NULL)`;
  if (!start) return { dated: `(${column}:>=:'0001-01-01')`, undated };
  const { day, past } = start;
  const laterIds = typeof past === 'object' && `(t.rowid:${beyond}:${Number(past.key) || 0})`;
  if (day === null) return { dated: false, undated: past !== 'all' && allOf(undated, laterIds) };
  const sameDay = past !== 'all' && allOf(`(${column}:=:'${day}')`, laterIds);
  return { dated: anyOf(`(${column}:${beyond}:'${day}')`, sameDay), undated };
}
