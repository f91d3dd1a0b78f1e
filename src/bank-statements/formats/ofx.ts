import { isDay } from '../../domain/day.js';
import type { ReadOptions } from './options.js';
import {
  joinText,
  quote,
  readCurrency,
  readPlainAmount,
  saysReversal,
  StatementBuilder,
  unreadable,
  type LineFields,
  type Statement,
} from './statement.js';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ' };
const MAX_VALUE_LENGTH = 8000;
const PAUSE_EVERY = 200;
const MAX_VALUES = 100;

/** Reads OFX 1 (SGML, where a value has no end tag) and OFX 2 (XML). */
export async function readOfx(text: string, options: ReadOptions): Promise<Statement> {
  if (/<!(?:DOCTYPE|ENTITY)/i.test(text)) {
    throw unreadable('The file has a DOCTYPE, which an OFX statement never has. Entities are not expanded.');
  }
  const builder = new StatementBuilder();
  let account: string | undefined;
  let currency: string | undefined;
  let transaction: Map<string, string> | undefined;
  let count = 0;
  let hasStatement = false;
  let ended = false;

  function endTransaction(): void {
    if (!transaction) return;
    const where = `Transaction ${++count}`;
    const corrected = transaction.get('CORRECTFITID');
    if (corrected) builder.warn(`${where} corrects ${quote(corrected)}. Check whether that was recorded.`);
    if (transaction.get('TRNTYPE') !== 'HOLD' && transaction.get('CORRECTACTION') !== 'DELETE') {
      // ORIGCURRENCY holds a CURSYM too, but says that the amount has been converted.
      const own = transaction.has('CURRENCY') ? transaction.get('CURSYM') : undefined;
      const code = own || currency || options.currency;
      if (!code)
        throw unreadable('The statement names no currency. Give "currency", such as EUR.', 'currency');
      builder.add({
        ...readTransaction(transaction, where, options),
        account,
        currency: readCurrency(code, where),
      });
    }
    transaction = undefined;
  }

  let tagCount = 0;
  for (const [tag, value] of readTags(text)) {
    if (++tagCount % PAUSE_EVERY === 0) await builder.pause();
    if (/^\/?(?:STMTTRN|BANKTRANLIST)$/.test(tag)) {
      endTransaction();
      if (tag === 'STMTTRN') transaction = new Map();
    } else if (transaction) {
      if (tag === 'TRNAMT' && transaction.has(tag))
        throw unreadable(`Transaction ${count + 1} has two amounts.`);
      if (!transaction.has(tag) && transaction.size < MAX_VALUES) transaction.set(tag, value);
    } else if (/^(?:CC|INV)?STMTRS$/.test(tag))
      [hasStatement, ended, account, currency] = [true, false, '', ''];
    else if (tag === 'CURDEF') currency = value;
    else if (tag === 'ACCTID') account ||= value;
    else if (tag === '/OFX') ended = true;
  }
  if (!ended || transaction) throw unreadable('The OFX file is cut short: it does not end with </OFX>.');
  if (!hasStatement) throw unreadable('The OFX file holds no statement.');
  return builder.finish('OFX');
}

/** Each tag, in capitals, with the text that follows it. */
function* readTags(text: string): Generator<[tag: string, value: string]> {
  const markup = /<(?:(\/?[A-Za-z][\w.]{0,40})\s{0,20}\/?>|!\[CDATA\[|!--)/g;
  let tag = '';
  let value = '';
  let at = 0;
  for (let found = markup.exec(text); found; found = markup.exec(text)) {
    if (value.length < MAX_VALUE_LENGTH)
      value += unescape(text.slice(at, Math.min(found.index, at + MAX_VALUE_LENGTH)));
    at = markup.lastIndex;
    if (found[1]) {
      yield [tag, value.trim()];
      [tag, value] = [found[1].toUpperCase(), ''];
      continue;
    }
    const isComment = found[0] === '<!--';
    const end = text.indexOf(isComment ? '-->' : ']]>', at);
    if (end < 0) return;
    if (!isComment && value.length < MAX_VALUE_LENGTH) value += text.slice(at, end);
    markup.lastIndex = at = end + 3;
  }
  yield [tag, ''];
}

function unescape(text: string): string {
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos|nbsp)|#(\d{1,5}|x[\da-f]{1,4}));/gi,
    (_, name?: string, code?: string) =>
      name ? (ENTITIES[name.toLowerCase()] ?? '') : String.fromCodePoint(Number(`0${code}`)),
  );
}

function readTransaction(
  values: Map<string, string>,
  where: string,
  { decimalMark }: ReadOptions,
): Omit<LineFields, 'currency'> {
  const posted = values.get('DTPOSTED') ?? '';
  const bookedOn = posted.replace(/^(\d{4})-?(\d\d)-?(\d\d).*/s, '$1-$2-$3');
  if (!isDay(bookedOn)) throw unreadable(`${where}: DTPOSTED ${quote(posted)} is no day.`);
  const written = values.get('TRNAMT') ?? '';
  // OFX allows a decimal comma and no grouping, but some banks group all the same.
  if (!decimalMark && /^[+-]?[1-9]\d{0,2},\d{3}$/.test(written)) {
    const message = `${where}: the comma in ${quote(written)} could part thousands. Give "decimalMark": "." or ",".`;
    throw unreadable(message, 'decimalMark');
  }
  const amount = readPlainAmount(decimalMark === '.' ? written.replace(/,(?=\d{3}\b)/g, '') : written, where);
  if (values.get('TRNTYPE') === 'DEBIT' && /^[^-]*[1-9]/.test(amount)) {
    throw unreadable(`${where} is a DEBIT of +${amount}, so it is not clear which way the money went.`);
  }
  const [name, memo] = [values.get('NAME'), values.get('MEMO')];
  return {
    bookedOn,
    amount,
    payerName: name,
    payerAccount: values.get('ACCTID'),
    // Some banks put the payer's reference in NAME, and only the kind of payment in MEMO.
    text:
      joinText([/\d/.test(name ?? '') ? name : '', memo, values.get('EXTDNAME'), values.get('REFNUM')]) ||
      name,
    bankReference: values.get('FITID'),
    reversal: saysReversal(name) || saysReversal(memo),
  };
}
