import type { Day } from './day.js';
import { add, negate, sign, type Decimal } from './decimal.js';
import type { Entry } from './entries.js';
import { splitByDueDate, type InvoiceWith, type Receivable } from './invoice.js';
import { compareText } from './order.js';

/** In the place of a due date, for credit that no open invoice holds. */
export const UNAPPLIED = 'unapplied';

/** Marks what a backend still shows as due on an invoice that it has closed. It is owed, but is on no open invoice. */
export const CLOSED = 'closed';

/** An amount that falls due on one day, or a change to one. */
export interface DueAmount {
  /** A day, {@link UNAPPLIED}, or empty where the invoice has no due date. */
  dueOn: string;
  /** For a retained part, the due date of the rest: an invoice counts once in a bucket that holds both. Else empty or {@link CLOSED}. */
  restDueOn: string;
  amount: Decimal;
  /** How many open invoices. */
  count: number;
}

export type DueTerms = InvoiceWith<'status' | 'totals'>;

export function toDueAmounts(receivable: Pick<Receivable, 'dueOn' | 'amount' | 'retention'>): DueAmount[] {
  return splitByDueDate(receivable).map(({ dueOn, amount }, part) => ({
    dueOn: dueOn ?? '',
    restDueOn: part === 0 ? '' : (receivable.dueOn ?? ''),
    amount,
    count: 1,
  }));
}

/**
 * How the entries of one invoice or account change what is due. Summed up to the end of any day, the changes give
 * that day's ageing. All of a day's changes to the invoice are on one of that day's entries.
 */
export function deriveDueChanges(entries: readonly Entry[], invoice?: DueTerms): Map<Entry, DueAmount[]> {
  const changes = new Map<Entry, DueAmount[]>();
  for (const entry of entries) if (entry.invoiceKey === null) changes.set(entry, [toCredit(entry.amount)]);
  if (!invoice) return changes;

  const days = listDayEnds(entries.filter(({ invoiceKey }) => invoiceKey !== null));
  const issuedOn = entries.find(({ key }) => key === 'issue')?.day ?? '';
  const isCreditNote = sign(invoice.totals.total.amount) < 0;
  let before: DueAmount[] = [];
  for (const [n, { entry, day, balance }] of days.entries()) {
    const isCredit =
      day < issuedOn || (sign(balance) < 0 && !staysOpen(days.slice(n), invoice, isCreditNote));
    let after =
      sign(balance) === 0
        ? []
        : isCredit
          ? [toCredit(balance)]
          : toDueAmounts({ dueOn: invoice.dueOn, retention: invoice.retention, amount: balance });
    if (n === days.length - 1 && !isCredit && invoice.status !== 'OPEN')
      after =
        sign(balance) === 0
          ? []
          : [{ dueOn: invoice.dueOn ?? '', restDueOn: CLOSED, amount: balance, count: 1 }];
    changes.set(entry, subtractDue(after, before));
    before = after;
  }
  return changes;
}

interface DayEnd {
  day: Day;
  /** The day's last entry. */
  entry: Entry;
  balance: Decimal;
  hasApplication: boolean;
}

function listDayEnds(entries: readonly Entry[]): DayEnd[] {
  const days = new Map<Day, DayEnd>();
  let balance = '0';
  for (const entry of entries.toSorted((a, b) => compareText(a.day, b.day) || compareText(a.key, b.key))) {
    const { day } = entry;
    balance = add(balance, entry.amount);
    const hasApplication = entry.kind === 'APPLICATION' || days.get(day)?.hasApplication === true;
    days.set(day, { day, entry, balance, hasApplication });
  }
  return [...days.values()];
}

/**
 * Whether an invoice with a negative balance on the first of these days was open then. Some backends close an
 * overpaid invoice, and others leave it open until the excess is turned into credit. None tells a past status, so
 * this goes by how the negative balance ended.
 */
function staysOpen(days: readonly DayEnd[], { status }: DueTerms, isCreditNote: boolean): boolean {
  const end = days.find(({ balance }) => sign(balance) >= 0);
  return end ? isCreditNote || end.hasApplication : status === 'OPEN';
}

function toCredit(amount: Decimal): DueAmount {
  return { dueOn: UNAPPLIED, restDueOn: '', amount, count: 0 };
}

function subtractDue(after: readonly DueAmount[], before: readonly DueAmount[]): DueAmount[] {
  const changes = after.map((due) => ({ ...due }));
  for (const old of before) {
    const same = changes.find(({ dueOn, restDueOn }) => dueOn === old.dueOn && restDueOn === old.restDueOn);
    const change = same ?? { ...old, amount: '0', count: 0 };
    change.amount = add(change.amount, negate(old.amount));
    change.count -= old.count;
    if (!same) changes.push(change);
  }
  return changes.filter(({ amount, count }) => count !== 0 || sign(amount) !== 0);
}
