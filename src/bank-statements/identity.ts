import { createHash } from 'node:crypto';
import type { BankTransaction } from '../domain/bank-transaction.js';
import { compactText, toNameWords } from '../domain/match-keys.js';
import type { BankLine } from '../store/bank/types.js';

/** How many lines of one day and amount are compared with another one by one. */
const MAX_COMPARED = 50;

type Line = BankTransaction & { format: string };

/** A line of a file: one that is stored already, or a new one. */
export type Identified = { id: string; isNew: false } | { id: string; isNew: true; line: BankLine };

export function hashId(prefix: string, text: string): string {
  return `${prefix}_${createHash('sha256').update(text).digest('hex').slice(0, 24)}`;
}

/**
 * Pairs a file's lines with the stored ones, all of one day, amount and currency. Each stored line pairs once, so
 * two equal transfers stay two, however often and in whatever format they are imported.
 */
export function identifyLines(lines: readonly Line[], stored: readonly BankLine[]): Identified[] {
  const paired = new Map<Line, BankLine>();
  const free = new Set(stored);

  function pair(keyOf: (line: Line) => string | null, accepts: (line: Line, other: Line) => boolean): void {
    if (free.size === 0) return;
    const waiting = new Map<string | null, Set<BankLine>>();
    for (const other of free)
      waiting.set(keyOf(other), (waiting.get(keyOf(other)) ?? new Set<BankLine>()).add(other));
    waiting.delete(null);
    for (const line of lines) {
      const others = paired.has(line) ? undefined : waiting.get(keyOf(line));
      const twin = others && findSome(others, (other) => isSameAccount(line, other) && accepts(line, other));
      if (!twin) continue;
      paired.set(line, twin);
      others.delete(twin);
      free.delete(twin);
    }
  }

  pair(
    (line) => `${line.bankReference} ${toContent(line)}`,
    () => true,
  );
  // MT940's references need not be unique, and are not enough alone.
  pair(
    (line) => line.bankReference,
    (a, b) => !(a.format === 'MT940' && b.format === 'MT940') && mayBeSamePayer(a, b),
  );
  pair(toContent, (a, b) => !haveOtherReferences(a, b));
  pair(
    () => '',
    (a, b) => mayBeReworded(a, b) && mayBeSamePayer(a, b) && saysTheSame(a, b),
  );

  const taken = new Set(stored.map(({ id }) => id));
  const counts = new Map<string, number>();
  return lines.map((line): Identified => {
    const twin = paired.get(line);
    if (twin) return { id: twin.id, isNew: false };
    // The id follows from the line, so that its payments get the same keys in a store that was restored.
    const text = JSON.stringify([
      line.account,
      line.bookedOn,
      line.amount,
      line.currency,
      line.bankReference,
      toContent(line),
    ]);
    let id: string;
    do id = hashId('bl', text + counts.set(text, (counts.get(text) ?? 0) + 1).get(text));
    while (taken.has(id));
    const similar = findSome(
      free,
      (other) =>
        isSameAccount(line, other) &&
        mayBeSamePayer(line, other) &&
        (line.format !== other.format || toContent(line) === toContent(other)),
    );
    return { id, isNew: true, line: { ...line, id, similarTo: similar?.id ?? null, ignored: false } };
  });
}

function findSome<T>(items: Iterable<T>, test: (item: T) => boolean): T | undefined {
  let count = 0;
  for (const item of items) {
    if (test(item)) return item;
    if (++count >= MAX_COMPARED) break;
  }
  return undefined;
}

/** Letters outside ASCII are left out, as they depend on the encoding in which the file was read. */
function toContent({ payerName, text }: Line): string {
  return `${payerName ?? ''}|${text ?? ''}`.replace(/[^a-z\d|]/gi, '').toUpperCase();
}

/** One format gives an IBAN, another the local number, and many a CSV file none. */
function isSameAccount({ account: a }: Line, { account: b }: Line): boolean {
  if (!a || !b || a === b) return true;
  if ([a, b].every((account) => /^[A-Z]{2}\d{2}/.test(account))) return false;
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  return long.includes(short.replace(/^0+/, '')) || long.endsWith(short.slice(-6));
}

function haveOtherReferences(a: Line, b: Line): boolean {
  const sameFamily = a.format.slice(0, 4) === b.format.slice(0, 4);
  return (
    sameFamily && a.bankReference !== null && b.bankReference !== null && a.bankReference !== b.bankReference
  );
}

function mayBeReworded(a: Line, b: Line): boolean {
  return a.format !== b.format && !haveOtherReferences(a, b);
}

export function mayBeSamePayer(a: BankTransaction, b: BankTransaction): boolean {
  if (a.payerAccount && b.payerAccount && a.payerAccount.length === b.payerAccount.length) {
    return a.payerAccount === b.payerAccount;
  }
  const [x = '', y = ''] = [a, b].map(({ payerName }) => toNameWords(payerName ?? '').join(''));
  return x.includes(y) || y.includes(x);
}

/** One's text is among the other's words: formats add their own remarks, and some put the payer in the text. */
function saysTheSame(a: Line, b: Line): boolean {
  const holds = (outer: Line, inner: Line): boolean => {
    const words = (text: string): string[] =>
      text
        .split(/[^\p{L}\d]+/u)
        .map(compactText)
        .filter(Boolean);
    const said = new Set(words(`${outer.payerName ?? ''} ${outer.text ?? ''}`));
    return inner.text !== null && words(inner.text).every((word) => said.has(word));
  };
  return toContent(a) === toContent(b) || holds(a, b) || holds(b, a);
}
