import { distance } from 'fastest-levenshtein';
import { toNameKey, toNameWords } from '../../domain/match-keys.js';
import { customerId, type CandidateInvoice, type Candidates, type IncomingLine } from './types.js';

/** What ties the payer to an invoice's customer. `other` is a payer who is known as another customer. */
export type PayerLink = 'account' | 'name' | 'similar' | 'none' | 'other';

const MAX_TEXT_WORDS = 12;
const MAX_NAME_WORDS = 4;
/** Banks cut names short, but not to fewer letters than this. */
const MIN_CUT_LENGTH = 16;

/** The keys of the customers who may be the payer. Where the bank gives no name, it is somewhere in the text. */
export function toPayerKeys({ payerName, text }: IncomingLine): string[] {
  const key = toNameKey(payerName);
  if (key && payerName !== text) return [key];
  const words = toNameWords(text ?? '')
    .filter((word) => !/\d/.test(word))
    .slice(0, MAX_TEXT_WORDS);
  const phrases = words.flatMap((_, from) =>
    words.slice(from, from + MAX_NAME_WORDS).map((__, count) =>
      words
        .slice(from, from + count + 1)
        .sort()
        .join(' '),
    ),
  );
  return [...new Set([key ?? '', ...phrases])].filter((phrase) => phrase.length >= 5);
}

export function createPayerJudge(
  line: IncomingLine,
  { accountHolders, namesakes }: Pick<Candidates, 'accountHolders' | 'namesakes'>,
): (invoice: CandidateInvoice) => PayerLink {
  const holders = new Set(accountHolders.map(customerId));
  const named = new Set(namesakes.map(customerId));
  const payer = toNameWords(line.payerName ?? '');
  const said = new Set([...payer, ...toNameWords(line.text ?? '')]);
  const known = new Map<string, PayerLink>();

  function judge(invoice: CandidateInvoice): PayerLink {
    // An account that has paid for many customers is a processor's or an agent's, and says little.
    const isHolder = holders.has(customerId(invoice));
    if (isHolder && new Set(accountHolders.map(({ name }) => toNameKey(name))).size === 1) return 'account';
    if (named.has(customerId(invoice))) return 'name';
    if (isHolder) return 'similar';
    const customer = toNameWords(invoice.customerName ?? '');
    const [given, whole] = [payer.join(''), customer.join('')];
    if (whole !== '' && given === whole) return 'name';
    if (named.size > 0) return 'other';
    if (given.length >= MIN_CUT_LENGTH && whole.startsWith(given)) return 'name';
    if (isSimilar(payer, customer) || (whole.length >= 5 && customer.every((word) => said.has(word))))
      return 'similar';
    return holders.size > 0 ? 'other' : 'none';
  }

  return (invoice) => {
    const link = known.get(customerId(invoice)) ?? judge(invoice);
    known.set(customerId(invoice), link);
    return link;
  };
}

/** Each word of the shorter name is in the longer, allowing for initials, a cut and a slip. */
function isSimilar(a: readonly string[], b: readonly string[]): boolean {
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  const isLike = (x: string, y: string): boolean =>
    x.startsWith(y) || y.startsWith(x) || (x.length >= 6 && distance(x, y) <= 1);
  const sharesWord = short.some((word) => word.length >= 4 && long.includes(word));
  return sharesWord && short.every((word) => long.some((other) => isLike(word, other)));
}
