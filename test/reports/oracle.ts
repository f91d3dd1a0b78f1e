// The books as an accountant would keep them from what was done, in whole cents. It imports nothing of the product,
// and reads nothing from it.

const DAY_MS = 86_400_000;
const KINDS = ['INVOICE', 'CREDIT_NOTE', 'PAYMENT', 'REFUND', 'REVERSAL', 'WRITE_OFF', 'VOID'];

export const shiftDay = (day, count) => new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);
export const toCents = (amount) => Math.round(Number(amount) * 100) + 0;
export const total = (rows, field = 'cents') => rows.reduce((sum, row) => sum + row[field], 0);

function groupBy(rows, nameOf) {
  const groups = {};
  for (const row of rows) (groups[nameOf(row)] ??= []).push(row);
  return groups;
}

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, map(value)]));
const without = (object, isEmpty) =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => !isEmpty(value)));

/**
 * A journal line is `{ day, kind, customer, currency, cents, invoice, net }`. `invoice` is `{ dueOn }`, and is absent
 * for the customer's account. `net` is what the line does to revenue. `only` narrows a report to some lines.
 */
export function createOracle() {
  const journal = [];
  const upTo = (day, only = () => true) => journal.filter((line) => line.day <= day && only(line));
  const due = (invoice, day = '9999') => total(upTo(day, (line) => line.invoice === invoice));

  function age(lines, day) {
    const buckets = Array.from({ length: 5 }, () => [0, 0]);
    for (const invoice of new Set(lines.flatMap((line) => line.invoice ?? []))) {
      const late = invoice.dueOn ? (Date.parse(day) - Date.parse(invoice.dueOn)) / DAY_MS : 0;
      const bucket = buckets[[0, 30, 60, 90].filter((days) => late > days).length];
      bucket[0] += due(invoice, day);
      bucket[1] += Number(due(invoice, day) !== 0);
    }
    return { buckets, credit: total(lines.filter(({ invoice }) => !invoice)), balance: total(lines) };
  }

  return {
    journal,
    due,
    ageing: (day, only?) =>
      without(
        mapValues(
          groupBy(upTo(day, only), ({ currency }) => currency),
          (lines) => age(lines, day),
        ),
        ({ buckets, credit }) => credit === 0 && buckets.every(([, count]) => count === 0),
      ),
    /** By the value of a field. None is zero. */
    balances: (day, field, only?) =>
      without(
        mapValues(
          groupBy(upTo(day, only), (line) => line[field]),
          total,
        ),
        (cents) => cents === 0,
      ),
    /** By currency and kind. None is zero, and applications always are. */
    movements: (from, to) =>
      without(
        mapValues(
          groupBy(
            upTo(to, ({ day, kind }) => day >= from && KINDS.includes(kind)),
            (line) => `${line.currency} ${line.kind}`,
          ),
          total,
        ),
        (cents) => cents === 0,
      ),
    /** Net and tax, by currency and month. */
    revenue: (from, to) =>
      without(
        mapValues(
          groupBy(
            upTo(to, ({ day, net }) => day >= from && net),
            (line) => `${line.currency} ${line.day.slice(0, 7)}`,
          ),
          (lines) => [total(lines, 'net'), total(lines, 'tax')],
        ),
        ([net, tax]) => net === 0 && tax === 0,
      ),
  };
}
