import type { Day } from '../../domain/day.js';
import { sign, type Decimal } from '../../domain/decimal.js';
import type { EntryKind } from '../../domain/entries.js';
import type { Party, Seller } from '../../domain/seller.js';
import { createFormat } from './format.js';
import { Letter, type Stationery } from './letter.js';
import { COLORS } from './sheet.js';
import { drawPairs, drawTable, type Cell, type Column } from './table.js';
import type { Word } from './words.js';

export interface StatementModel {
  seller: Seller;
  buyer: Party;
  from: Day;
  to: Day;
  accounts: { currency: string; opening: Decimal; closing: Decimal; lines: StatementRow[] }[];
}

export interface StatementRow {
  day: Day;
  dayInferred: boolean;
  kind: EntryKind;
  /** The invoice's number. */
  number: string | null;
  amount: Decimal;
  balance: Decimal;
}

const toWord = (kind: EntryKind): Word =>
  kind === 'INVOICE' ? 'STANDARD' : kind === 'VOID' ? 'cancellation' : kind;

/** One table for each currency. */
export function renderStatement(
  { seller, buyer, from, to, accounts }: StatementModel,
  stationery: Stationery,
): Promise<Buffer> {
  const format = createFormat(stationery.locale);
  const facts = [
    { label: format.word('from'), value: format.day(from) },
    { label: format.word('to'), value: format.day(to) },
  ];
  const letter = new Letter(
    { title: format.word('statement'), number: null, day: to, seller, buyer, facts },
    stationery,
  );
  const { sheet } = letter;
  const columns: Column[] = [
    { title: format.word('date'), kind: 'label' },
    { title: format.word('description'), kind: 'text' },
    { title: format.word('document'), kind: 'label' },
    { title: format.word('amount'), kind: 'figure' },
    { title: format.word('balance'), kind: 'figure' },
  ];
  const totalBox = { x: sheet.body.x + sheet.body.width - 220, width: 220 };
  const drawClosing = (value: string): void =>
    drawPairs(sheet, [{ label: format.word('closing'), value, emphasis: 'shaded' }], totalBox);

  if (accounts.length === 0) drawClosing(format.number('0'));
  for (const { currency, opening, closing, lines } of accounts) {
    const rows = lines.map(({ day, dayInferred, kind, number, amount, balance }): Cell[] => [
      format.day(day) + (dayInferred ? ' *' : ''),
      format.word(toWord(kind)),
      number ?? '',
      format.money(amount, currency),
      format.money(balance, currency),
    ]);
    drawTable(sheet, columns, [
      [format.day(from), format.word('opening'), '', '', format.money(opening, currency)],
      ...rows,
    ]);
    sheet.y += 8;
    drawClosing(format.money(closing, currency));
    sheet.y += 20;
  }
  if (accounts.some(({ lines }) => lines.some(({ dayInferred }) => dayInferred)))
    sheet.flow([
      { ...sheet.body, lines: [{ text: `* ${format.word('dayInferred')}`, size: 8, color: COLORS.muted }] },
    ]);
  if (accounts.some(({ closing }) => sign(closing) > 0)) letter.drawHowToPay(null);
  return letter.finish();
}
