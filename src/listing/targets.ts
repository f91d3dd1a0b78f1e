import type { Backend } from '../connectors/backend.js';
import { findBackend, locate, type Access } from '../connectors/locate.js';
import { addDays, today, type Day } from '../domain/day.js';
import type { Decimal } from '../domain/decimal.js';
import { GatewayError } from '../domain/errors.js';
import type { AmountRange, DayRange, SourceFilter } from '../domain/filter.js';
import type { InvoiceKind, InvoiceStatus, PaymentStatus } from '../domain/invoice.js';
import { isCurrencyCode } from '../domain/money.js';
import { maySeeBackend, visibleCustomerKeys, visibleStatuses } from '../domain/viewer.js';
import type { CallContext } from '../upstream/call-context.js';
import { createLiveSource } from './live-source.js';
import type { IndexSource, Source } from './source.js';

/** What a listing needs of the request that it serves. */
export interface Reader extends Access {
  /** `indexOnly` says that the backend itself will not be read with it. */
  calls(backend: Backend, indexOnly?: boolean): CallContext;
  indexOf(backend: Backend): IndexSource | undefined;
}

export type Maybe<T> = T | null | undefined;
export type RangeInput = Maybe<{ from?: Maybe<Day>; to?: Maybe<Day> }>;
type AmountsInput = Maybe<{ min?: Maybe<Decimal>; max?: Maybe<Decimal> }>;

/** A filter as callers give it. */
export interface ListFilter {
  backends?: Maybe<readonly string[]>;
  customers?: Maybe<readonly string[]>;
  statuses?: Maybe<readonly InvoiceStatus[]>;
  paymentStatuses?: Maybe<readonly PaymentStatus[]>;
  total?: AmountsInput;
  amountDue?: AmountsInput;
  kinds?: Maybe<readonly InvoiceKind[]>;
  currencies?: Maybe<readonly string[]>;
  overdue?: Maybe<boolean>;
  issuedOn?: RangeInput;
  dueOn?: RangeInput;
  numberContains?: Maybe<string>;
  search?: Maybe<string>;
}

/** One backend's share of a listing. */
export interface Target {
  backend: Backend;
  source: Source;
  /** Null where nothing can match. It may cost a call, for the backend's time zone. */
  filter: () => Promise<SourceFilter | null>;
}

export function requireBackend(access: Access, id: string): Backend {
  const backend = findBackend(access, id);
  if (backend) return backend;
  const known = selectBackends(access, null).map((each) => each.id);
  throw new GatewayError(
    'BAD_USER_INPUT',
    `There is no backend ${JSON.stringify(id)}. There are: ${known.join(', ')}.`,
  );
}

export function selectBackends(access: Access, ids: Maybe<readonly string[]>): Backend[] {
  for (const id of ids ?? []) requireBackend(access, id);
  return [...access.backends.values()].filter(
    ({ id }) => maySeeBackend(access.viewer, id) && (ids?.includes(id) ?? true),
  );
}

/** The backends to ask, each with the customers that were asked for and may be seen there. Undefined stands for all. */
export function selectCustomers(
  access: Access,
  filter: Pick<ListFilter, 'backends' | 'customers'>,
): { backend: Backend; customerKeys: readonly string[] | undefined }[] {
  const customers = filter.customers?.flatMap((id) => locate(access, id, 'Customer') ?? []);
  return selectBackends(access, filter.backends).flatMap((backend) => {
    const asked = customers?.filter((customer) => customer.backend === backend).map(({ key }) => key);
    if (asked?.length === 0) return [];
    const visible = visibleCustomerKeys(access.viewer, backend.id, asked && [...new Set(asked)]);
    return { backend, customerKeys: visible?.filter((key) => backend.connector.isKey('Customer', key)) };
  });
}

/** The backends to ask, each with the filter narrowed to what the viewer may see there. */
export function targetsOf(reader: Reader, filter: ListFilter, live: boolean): Target[] {
  const common = commonFilter(filter);
  return selectCustomers(reader, filter).map(({ backend, customerKeys }) => {
    return {
      backend,
      source: (live ? undefined : reader.indexOf(backend)) ?? createLiveSource(backend),
      async filter(): Promise<SourceFilter | null> {
        const own = { ...common, customerKeys, statuses: visibleStatuses(reader.viewer, common.statuses) };
        const is = filter.overdue;
        const whole = typeof is === 'boolean' ? withOverdue(own, is, await todayAt(reader, backend)) : own;
        return canMatch(whole) ? whole : null;
      },
    };
  });
}

export async function todayAt(reader: Pick<Reader, 'calls' | 'indexOf'>, backend: Backend): Promise<Day> {
  // A time zone is a setting, and no record.
  const context = reader.calls(backend, true);
  return context.once('gateway:today', async () =>
    today((await reader.indexOf(backend)?.timeZone?.()) ?? (await backend.connector.timeZone(context))),
  );
}

export function parseCurrencies(codes: Maybe<readonly string[]>): string[] | undefined {
  const currencies = codes?.map((code) => code.trim().toUpperCase());
  const wrong = currencies?.find((code) => !isCurrencyCode(code));
  if (wrong !== undefined) {
    throw new GatewayError(
      'BAD_USER_INPUT',
      `${JSON.stringify(wrong)} is no currency code. Use ISO 4217, such as EUR.`,
    );
  }
  return currencies && [...new Set(currencies)];
}

function commonFilter(filter: ListFilter): SourceFilter {
  return {
    statuses: filter.statuses ?? undefined,
    paymentStatuses: filter.paymentStatuses ?? undefined,
    total: amountsOf(filter.total),
    amountDue: amountsOf(filter.amountDue),
    kinds: filter.kinds ?? undefined,
    currencies: parseCurrencies(filter.currencies),
    issuedOn: rangeOf(filter.issuedOn),
    dueOn: rangeOf(filter.dueOn),
    numberContains: filter.numberContains || undefined,
    search: filter.search ? { text: filter.search } : undefined,
  };
}

function amountsOf(range: AmountsInput): AmountRange | undefined {
  return range?.min || range?.max ? { min: range.min ?? undefined, max: range.max ?? undefined } : undefined;
}

export function rangeOf(range: RangeInput): DayRange | undefined {
  return range?.from || range?.to ? { from: range.from ?? undefined, to: range.to ?? undefined } : undefined;
}

export function onlyOpen(filter: SourceFilter): SourceFilter {
  return { ...filter, statuses: (filter.statuses?.includes('OPEN') ?? true) ? ['OPEN'] : [] };
}

function withOverdue(filter: SourceFilter, is: boolean, day: Day): SourceFilter {
  const overdue = { is, today: day };
  if (!is) return { ...filter, overdue };
  const yesterday = addDays(day, -1);
  const to = filter.dueOn?.to && filter.dueOn.to < yesterday ? filter.dueOn.to : yesterday;
  return { ...onlyOpen(filter), overdue, dueOn: { from: filter.dueOn?.from, to } };
}

export function canMatch({
  customerKeys,
  statuses,
  paymentStatuses,
  kinds,
  currencies,
  issuedOn,
  dueOn,
}: SourceFilter): boolean {
  const backwards = [issuedOn, dueOn].some((range) => range?.from && range.to && range.from > range.to);
  return (
    !backwards &&
    [customerKeys, statuses, paymentStatuses, kinds, currencies].every((list) => list?.length !== 0)
  );
}
