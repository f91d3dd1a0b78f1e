import { negate, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { quote, unreadable } from '../statement.js';
import { readDirection, toCurrency } from './headings.js';

export type DecimalMark = '.' | ',';

/** An amount as it is written, before the decimal mark is known. */
export interface WrittenAmount {
  text: string;
  line: number;
  /** With separators. */
  digits: string;
  /** Undefined where nothing says which way the money went. */
  direction: -1 | 1 | undefined;
  currency: string | undefined;
}

const SHAPE = /^([^\d.,]{0,12})([.,]?\d(?:[\d.,' ]{0,30}\d)?)(?:[.,]-{0,2}(?!\S))?([^\d.,]{0,12})$/;

/** True for what banks put in an amount's cell that has none. */
export function isBlank(text: string): boolean {
  return /^[\s$€£–—-]*$/.test(text);
}

/** Undefined where the text is no amount. */
export function splitAmount(text: string, line: number): WrittenAmount | undefined {
  const plain = text
    .slice(0, 80)
    .normalize('NFKC')
    .replace(/[−–‐‑]/g, '-')
    .replace(/[’`]/g, "'");
  const [, before = '', digits, after = ''] = SHAPE.exec(plain) ?? [];
  if (!digits || before.includes('(') !== after.includes(')')) return undefined;
  const written: WrittenAmount = { text, line, digits, direction: undefined, currency: undefined };
  for (const token of `${before} ${after}`.match(/[A-Z]{0,2}\$|\p{L}+|[^\s)]/gu) ?? []) {
    const direction = token === '(' ? -1 : readDirection(token);
    if (direction && written.direction && direction !== written.direction) return undefined;
    if (direction) written.direction = direction;
    else if (toCurrency(token)) written.currency = toCurrency(token);
    else if (!/\p{Sc}/u.test(token)) return undefined;
  }
  return written;
}

/** Undefined where the digits do not fit the mark: groups have three digits, or two in India. */
function readDigits(digits: string, mark: DecimalMark): Decimal | undefined {
  const [whole = '', fraction = '', more] = digits.split(mark);
  if (more !== undefined || !/^\d{0,8}$/.test(fraction)) return undefined;
  if (!/^(?:\d{0,20}|[1-9]\d{0,2}(?:(\D)(?:\d{2,3}\1)*\d{3}))$/.test(whole)) return undefined;
  return toDecimal(`${whole.replace(/\D/g, '') || '0'}.${fraction}`) ?? undefined;
}

/** The one mark that fits all the amounts of a file. */
export function findDecimalMark(amounts: readonly WrittenAmount[]): DecimalMark {
  const notPoint = amounts.find(({ digits }) => readDigits(digits, '.') === undefined);
  const notComma = amounts.find(({ digits }) => readDigits(digits, ',') === undefined);
  if (notPoint && notComma) {
    const neither = [notPoint, notComma].find(
      ({ digits }) => !readDigits(digits, '.') && !readDigits(digits, ','),
    );
    if (neither) throw notAnAmount(neither);
    throw unreadable(
      `Line ${notPoint.line} has ${quote(notPoint.text)} and line ${notComma.line} has ${quote(notComma.text)}: ` +
        'the file mixes decimal marks. Write all its amounts in one way.',
    );
  }
  if (notPoint ?? notComma) return notPoint ? ',' : '.';
  const doubtful = amounts.find(({ digits }) => /[.,]/.test(digits));
  if (!doubtful) return '.';
  throw unreadable(
    `Line ${doubtful.line}: ${quote(doubtful.text)} could be ${readDigits(doubtful.digits, '.')} or ` +
      `${readDigits(doubtful.digits, ',')}. Give "decimalMark": "." or ",".`,
    'decimalMark',
  );
}

export function readAmount(written: WrittenAmount, mark: DecimalMark): Decimal {
  const amount = tryAmount(written, mark);
  if (amount !== undefined) return amount;
  const message = `Line ${written.line}: ${quote(written.text)} is not an amount with the decimal mark "${mark}".`;
  throw unreadable(message, 'decimalMark');
}

export function tryAmount(written: WrittenAmount, mark: DecimalMark): Decimal | undefined {
  const amount = readDigits(written.digits, mark);
  return amount !== undefined && written.direction === -1 ? negate(amount) : amount;
}

export function notAnAmount({ text, line }: Pick<WrittenAmount, 'text' | 'line'>): Error {
  const rounded = /\de[+-]?\d/i.test(text)
    ? ' A spreadsheet may have rounded it: format the column as a number.'
    : '';
  return unreadable(`Line ${line}: ${quote(text)} is not an amount.${rounded}`);
}
