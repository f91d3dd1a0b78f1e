import { distance } from 'fastest-levenshtein';
import { compactText, toCapitals, toNumberKey } from '../../domain/match-keys.js';
import type { CandidateInvoice } from './types.js';

/** A stretch of a line's text that could be an invoice or order number. It starts with a digit. */
export interface Reference {
  key: string;
  /** The letters just before it, and the same with the word before those: `A` and `FA` in `F A 12`. */
  prefixes: string[];
  /** As the payer wrote it, without and with the letters before it. */
  written: [bare: string, prefixed: string];
  /** Its runs of digits or letters, without leading zeros. */
  groups: string[];
  /** Those as one text. */
  groupKey: string;
  /** The numbers of its first and last run in the text. */
  from: number;
  to: number;
  /** True where it is a piece of something longer, such as a date or an amount. */
  partial: boolean;
  /** True where the words before it make it something else: a customer's or a contract's number, or an amount. */
  foreign: boolean;
}

/** How a text names an invoice, the surest way first. */
export type Naming = 'number' | 'order' | 'digits' | 'typo' | 'ending';

export interface Mention {
  how: Naming;
  reference: Reference;
}

const MAX_RUNS = 6;
const MAX_KEY_LENGTH = 40;
const MAX_REFERENCES = 600;
const INVOICE_WORD =
  /^(?:INV|INVOICES?|BILL|FACT|FAC|FACTURES?|FACTURAS?|FRA|FACTUUR|FACTUREN|RE|RG|RECHNUNG(?:EN)?|RECHNUNGSNR|RNR|NO?|NR|NUM|REF)$/;
const CURRENCY = /^ ?(?:[€£$]|(?:EUR|EUROS?|USD|GBP|CHF)\b)(?! ?\d)/;
const FOREIGN_WORD =
  /^(?:CUST|CUSTOMER|CLIENTE?|KD|KDNR|KUNDE|KUNDENNR|KUNDENNUMMER|KLANT|KLANTNR|DEBITEUR|ACCT?|ACCOUNT|CONTRACT|CONTRAT|CONTRATO|VERTRAG|TEL|PO|ORDER|COMMANDE|BESTELLUNG|PEDIDO|QUOTE|DEVIS|JOB|AUFTRAG|ANGEBOT|OFFERTE)$/;

export function findReferences(text: string): Reference[] {
  const folded = toCapitals(text);
  const runs = [...folded.matchAll(/\d+|\p{L}+/gu)].map(({ 0: run, index }) => ({
    run,
    start: index,
    end: index + run.length,
    isDigits: /\d/.test(run),
  }));
  const gapAfter = (index: number): string => folded.slice(runs[index]?.end ?? 0, runs[index + 1]?.start);
  const joinsDigits = (index: number): boolean =>
    Boolean(runs[index]?.isDigits && runs[index + 1]?.isDigits) && /^[-./,:_]$/.test(gapAfter(index));

  const references: Reference[] = [];
  for (const [from, first] of runs.entries()) {
    if (!first.isDigits) continue;
    const words = runs.slice(Math.max(0, from - 3), from).reverse();
    const stop = words.findIndex(({ isDigits }) => isDigits);
    const before = stop < 0 ? words : words.slice(0, stop);
    const prefixes = before.map((_, count) =>
      before
        .slice(0, count + 1)
        .reverse()
        .map(({ run }) => run)
        .join(''),
    );
    const label =
      before.find(({ run }, index) => index > 0 || !/^(?:NO?|NR|NUM|NUMBER)$/.test(run))?.run ?? '';
    const glued = before[0] && /^[-_/]?$/.test(gapAfter(from - 1)) && !INVOICE_WORD.test(before[0].run);
    const groups: string[] = [];
    let compact = '';
    for (let to = from; to < from + MAX_RUNS; to++) {
      const last = runs[to];
      if (!last || (to > from && /[,;+&]/.test(gapAfter(to - 1)))) break;
      compact += last.run;
      if (compact.length > MAX_KEY_LENGTH) break;
      groups.push(last.run.replace(/^0+(?=\d)/, ''));
      if (!last.isDigits && last.run.length > 4) continue;
      references.push({
        key: compact.replace(/^0+(?=\d)/, ''),
        prefixes,
        written: [
          folded.slice(first.start, last.end),
          folded.slice(before[0]?.start ?? first.start, last.end),
        ],
        groups: [...groups],
        groupKey: groups.join(),
        from,
        to,
        partial: joinsDigits(from - 1) || joinsDigits(to),
        foreign:
          Boolean(glued) ||
          FOREIGN_WORD.test(label) ||
          (to === from && CURRENCY.test(folded.slice(last.end, last.end + 10))),
      });
    }
  }
  // Where a long text has too many, the whole ones count.
  return references.length <= MAX_REFERENCES
    ? references
    : references
        .filter(({ partial }) => !partial)
        .sort((a, b) => a.groups.length - b.groups.length)
        .slice(0, MAX_REFERENCES);
}

interface NumberForm {
  key: string;
  prefix: string;
  groups: string[];
  groupKey: string;
}

const forms = new WeakMap<CandidateInvoice, { number: NumberForm | null; order: NumberForm | null }>();

function toForm(number: string | null): NumberForm | null {
  const key = toNumberKey(number);
  if (!number || !key) return null;
  const runs =
    toCapitals(number)
      .replace(/^\D+/, '')
      .match(/\d+|\p{L}+/gu) ?? [];
  const prefix = /^\D*/.exec(compactText(number))?.[0] ?? '';
  const groups = runs.map((run) => run.replace(/^0+(?=\d)/, ''));
  return { key, prefix, groups, groupKey: groups.join() };
}

function formsOf(invoice: CandidateInvoice): { number: NumberForm | null; order: NumberForm | null } {
  const known = forms.get(invoice) ?? {
    number: toForm(invoice.number),
    order: toForm(invoice.purchaseOrder),
  };
  forms.set(invoice, known);
  return known;
}

function hasPrefix({ prefixes, foreign }: Reference, { prefix }: NumberForm): boolean {
  return prefix === ''
    ? !foreign
    : prefixes.some(
        (letters) =>
          letters === prefix ||
          (INVOICE_WORD.test(letters.slice(0, -prefix.length)) && letters.endsWith(prefix)),
      );
}

/** The surest way in which the references name the invoice. */
export function findMention(
  references: readonly Reference[],
  invoice: CandidateInvoice,
): Mention | undefined {
  const { number, order } = formsOf(invoice);
  const isSame = (reference: Reference, form: NumberForm): boolean =>
    reference.key === form.key || (form.groups.length > 1 && reference.groupKey === form.groupKey);
  const isWhole = (reference: Reference, form: NumberForm): boolean =>
    isSame(reference, form) && hasPrefix(reference, form) && (!reference.partial || form.prefix !== '');
  const tests: [Naming, (reference: Reference) => boolean | null][] = [
    ['number', (it) => number && isWhole(it, number)],
    [
      'order',
      (it) =>
        order &&
        isSame(it, order) &&
        !it.partial &&
        (order.key.length >= 4 || (order.prefix !== '' && hasPrefix(it, order))),
    ],
    ['digits', (it) => number && isSame(it, number) && (it.key.length >= 4 || !(it.partial || it.foreign))],
    [
      'typo',
      (it) =>
        number &&
        !it.partial &&
        (hasPrefix(it, number) || !it.foreign) &&
        it.key.length >= (number.prefix && hasPrefix(it, number) ? 2 : 4) &&
        isOneTypoApart(it.key, number.key),
    ],
    [
      'ending',
      (it) =>
        number &&
        number.groups.length > 1 &&
        !it.foreign &&
        it.groups.length === 1 &&
        /\d{3}/.test(it.written[0]) &&
        it.key === number.groups.at(-1),
    ],
  ];
  for (const [how, test] of tests) {
    const reference = references.find(test);
    if (reference) return { how, reference };
  }
  return undefined;
}

/** What the payer wrote for the invoice, with its prefix where that is there. */
export function toWritten({ how, reference }: Mention, invoice: CandidateInvoice): string {
  const form = formsOf(invoice)[how === 'order' ? 'order' : 'number'];
  return reference.written[form?.prefix && hasPrefix(reference, form) ? 1 : 0];
}

/** True for a number that is unlikely to be in a text by chance. */
export function isDistinctive({ how, reference }: Mention, invoice: CandidateInvoice): boolean {
  if (how === 'number' && formsOf(invoice).number?.prefix) return true;
  if (reference.partial || (reference.foreign && how !== 'order')) return false;
  const labelled = reference.prefixes.some((word) => INVOICE_WORD.test(word));
  return labelled || (reference.key.length >= 4 && !/^(?:19|20)\d\d$/.test(reference.key));
}

/** True where the text calls it an invoice's number, or writes it with the prefix that this invoice has. */
export function looksLikeNumber(reference: Reference, invoice: CandidateInvoice): boolean {
  const { number } = formsOf(invoice);
  if (number?.prefix && hasPrefix(reference, number)) return true;
  return !reference.foreign && reference.prefixes.some((word) => INVOICE_WORD.test(word));
}

export function overlap(a: Reference, b: Reference): boolean {
  return a.from <= b.to && b.from <= a.to;
}

/** One character wrong, missing or added, or two neighbours swapped. */
export function isOneTypoApart(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  const edits = distance(a, b);
  if (edits !== 2 || a.length !== b.length) return edits === 1;
  const at = [...a].findIndex((character, index) => character !== b[index]);
  return a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
}
