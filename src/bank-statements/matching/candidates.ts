import { addDays, daysBetween } from '../../domain/day.js';
import type { CandidateReader } from '../../store/bank/candidates.js';
import { toPayerKeys } from './payers.js';
import { DAYS_AFTER, DAYS_BEFORE } from './proposals.js';
import type { Reference } from './references.js';
import type { BookedPayment, Candidates, IncomingLine } from './types.js';

const MAX_SAME_NUMBER = 20;
const MAX_SAME_ORDER = 20;
const MAX_SAME_AMOUNT = 12;
const MAX_SAME_NAME = 10;
const MAX_ACCOUNT_HOLDERS = 10;
const MAX_OPEN = 60;
const MAX_PAYMENTS = 200;
/** Instalments come a month apart, so a payment entered this long before is another one. */
const MAX_DAYS_BEFORE = 2 * DAYS_BEFORE;

export interface Inquiry {
  line: IncomingLine;
  references: readonly Reference[];
  /** The keys of this backend's customers for whom the line's account has paid. */
  accountHolders: readonly string[];
}

/** One backend's candidates for each line, in a few queries for all of them. */
export async function loadCandidates(
  reader: CandidateReader,
  inquiries: readonly Inquiry[],
): Promise<Candidates[]> {
  const asked = inquiries.map(({ line, references, accountHolders }) => ({
    line,
    keys: [...new Set(references.map(({ key }) => key))],
    names: toPayerKeys(line),
    holders: accountHolders.slice(0, MAX_ACCOUNT_HOLDERS),
  }));
  const allKeys = asked.flatMap(({ keys }) => keys);
  const byNumber = await reader.byNumber(allKeys, MAX_SAME_NUMBER);
  const byOrder = await reader.openByOrder(allKeys, MAX_SAME_ORDER);
  const byName = await reader.customersByName(
    asked.flatMap(({ names }) => names),
    MAX_SAME_NAME,
  );
  const byKey = await reader.customersByKey(asked.flatMap(({ holders }) => holders));
  const payerKeys = [...byName.values(), ...byKey.values()].flat().map(({ customerKey }) => customerKey);
  const byCustomer = await reader.openByCustomer(payerKeys, MAX_OPEN);
  const byAmount = new Map<string, typeof byNumber>();
  for (const currency of new Set(asked.map(({ line }) => line.currency))) {
    const amounts = asked.flatMap(({ line }) => (line.currency === currency ? line.amount : []));
    byAmount.set(currency, await reader.openByAmount(currency, amounts, MAX_SAME_AMOUNT));
  }

  const found = asked.map(({ line, keys, names, holders }) => {
    const [namesakes, accountHolders] = [pick(byName, names), pick(byKey, holders)];
    const payers = [...new Set([...namesakes, ...accountHolders].map(({ customerKey }) => customerKey))];
    const named = [...pick(byNumber, keys), ...pick(byOrder, keys)];
    const sameAmount = byAmount.get(line.currency)?.get(line.amount) ?? [];
    const invoices = new Map(
      [...named, ...pick(byCustomer, payers), ...sameAmount].map((it) => [it.key, it]),
    );
    return {
      line,
      customerKeys: [...new Set([...payers, ...named.flatMap(({ customerKey }) => customerKey ?? [])])],
      candidates: {
        invoices: [...invoices.values()],
        accountHolders,
        namesakes,
        amountIsCommon: sameAmount.length === MAX_SAME_AMOUNT,
        payerOwesMany: payers.some((key) => byCustomer.get(key)?.length === MAX_OPEN),
      },
    };
  });

  const days = asked.map(({ line }) => line.bookedOn).sort();
  const [first, last] = [days[0], days.at(-1)];
  if (!first || !last) return [];
  const window = { from: addDays(first, -MAX_DAYS_BEFORE), to: addDays(last, DAYS_AFTER) };
  const entered = await reader.paymentsEntered(
    found.flatMap(({ customerKeys }) => customerKeys),
    window,
    MAX_PAYMENTS,
  );
  return found.map(({ line, customerKeys, candidates }) => ({
    ...candidates,
    payments: pick(entered, customerKeys).filter((payment) => mayBeFor(line, payment)),
    paymentsCutShort: customerKeys.some((key) => (entered.get(key)?.length ?? 0) >= MAX_PAYMENTS / 2),
  }));
}

function pick<T>(groups: ReadonlyMap<string, T[]>, keys: readonly string[]): T[] {
  return keys.flatMap((key) => groups.get(key) ?? []);
}

function mayBeFor(line: IncomingLine, { currency, paidOn }: BookedPayment): boolean {
  const days = daysBetween(line.bookedOn, paidOn);
  return currency === line.currency && days >= -MAX_DAYS_BEFORE && days <= DAYS_AFTER;
}

export function mergeCandidates(parts: readonly Candidates[]): Candidates {
  return {
    invoices: parts.flatMap(({ invoices }) => invoices),
    accountHolders: parts.flatMap(({ accountHolders }) => accountHolders),
    namesakes: parts.flatMap(({ namesakes }) => namesakes),
    payments: parts.flatMap(({ payments }) => payments),
    amountIsCommon: parts.some(({ amountIsCommon }) => amountIsCommon),
    payerOwesMany: parts.some(({ payerOwesMany }) => payerOwesMany),
    paymentsCutShort: parts.some(({ paymentsCutShort }) => paymentsCutShort),
  };
}
