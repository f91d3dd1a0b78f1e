import { deriveDueChanges, type DueTerms } from '../../../domain/ageing.js';
import type { Day } from '../../../domain/day.js';
import type { Entry, InferDay } from '../../../domain/entries.js';
import { compareText } from '../../../domain/order.js';
import { insertRows, isIn, query, run, select } from '../../query.js';
import type { Row } from '../../tables.js';
import { encodeText, groupBy } from '../values.js';
import { toEntryRow } from '../rows/entry.js';
import { updateSums } from '../sums/write.js';
import { areSameRows, type Writing } from './writing.js';

/** An invoice or an account, as far as its entries go. */
export interface Book {
  origin: string;
  /** The likeliest day for a movement that has none and is met for the first time. Null where nothing tells. */
  evidence: Day | null;
  invoice?: DueTerms;
  derive(inferDay: InferDay): Entry[];
}

/** Derives each book's entries, and replaces the stored ones where they differ. The sums follow. */
export async function saveEntries(writing: Writing, books: readonly Book[]): Promise<void> {
  if (books.length === 0) return;
  const { indexId, backend } = writing;
  const origins = books.map(({ origin }) => origin);
  const storedDays = byOrigin(
    await select(
      writing,
      query
        .selectFrom('inferred_days')
        .selectAll()
        .where('backend', '=', backend)
        .where(isIn(writing, 'origin', origins)),
    ),
    (row) => row.movement,
  );
  const storedEntries = byOrigin(
    await select(
      writing,
      query
        .selectFrom('entries')
        .selectAll()
        .where('index_id', '=', indexId)
        .where(isIn(writing, 'origin', origins)),
    ),
    (row) => row.key,
  );
  const derived = books.map((book) => derive(writing, book, storedDays.get(book.origin) ?? []));

  const redated = derived.filter(({ origin, days }) => !areSameRows(days, storedDays.get(origin)));
  const oldDays = redated.flatMap(({ origin }) => (storedDays.has(origin) ? origin : []));
  if (oldDays.length > 0)
    await run(
      writing,
      query
        .deleteFrom('inferred_days')
        .where('backend', '=', backend)
        .where(isIn(writing, 'origin', oldDays)),
    );
  await insertRows(
    writing,
    'inferred_days',
    redated.flatMap(({ days }) => days),
  );

  const changed = derived.filter(({ origin, entries }) => !areSameRows(entries, storedEntries.get(origin)));
  const replaced = changed.flatMap(({ origin }) => (storedEntries.has(origin) ? origin : []));
  if (replaced.length > 0)
    await run(
      writing,
      query
        .deleteFrom('entries')
        .where('index_id', '=', indexId)
        .where(isIn(writing, 'origin', replaced)),
    );
  const added = changed.flatMap(({ entries }) => entries);
  await insertRows(writing, 'entries', added);
  await updateSums(
    writing,
    added,
    replaced.flatMap((origin) => storedEntries.get(origin) ?? []),
  );
}

/** A day that was inferred once stays for as long as its movement does, so that a past report does not move. */
function derive(
  writing: Writing,
  book: Book,
  storedDays: readonly Row<'inferred_days'>[],
): { origin: string; entries: Row<'entries'>[]; days: Row<'inferred_days'>[] } {
  const { origin } = book;
  const days = new Map<string, Row<'inferred_days'>>();
  const entries = book.derive((key, earliest) => {
    const movement = encodeText(key);
    const kept = storedDays.find((row) => row.movement === movement)?.day;
    const likeliest = kept ?? book.evidence ?? earliest ?? writing.dayAt(Date.now());
    const day = earliest !== null && earliest > likeliest ? earliest : likeliest;
    days.set(movement, { backend: writing.backend, origin, movement, day });
    return day;
  });
  const distinct = [...new Map(entries.map((entry) => [entry.key, entry])).values()];
  const due = deriveDueChanges(distinct, book.invoice);
  const rows = distinct.map((entry) => toEntryRow(writing.indexId, origin, entry, due.get(entry)));
  return {
    origin,
    entries: rows.sort((a, b) => compareText(a.key, b.key)),
    days: [...days.values()].sort((a, b) => compareText(a.movement, b.movement)),
  };
}

function byOrigin<T extends { origin: string }>(rows: T[], orderBy: (row: T) => string): Map<string, T[]> {
  return groupBy(
    rows.sort((a, b) => compareText(orderBy(a), orderBy(b))),
    ({ origin }) => origin,
  );
}
