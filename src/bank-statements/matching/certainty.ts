import { daysBetween } from '../../domain/day.js';
import { toNumberKey } from '../../domain/match-keys.js';
import { isClearlyNamed, isNamed, isPayers, type Evidence } from './evidence.js';
import { findUnexplained, type Proposal } from './proposals.js';
import { isOneTypoApart, looksLikeNumber, overlap, type Reference } from './references.js';
import { describeInvoice } from './reasons.js';
import { customerId, type Candidates, type IncomingLine } from './types.js';

/** A reading that scores within this of the best is a rival. */
const MARGIN = 18;
/** An equal payment this near the booking may be the transfer, put on the wrong invoice. */
const NEAR_DAYS = 3;

export interface Case {
  line: IncomingLine;
  references: readonly Reference[];
  candidates: Candidates;
  evidence: readonly Evidence[];
  /** Best first. */
  proposals: readonly Proposal[];
}

/** Why the best proposal needs a person's look. Undefined where it can be recorded unseen. */
export function findDoubt(best: Proposal, facts: Case): string | undefined {
  const { line, references, candidates, evidence, proposals } = facts;
  const { invoices, fit } = best;
  if (fit === 'entered') return 'Recording it again would count the money twice.';
  if (fit === 'over') return 'Someone must decide what becomes of the excess.';

  const others = proposals.filter((it) => it !== best);
  const unnamed = !invoices.every(isNamed);
  const entered = others.find((it) => it.fit === 'entered' && (unnamed || mayBeSameMoney(it, best, line)));
  if (entered) return 'A payment of this amount has been entered already, and may be this transfer.';
  if (invoices.some(({ invoice }) => !invoice.paymentsKnown)) {
    return 'The earlier payments of the invoice are not in the index yet.';
  }
  if (candidates.paymentsCutShort && (fit !== 'exact' || unnamed)) {
    return 'The customer has too many recent payments to tell whether this one is entered.';
  }
  if (invoices.some(({ invoice }) => invoice.kind === 'PROFORMA' || invoice.kind === 'CLAIM_REQUEST')) {
    return 'The invoice is a pro forma or a request, and not a debt yet.';
  }
  const rival = others.find((it) => it.score > best.score - MARGIN && it.fit !== 'entered');
  if (rival) return `It fits ${listInvoices(rival)} about as well.`;
  const [unexplained] = findUnexplained(invoices, evidence.filter(isClearlyNamed));
  if (unexplained) return `The text also names ${describeInvoice(unexplained.invoice)}.`;
  const isSurelyMeant = (it: Evidence): boolean => isPayers(it) && it.mention?.how === 'number';
  if (invoices.some((it) => (it.invoice.issuedOn ?? '') > line.bookedOn && !isSurelyMeant(it))) {
    return 'The invoice was issued after the transfer.';
  }

  if (fit !== 'exact') {
    const [only, second] = invoices;
    if (second) return 'The text does not say which invoice is paid short.';
    const exact = others.find((it) => it.fit === 'exact' && it.invoices.every(isPayers));
    if (exact) return `The amount is exactly what is due on ${listInvoices(exact)}.`;
    if (!only?.distinctive || !isSurelyMeant(only)) return 'The amount does not confirm the invoice.';
    return hasOtherNumber(only, references) || evidence.some((it) => isAlsoMeant(it, only))
      ? 'The text has a second number, so the amount may be for two invoices.'
      : findTwin(only, evidence);
  }
  for (const it of invoices) {
    const doubt = isPayers(it)
      ? doubtOfPayers(it, best, facts)
      : doubtOfStranger(it, best, candidates, evidence);
    const twin = doubt ?? findTwin(it, evidence);
    if (twin) return twin;
  }
  return undefined;
}

/** A payment on the same invoice, on the customer's account, or of about the same day. */
function mayBeSameMoney(entered: Proposal, best: Proposal, line: IncomingLine): boolean {
  return (
    entered.invoices.some((paid) => best.invoices.includes(paid)) ||
    entered.payments.some(
      ({ invoiceKeys, paidOn }) =>
        invoiceKeys.length === 0 || Math.abs(daysBetween(line.bookedOn, paidOn)) <= NEAR_DAYS,
    )
  );
}

/** The text has something else that looks like an invoice's number, whether or not the books know it. */
function hasOtherNumber({ invoice, mention }: Evidence, references: readonly Reference[]): boolean {
  const own = mention?.reference;
  return references.some(
    (it) => looksLikeNumber(it, invoice) && it.key !== own?.key && !(own && overlap(own, it)),
  );
}

/** Another open invoice of the payer, at which other words of the text hint. */
function isAlsoMeant(it: Evidence, { mention }: Evidence): boolean {
  return (
    isPayers(it) &&
    it.due > 0n &&
    !!it.mention &&
    !!mention &&
    !overlap(it.mention.reference, mention.reference)
  );
}

/** The payer is the invoice's customer, and the amount is exact. */
function doubtOfPayers(
  it: Evidence,
  best: Proposal,
  { line, references, candidates, evidence }: Case,
): string | undefined {
  if (isNamed(it) && it.distinctive) return undefined;
  if (candidates.payerOwesMany) return 'The payer has too many open invoices to rule the others out.';
  if ((it.invoice.issuedOn ?? '') > line.bookedOn) return 'The invoice was issued after the transfer.';
  if (it.mention) {
    const { reference } = it.mention;
    if (reference.foreign && isNamed(it) && it.mention.how !== 'order')
      return "The text gives this number as something other than an invoice's.";
    // People pay for a relative or a sister company, whose invoice often has the next number and the same price.
    const named = evidence.find(
      ({ mention, due }) =>
        !isNamed(it) && mention?.how === 'number' && overlap(mention.reference, reference) && due === it.due,
    );
    return named && `The text names ${describeInvoice(named.invoice)}, which has the same amount due.`;
  }
  if (best.invoices.length > 1) return 'The text does not name all these invoices.';
  if (it.payer !== 'account') return 'The text names no invoice, and the account is not known.';
  return /\d{3}/.test(line.text ?? '') || hasOtherNumber(it, references)
    ? "The text has a number that is not this invoice's."
    : undefined;
}

/** Nothing shows that the payer is the invoice's customer, so the number and the amount must do alone. */
function doubtOfStranger(
  it: Evidence,
  best: Proposal,
  candidates: Candidates,
  evidence: readonly Evidence[],
): string | undefined {
  const { mention, distinctive, payer, invoice } = it;
  if (payer === 'other') return 'The payer is known as another customer.';
  if (!mention || !isNamed(it) || !distinctive) return 'The text does not clearly name the invoice.';
  if (payer === 'similar') return undefined;
  if (mention.how !== 'number' && mention.reference.key.length < 6)
    return 'The payer is not known, and the number is short.';
  if (best.invoices.length > 1) return undefined;
  const mistakable = evidence.some(
    (other) =>
      other.due === it.due &&
      customerId(other.invoice) !== customerId(invoice) &&
      isOneTypoApart(mention.reference.key, toNumberKey(other.invoice.number) ?? ''),
  );
  return mistakable || candidates.amountIsCommon
    ? 'The payer is not known, and other customers owe the same amount.'
    : undefined;
}

/** A second payment of a settled invoice must not go to an open one that has the same number in another backend. */
function findTwin(it: Evidence, evidence: readonly Evidence[]): string | undefined {
  const twin = evidence.find(
    (other) =>
      other.due === 0n &&
      isClearlyNamed(other) &&
      other.mention?.reference.key === it.mention?.reference.key &&
      (other.mention?.how === it.mention?.how || other.mention?.how === 'number') &&
      it.mention?.how !== 'order' &&
      (isPayers(other) || !isPayers(it)) &&
      other.invoice.total === it.invoice.total,
  );
  return twin && `The same number and total are on ${describeInvoice(twin.invoice)}, which is not open.`;
}

function listInvoices({ invoices }: Proposal): string {
  return invoices.map(({ invoice }) => describeInvoice(invoice)).join(' with ');
}
