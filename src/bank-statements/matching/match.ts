import { add, compare, subtract, sum, type Decimal } from '../../domain/decimal.js';
import { findDoubt } from './certainty.js';
import { gatherEvidence, isClearlyNamed } from './evidence.js';
import { propose, type Proposal } from './proposals.js';
import { describeInvoice, explain } from './reasons.js';
import type { Reference } from './references.js';
import { invoiceId, type Allocation, type Candidates, type IncomingLine, type Match } from './types.js';

const MAX_MATCHES = 5;
const LIKELY_SCORE = 65;

export interface Matching {
  /** Best first. Only the first can be CERTAIN. */
  matches: Match[];
  /** What a person should know about the line, whichever match is taken. */
  notes: string[];
}

export interface Circumstances {
  /** Reasons outside the line why nothing is certain. */
  doubts: readonly string[];
  whyNotRecordable(allocation: Allocation): string | undefined;
}

export function matchLine(
  line: IncomingLine,
  references: readonly Reference[],
  candidates: Candidates,
  circumstances: Circumstances,
): Matching {
  const all = gatherEvidence(line, references, candidates);
  const evidence = all.filter(({ invoice }) => invoice.currency === line.currency);
  const proposals = propose(line, evidence, candidates.payments);
  const notes = all.filter(isClearlyNamed).flatMap(({ invoice, due }) => {
    const name = describeInvoice(invoice);
    if (invoice.currency !== line.currency) return `The text names ${name}, which is in ${invoice.currency}.`;
    return due > 0n
      ? []
      : `The text names ${name}, which is ${invoice.status === 'OPEN' ? 'settled' : invoice.status.toLowerCase()}.`;
  });

  const matches = proposals.slice(0, MAX_MATCHES).map((proposal, rank): Match => {
    const allocations = allocate(line.amount, proposal);
    const obstacles = [...new Set(allocations.flatMap((it) => circumstances.whyNotRecordable(it) ?? []))];
    const match: Match = {
      confidence: proposal.score >= LIKELY_SCORE ? 'LIKELY' : 'POSSIBLE',
      score: proposal.score,
      reasons: [
        ...explain(line, proposal),
        ...obstacles.map((obstacle) => `Cannot be recorded: ${obstacle}`),
      ],
      allocations,
      overpayment:
        proposal.fit === 'over'
          ? subtract(line.amount, sum(allocations.map(({ invoice }) => invoice.amountDue)))
          : '0',
      entered: proposal.payments,
      obstacles,
    };
    if (rank > 0) return match;
    const doubt = findDoubt(proposal, { line, references, candidates, evidence: all, proposals });
    const doubts = [...(doubt ? [doubt] : []), ...circumstances.doubts];
    if (doubts.length === 0 && obstacles.length === 0) return { ...match, confidence: 'CERTAIN' };
    return { ...match, reasons: [...match.reasons, ...doubts.map((it) => `Not certain: ${it}`)] };
  });
  return { matches, notes: [...new Set(notes)] };
}

/** Each invoice takes what is due on it, and the last takes what is left. */
function allocate(amount: Decimal, { invoices, fit }: Proposal): Allocation[] {
  if (fit === 'entered') return [];
  let left = amount;
  return invoices.map(({ invoice }, index) => {
    const share = index === invoices.length - 1 ? left : invoice.amountDue;
    left = subtract(left, share);
    return { invoice, amount: share };
  });
}

/**
 * Lets each CERTAIN match claim its part of each balance, the best first. One that finds the balance claimed
 * becomes LIKELY. `claimed` holds what other lines have claimed, by {@link invoiceId}, and is added to.
 */
export function claimBalances(matchings: readonly Matching[], claimed: Map<string, Decimal>): void {
  const certain = matchings.flatMap(({ matches: [best] }) => (best?.confidence === 'CERTAIN' ? best : []));
  for (const match of certain.sort((a, b) => b.score - a.score)) {
    const totals = match.allocations.map(({ invoice, amount }) => ({
      invoice,
      total: add(claimed.get(invoiceId(invoice)) ?? '0', amount),
    }));
    const taken = totals.find(({ invoice, total }) => compare(total, invoice.amountDue) > 0);
    if (taken) {
      match.confidence = 'LIKELY';
      match.reasons.push(`Not certain: Another bank line pays ${describeInvoice(taken.invoice)} too.`);
    } else for (const { invoice, total } of totals) claimed.set(invoiceId(invoice), total);
  }
}
