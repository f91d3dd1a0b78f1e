import { dayAt, instantAt, isTimeZone, type Day } from '../../../domain/day.js';
import type { Decimal } from '../../../domain/decimal.js';
import { BackendError } from '../../../domain/errors.js';
import { money, type Money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Host } from '../../connector.js';
import type { Row } from '../../rows.js';
import { Api, REFERENCE_TTL_MS } from '../api.js';
import { invoicePath, transactionPath, type TransactionKind } from '../mappers/keys.js';
import { withoutMark } from '../../labels.js';
import type { Settings } from '../settings.js';
import { having, parse, type Wire } from '../wire.js';

export type ChoiceList = 'address_types' | 'account_types' | 'account_statuses';

/** One Sonar installation: its settings, and the reads that several fields share. */
export class Instance {
  readonly api: Api;
  readonly currency: string;

  constructor(
    readonly settings: Settings,
    readonly host: Host,
  ) {
    this.api = new Api(host, settings);
    this.currency = settings.currency;
  }

  money(amount: Decimal): Money {
    return money(amount, this.settings.currency);
  }

  optionalMoney(amount: Decimal | null): Money | null {
    return amount === null ? null : this.money(amount);
  }

  async timeZone(context: CallContext): Promise<string> {
    if (this.settings.timeZone) return this.settings.timeZone;
    return this.host.cached('time zone', REFERENCE_TTL_MS, async () => {
      const { timezone } = await this.api.get('/system/application', context);
      if (typeof timezone === 'string' && isTimeZone(timezone)) return timezone;
      const message = 'Sonar names no known time zone. Set timeZone in the configuration.';
      throw new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
    });
  }

  /** The day of a transaction, whose time has no offset. */
  async toDay(time: string | null, context: CallContext): Promise<Day | null> {
    return (await this.dayReader(context))(time);
  }

  async dayReader(context: CallContext): Promise<(time: string | null) => Day | null> {
    const zone = this.settings.utcTransactionTimes ? await this.timeZone(context) : undefined;
    return (time) => {
      // Exact midnight is taken for a day that someone entered, which no zone should move.
      const instant =
        zone && time && time.length > 10 && !time.endsWith(' 00:00:00') && instantAt(time, 'UTC');
      return instant ? dayAt(instant.getTime(), zone) : (time?.slice(0, 10) ?? null);
    };
  }

  services(context: CallContext): Promise<Row[]> {
    return this.host.cached('services', REFERENCE_TTL_MS, () => this.api.list('/system/services', context));
  }

  choices(list: ChoiceList, context: CallContext): Promise<Wire<'choice'>[]> {
    return this.host.cached(list, REFERENCE_TTL_MS, async () =>
      oldestFirst((await this.api.list(`/system/${list}`, context)).map((row) => parse('choice', row))),
    );
  }

  /** A charge with no description of its own goes by its service's name. */
  async describe(charge: Wire<'debit' | 'discount'>, context: CallContext): Promise<string | null> {
    if (charge.description !== null || charge.service_id === null) return withoutMark(charge.description);
    const service = (await this.services(context)).find(having('id', charge.service_id));
    return service ? parse('service', service).name : null;
  }

  /** All of an account's, read once for all its invoices. */
  transactions(account: string, kind: TransactionKind, context: CallContext): Promise<Row[]> {
    const path = transactionPath(account, kind);
    return context.once(path, () => this.api.list(path, context));
  }

  /** The same, checked, and the oldest first. */
  records<K extends TransactionKind>(account: string, kind: K, context: CallContext): Promise<Wire<K>[]> {
    return context.once(`${kind}s of ${account}`, async () =>
      oldestFirst((await this.transactions(account, kind, context)).map((row) => parse(kind, row))),
    );
  }

  /** One that another record names. Where the list lacks it, the list is older than that record. */
  async transaction<K extends TransactionKind>(
    account: string,
    kind: K,
    id: string,
    context: CallContext,
  ): Promise<Wire<K>> {
    const listed = (await this.transactions(account, kind, context)).find(having('id', id));
    return parse(kind, listed ?? (await this.api.get(transactionPath(account, kind, id), context)));
  }

  /** An invoice's own list. Its debits may lack their descriptions and quantities. */
  invoiceRecords<K extends 'debit' | 'credit'>(
    key: string,
    kind: K,
    context: CallContext,
  ): Promise<Wire<K>[]> {
    const path = invoicePath(key, `/${kind}s`);
    return context.once(path, async () => {
      const rows = await this.api.list(path, context);
      // No debits would read as a total of zero.
      if (kind === 'debit' && rows.length === 0) await this.api.requireWorkingLists(context);
      return oldestFirst(rows.map((row) => parse(kind, row)));
    });
  }
}

/** Sonar promises no order. */
export function oldestFirst<T extends { id: string }>(records: readonly T[]): T[] {
  return records.toSorted((a, b) => Number(a.id) - Number(b.id));
}
