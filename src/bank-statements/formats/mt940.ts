import { daysBetween, isDay, type Day } from '../../domain/day.js';
import { negate, type Decimal } from '../../domain/decimal.js';
import { readDetails } from './mt940-details.js';
import {
  joinText,
  quote,
  readPlainAmount,
  saysReversal,
  StatementBuilder,
  unreadable,
  type LineFields,
  type Statement,
} from './statement.js';

interface Field {
  tag: string;
  lines: string[];
  where: string;
}

interface Balance {
  amount: Decimal;
  currency: string;
}

const PAUSE_EVERY = 100;
const MAX_FIELD_LINES = 100;
const MAX_LINE_LENGTH = 4000;
// Value date, booking day, mark, funds code, amount, transaction type, references.
const ENTRY = /^(\d{6})(\d{4}| {4})?(R?[CD]|E[CD])[A-Z]?(\d[\d,.]*) ?([A-Z][A-Z0-9 ]{3})(.*)$/;

/** Reads SWIFT MT940, with or without the envelope. */
export async function readMt940(text: string): Promise<Statement> {
  const builder = new StatementBuilder();
  let name = 'The statement';
  let account: string | undefined;
  let opening: Balance | undefined;
  let amounts: Decimal[] = [];
  let entry: { field: Field; details: string[] } | undefined;

  function endEntry(): void {
    if (!entry) return;
    if (!opening) {
      throw unreadable(
        `${entry.field.where}: an entry comes before the opening balance (:60F:), as in MT942.`,
      );
    }
    const line = readEntry(entry.field, entry.details);
    entry = undefined;
    if (!line) return;
    amounts.push(line.amount);
    builder.add({ ...line, account, currency: opening.currency });
  }

  function endStatement(closing?: Balance): void {
    if (opening && closing) {
      builder.checkBalances(name, { ...opening, opening: opening.amount, closing: closing.amount }, amounts);
    } else if (opening) builder.warn(`${name} has no closing balance. The file may be cut short.`);
    opening = undefined;
    amounts = [];
  }

  for await (const field of readFields(text, builder)) {
    const [value = ''] = field.lines;
    if (field.tag === '86' || field.tag === 'NS') {
      if (entry && entry.details.length < MAX_FIELD_LINES) entry.details.push(...field.lines);
      continue;
    }
    endEntry();
    if (field.tag === '20' || field.tag.startsWith('60')) endStatement();
    if (field.tag === '20') name = `Statement ${quote(value.trim())}`;
    else if (field.tag.startsWith('25')) account = value.trim().replace(/(?<=\d) ?[A-Z]{3}$/, '');
    else if (field.tag.startsWith('60')) opening = readBalance(field);
    else if (field.tag === '61') entry = { field, details: [] };
    else if (field.tag.startsWith('62')) endStatement(readBalance(field));
  }
  endEntry();
  endStatement();
  return builder.finish('MT940');
}

async function* readFields(text: string, builder: StatementBuilder): AsyncGenerator<Field> {
  let field: Field | undefined;
  let number = 0;
  for (const [, whole = ''] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    if (++number % PAUSE_EVERY === 0) await builder.pause();
    const line = whole.slice(0, MAX_LINE_LENGTH).replace(/^\{.*\{4:|\p{Cc}(?<!\t)/gu, '');
    // Only known tags start a field, as a wrapped text may begin with a time such as ":15:".
    const [start, tag] = /^ *:(2[0158][CP]?|6[0-5][FM]?|86|NS|13D|34F|90[CD]):/.exec(line) ?? [];
    if (start && tag) {
      if (field) yield field;
      field = { tag, lines: [line.slice(start.length)], where: `Line ${number}` };
    } else if (field && line.trim() !== '' && field.lines.length < MAX_FIELD_LINES) field.lines.push(line);
  }
  if (field) yield field;
}

function readBalance({ lines: [value = ''], where }: Field): Balance {
  const [, mark, currency, digits] = /^([CD])\d{6}([A-Z]{3})([\d,.]+)(?:-\}.*)?$/.exec(value.trim()) ?? [];
  if (!currency) throw unreadable(`${where}: ${quote(value)} is not a balance.`);
  const amount = readPlainAmount(digits, where);
  return { amount: mark === 'D' ? negate(amount) : amount, currency };
}

/** Undefined for an entry that is only expected. */
function readEntry({ lines, where }: Field, detailLines: string[]): Omit<LineFields, 'currency'> | undefined {
  const [value = '', supplement = ''] = lines;
  const [, valueDate, bookingDay, mark, digits, type, references = ''] = ENTRY.exec(value.trim()) ?? [];
  if (!valueDate || !mark) throw unreadable(`${where}: ${quote(value)} is not an MT940 entry.`);
  if (mark.startsWith('E')) return undefined;
  const bookedOn = readBookingDay(valueDate, bookingDay?.trim());
  if (!bookedOn) throw unreadable(`${where}: ${quote(value.slice(0, 10))} is no day.`);
  const amount = readPlainAmount(digits, where);
  const [ownReference = '', bankReference] = references.split('//');
  const details = readDetails(detailLines);
  return {
    bookedOn,
    // A reversed credit takes money out.
    amount: mark === 'D' || mark === 'RC' ? negate(amount) : amount,
    payerName: details.name,
    payerAccount: details.account ?? /^[A-Z]{2}\d{2}[A-Z0-9]{10,30}$/.exec(supplement.trim())?.[0],
    text: details.text || joinText([/^[EKMP]REF\+?$/.test(ownReference) ? '' : ownReference, supplement]),
    bankReference,
    reversal: mark.startsWith('R') || type === 'NRTI' || details.returned || saysReversal(details.text),
  };
}

/** The booking day has no year. It is the one nearest to the value date, which may be 30 February. */
function readBookingDay(valueDate: string, monthAndDay: string | undefined): Day | undefined {
  const year = Number(valueDate.slice(0, 2)) + (valueDate < '80' ? 2000 : 1900);
  const toDay = (inYear: number, digits: string): Day => `${inYear}-${digits.slice(0, 2)}-${digits.slice(2)}`;
  const valueDay = toDay(year, valueDate.slice(2));
  if (!monthAndDay) {
    const endOfFebruary = /^02(?:29|30)$/.test(valueDate.slice(2)) ? [`${year}-02-29`, `${year}-02-28`] : [];
    return [valueDay, ...endOfFebruary].find(isDay);
  }
  return [year, year + 1, year - 1]
    .map((candidate) => toDay(candidate, monthAndDay))
    .find((day) => isDay(day) && Math.abs(daysBetween(`${valueDay.slice(0, 8)}15`, day)) <= 183);
}
