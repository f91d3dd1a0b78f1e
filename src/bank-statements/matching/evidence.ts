import { sign, type Decimal } from '../../domain/decimal.js';
import { createPayerJudge, type PayerLink } from './payers.js';
import { findMention, isDistinctive, overlap, type Mention, type Reference } from './references.js';
import type { CandidateInvoice, Candidates, IncomingLine } from './types.js';

/** What a line says about one invoice. */
export interface Evidence {
  invoice: CandidateInvoice;
  /** What is due, as {@link toUnits} gives it. Zero on an invoice that is not open. */
  due: bigint;
  mention: Mention | undefined;
  /** True where the mention is unlikely to be chance. */
  distinctive: boolean;
  payer: PayerLink;
}

const UNIT_DIGITS = 12;

/** An amount as a whole number, for the many sums that matching tries. */
export function toUnits(amount: Decimal): bigint {
  const [whole = '', fraction = ''] = amount.split('.');
  return BigInt(whole + fraction.slice(0, UNIT_DIGITS).padEnd(UNIT_DIGITS, '0'));
}

export function isPayers({ payer }: Evidence): boolean {
  return payer === 'account' || payer === 'name';
}

/** Named by a number or an order as it is, not by a guess at what was meant. */
export function isNamed({ mention }: Evidence): boolean {
  return mention !== undefined && mention.how !== 'typo' && mention.how !== 'ending';
}

/** True for a mention that a match must account for. */
export function isClearlyNamed(evidence: Evidence): boolean {
  const { mention, distinctive, payer } = evidence;
  if (!isNamed(evidence) || !distinctive) return false;
  return isPayers(evidence) || payer === 'similar' || (mention?.how === 'number' && payer === 'none');
}

export function gatherEvidence(
  line: IncomingLine,
  references: readonly Reference[],
  candidates: Candidates,
): Evidence[] {
  const judge = createPayerJudge(line, candidates);
  const all = candidates.invoices.map((invoice): Evidence => {
    const mention = findMention(references, invoice);
    return {
      invoice,
      due: invoice.status === 'OPEN' && sign(invoice.amountDue) > 0 ? toUnits(invoice.amountDue) : 0n,
      mention,
      distinctive: mention !== undefined && isDistinctive(mention, invoice),
      payer: judge(invoice),
    };
  });
  const named = all.filter((it) => isNamed(it) && it.distinctive);
  return all.map((evidence) =>
    named.some((other) => explainsAway(other, evidence))
      ? { ...evidence, mention: undefined, distinctive: false }
      : evidence,
  );
}

/** The text that names one invoice is no typo for another of the same payer, and a piece of it is no number. */
function explainsAway(named: Evidence, other: Evidence): boolean {
  if (named === other || !named.mention || !other.mention) return false;
  const [whole, part] = [named.mention.reference, other.mention.reference];
  if (!overlap(whole, part)) return false;
  if (!isNamed(other)) return isPayers(named);
  const isLonger = whole.to - whole.from > part.to - part.from;
  return isLonger && (isPayers(named) || (named.mention.how === 'number' && !isPayers(other)));
}
