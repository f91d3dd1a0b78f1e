import { daysBetween } from '../../domain/day.js';
import { minorDigits } from '../../domain/money.js';
import { isClearlyNamed, isNamed, isPayers, toUnits, type Evidence } from './evidence.js';
import type { PayerLink } from './payers.js';
import { overlap, type Naming } from './references.js';
import { customerId, invoiceId, type BookedPayment, type IncomingLine } from './types.js';

/** How the line's amount compares with what is due. `entered` is a payment that someone has recorded already. */
export type Fit = 'exact' | 'charges' | 'part' | 'over' | 'entered';

/** One way to account for a line. */
export interface Proposal {
  invoices: Evidence[];
  fit: Fit;
  payments: BookedPayment[];
  score: number;
}

const NAMING_SCORES: Record<Naming, number> = { number: 50, order: 38, digits: 36, typo: 24, ending: 22 };
const CHANCE_SCORE = 10;
const PAYER_SCORES: Record<PayerLink, number> = { account: 34, name: 30, similar: 20, none: 0, other: -25 };
const FIT_SCORES: Record<Fit, number> = { entered: 48, exact: 40, charges: 22, part: 5, over: 0 };
const UNEXPLAINED_PENALTY = 20;
const MAX_COMBINED = 12;
const MAX_SUMS = 5;
/** A payment that was entered this many days before the booking may be the same money. */
export const DAYS_BEFORE = 10;
export const DAYS_AFTER = 60;

/** Every plausible reading of the line, best first. */
export function propose(
  line: IncomingLine,
  evidence: readonly Evidence[],
  payments: readonly BookedPayment[],
): Proposal[] {
  const amount = toUnits(line.amount);
  const open = evidence.filter(({ due }) => due > 0n).sort((a, b) => weigh(b) - weigh(a) || compareAge(a, b));
  const mentioned = open.filter(({ mention }) => mention);
  const owed = open.filter((it) => isPayers(it) || it.payer === 'similar').sort(compareAge);
  const clear = evidence.filter(isClearlyNamed);
  const proposals = new Map<string, Proposal>();

  function add(invoices: Evidence[], entered: BookedPayment[] = []): void {
    const fit = entered.length > 0 ? 'entered' : toFit(line, amount, invoices);
    // Each invoice must get something.
    if (fit !== 'entered' && (invoices.length === 0 || sumDue(invoices.slice(0, -1)) >= amount)) return;
    const key = [
      ...invoices.map(({ invoice }) => invoiceId(invoice)).sort(),
      ...entered.map(invoiceId),
    ].join();
    if (!proposals.has(key)) proposals.set(key, scored(line, { invoices, fit, payments: entered }, clear));
  }

  for (const it of open) {
    const fit = toFit(line, amount, [it]);
    const isStrong = isPayers(it)
      ? it.mention !== undefined || fit === 'charges'
      : isNamed(it) && it.distinctive;
    if (fit === 'exact' || isStrong || (it.mention && fit === 'charges')) add([it]);
  }
  const inTextOrder = (list: Evidence[]): Evidence[] =>
    list.sort((a, b) => (a.mention?.reference.from ?? Infinity) - (b.mention?.reference.from ?? Infinity));
  add(inTextOrder(withoutOverlaps(open.filter(isClearlyNamed))));
  add(inTextOrder(withoutOverlaps(mentioned.filter((it) => isNamed(it) && it.distinctive))));
  for (const pool of [mentioned, [...new Set([...mentioned.filter(isPayers), ...owed])]]) {
    for (const invoices of findSums(pool.slice(0, MAX_COMBINED), amount)) add(inTextOrder(invoices));
  }
  // A payer who names nothing mostly pays the oldest first.
  let total = 0n;
  const reached = owed.findIndex(({ due }) => (total += due) >= amount);
  if (total === amount || !mentioned.some(isPayers)) add(reached < 0 ? owed : owed.slice(0, reached + 1));

  for (const entered of findEntered(amount, evidence, payments)) {
    const paid = new Set(
      entered.flatMap(({ backend, invoiceKeys }) => invoiceKeys.map((key) => invoiceId({ backend, key }))),
    );
    add(
      evidence.filter(({ invoice }) => paid.has(invoiceId(invoice))),
      entered,
    );
  }
  return [...proposals.values()].filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
}

export function sumDue(invoices: readonly Evidence[]): bigint {
  return invoices.reduce((total, { due }) => total + due, 0n);
}

function compareAge({ invoice: a }: Evidence, { invoice: b }: Evidence): number {
  return (a.issuedOn ?? '').localeCompare(b.issuedOn ?? '') || invoiceId(a).localeCompare(invoiceId(b));
}

/** Banks on the way take a few percent at most, and no more than about 50 euros or dollars. */
function toFit({ currency }: IncomingLine, amount: bigint, invoices: readonly Evidence[]): Fit {
  const due = sumDue(invoices);
  if (amount >= due) return amount === due ? 'exact' : 'over';
  const most = toUnits(minorDigits(currency) === 0 ? '5000' : '50');
  return due - amount <= most && (due - amount) * 20n <= due ? 'charges' : 'part';
}

function weigh(evidence: Evidence): number {
  const { mention, distinctive, payer } = evidence;
  const byChance = isNamed(evidence) && !distinctive;
  const naming = mention ? (byChance ? CHANCE_SCORE : NAMING_SCORES[mention.how]) : 0;
  return naming + PAYER_SCORES[payer];
}

function scored(line: IncomingLine, proposal: Omit<Proposal, 'score'>, clear: readonly Evidence[]): Proposal {
  const { invoices, fit, payments } = proposal;
  const weights = invoices.map(
    (it) => weigh(it) - ((it.invoice.issuedOn ?? '') > line.bookedOn && !it.mention ? 15 : 0),
  );
  // A payment on invoices that the line does not name is known by its customer alone.
  const mean = weights.length > 0 ? weights.reduce((a, b) => a + b) / weights.length : PAYER_SCORES.name;
  const guessed = invoices.length > 1 ? invoices.filter((it) => !isNamed(it)).length : 0;
  const isLate = payments.some(({ paidOn }) => Math.abs(daysBetween(line.bookedOn, paidOn)) > DAYS_BEFORE);
  const unexplained = Math.min(2, findUnexplained(invoices, clear).length);
  const score = mean + FIT_SCORES[fit] - 4 * guessed - UNEXPLAINED_PENALTY * unexplained - (isLate ? 20 : 0);
  return { ...proposal, score };
}

/** The invoices that the text clearly names, in words that none of `invoices` accounts for. */
export function findUnexplained(invoices: readonly Evidence[], clear: readonly Evidence[]): Evidence[] {
  return clear.filter((named) => !invoices.some((it) => it === named || shareWords(it, named)));
}

function shareWords({ mention: a }: Evidence, { mention: b }: Evidence): boolean {
  return a !== undefined && b !== undefined && overlap(a.reference, b.reference);
}

/** One number names one invoice, but one order may have been billed in several. */
function canCombine(a: Evidence, b: Evidence): boolean {
  return !shareWords(a, b) || (a.mention?.how === 'order' && b.mention?.how === 'order');
}

function withoutOverlaps(list: readonly Evidence[]): Evidence[] {
  const kept: Evidence[] = [];
  for (const it of list) if (kept.every((other) => canCombine(it, other))) kept.push(it);
  return kept;
}

/** The first few sets of two or more invoices whose balances give the amount. */
function findSums(pool: readonly Evidence[], amount: bigint): Evidence[][] {
  const found: Evidence[][] = [];
  function extend(chosen: Evidence[], from: number, left: bigint): void {
    if (left === 0n && chosen.length > 1) found.push(chosen);
    for (let index = from; index < pool.length && found.length < MAX_SUMS; index++) {
      const next = pool[index];
      if (!next || next.due > left || !chosen.every((it) => canCombine(it, next))) continue;
      extend([...chosen, next], index + 1, left - next.due);
    }
  }
  extend([], 0, amount);
  return found;
}

/** Payments of the line's amount: single ones, or those of the named invoices together. */
function findEntered(
  amount: bigint,
  evidence: readonly Evidence[],
  payments: readonly BookedPayment[],
): BookedPayment[][] {
  const named = evidence.filter((it) => it.mention && (it.distinctive || isPayers(it)));
  const isOnNamed = ({ backend, invoiceKeys }: BookedPayment): boolean =>
    named.some(({ invoice }) => invoice.backend === backend && invoiceKeys.includes(invoice.key));
  const strangers = new Set(
    evidence
      .filter((it) => !isPayers(it) && it.payer !== 'similar')
      .map(({ invoice }) => customerId(invoice)),
  );
  const singles = payments.filter(
    (payment) =>
      toUnits(payment.amount) === amount && (isOnNamed(payment) || !strangers.has(customerId(payment))),
  );
  const onNamed = payments.filter(isOnNamed);
  const together =
    onNamed.length > 1 && onNamed.reduce((total, it) => total + toUnits(it.amount), 0n) === amount;
  return [...singles.map((payment) => [payment]), ...(together ? [onNamed] : [])];
}
