import { abs, negate, sign, type Decimal } from '../../domain/decimal.js';
import type { InvoiceModel, Line, Tax } from '../model/model.js';
import { attachFacturX } from './factur-x.js';
import { createFormat, type Format } from './format.js';
import { Letter, type Stationery } from './letter.js';
import { COLORS, type Text } from './sheet.js';
import { drawPairs, drawTable, type Cell, type Column, type Pair } from './table.js';
import type { Word } from './words.js';

const TOTALS_WIDTH = 220;

/** With `cii`, the result is a Factur-X file. */
export function renderInvoice(model: InvoiceModel, stationery: Stationery, cii?: string): Promise<Buffer> {
  const { kind, status, number, seller, buyer } = model;
  const format = createFormat(stationery.locale);
  const stamp = status === 'DRAFT' || status === 'VOID' ? format.word(status) : undefined;
  const heading = { title: format.word(kind), number, stamp, day: model.issuedOn, seller, buyer };
  const letter = new Letter({ ...heading, facts: listFacts(model, format) }, stationery);
  const { sheet } = letter;

  drawLines(letter, model);
  drawSums(letter, model);
  if (model.note) {
    letter.section(format.word('note'));
    sheet.flow([{ ...sheet.body, lines: [{ text: model.note }] }]);
  }
  if (status !== 'DRAFT' && kind !== 'CREDIT_NOTE' && sign(model.due) > 0) {
    const { payUrl } = model;
    const link = payUrl && /^https?:\/\//i.test(payUrl) && URL.canParse(payUrl) ? new URL(payUrl).href : null;
    const online = link ? [{ label: format.word('payOnline'), value: link, link }] : [];
    letter.drawHowToPay(number, online, model.paymentTerms);
  }
  if (cii) attachFacturX(sheet.pdf, cii);
  return letter.finish();
}

function listFacts(
  { kind, issuedOn, dueOn, purchaseOrder, preceding, currency }: InvoiceModel,
  format: Format,
): Pair[] {
  const facts: [Word, string | null | undefined | false][] = [
    ['date', issuedOn && format.day(issuedOn)],
    ['dueOn', kind !== 'CREDIT_NOTE' && dueOn && format.day(dueOn)],
    ['purchaseOrder', purchaseOrder],
    ['preceding', preceding?.number],
    ['currency', currency],
  ];
  return facts.flatMap(([word, value]) => (value ? { label: format.word(word), value } : []));
}

/** The category tells two zero rates apart. */
function showRate({ rate, category }: Tax, format: Format): string {
  if (rate === null) return '';
  return category && category !== 'S' ? `${format.percent(rate)} (${category})` : format.percent(rate);
}

function drawLines({ sheet, format }: Letter, { lines, currency, taxGroups }: InvoiceModel): void {
  const isTaxed = taxGroups.some(({ rate, category }) => category ?? (rate !== null && sign(rate) !== 0));
  const figures: [Word, (line: Line) => string | null][] = [
    ['quantity', ({ quantity }) => quantity && format.number(quantity)],
    ['unitPrice', ({ unitPrice }) => unitPrice && format.money(unitPrice, currency)],
    ['discount', ({ discountPercent }) => discountPercent && format.percent(discountPercent)],
    ['tax', ({ tax }) => (isTaxed ? showRate(tax, format) : null)],
    ['amount', ({ net }) => net && format.money(net, currency)],
  ];
  const shown = figures.filter(([word, show]) => word === 'amount' || lines.some(show));
  const columns: Column[] = [
    { title: format.word('description'), kind: 'text' },
    ...shown.map(([word]) => ({ title: format.word(word), kind: 'figure' as const })),
  ];
  const rows = lines.map((line): Cell[] => [
    [
      { text: line.name },
      ...(line.description ? [{ text: line.description, size: 8, color: COLORS.muted }] : []),
    ],
    ...shown.map(([, show]) => show(line) ?? ''),
  ]);
  drawTable(sheet, columns, rows);
}

function listTotals(model: InvoiceModel, format: Format): Pair[] {
  const { currency, due, retention, taxInHomeCurrency: home } = model;
  const isCredit = model.kind === 'CREDIT_NOTE';
  const pair = (word: Word, amount: Decimal): Pair => ({
    label: format.word(word),
    value: format.money(amount, currency),
  });
  const less = (word: Word, amount: Decimal): Pair[] =>
    sign(amount) === 0 ? [] : [pair(word, negate(amount))];
  const adjustments = (beforeTax: boolean): Pair[] =>
    model.adjustments
      .filter(({ tax }) => (tax !== null) === beforeTax)
      .map(({ description, amount }) => ({ label: description, value: format.money(amount, currency) }));
  const retainedUntil = retention?.dueOn ? ` (${format.day(retention.dueOn)})` : '';
  return [
    pair('subtotal', model.subtotal),
    ...adjustments(true),
    pair('tax', model.tax),
    ...adjustments(false),
    { ...pair('total', model.total), emphasis: 'bold' },
    ...less(isCredit ? 'refunded' : 'paid', model.paid),
    ...less('credited', model.credited),
    ...less('transferred', model.transferred),
    ...less('closed', model.closed),
    { ...pair(sign(due) === (isCredit ? 1 : -1) ? 'owedToCustomer' : 'due', abs(due)), emphasis: 'shaded' },
    ...(retention
      ? [{ ...pair('retained', retention.amount), label: format.word('retained') + retainedUntil }]
      : []),
    ...(home
      ? [
          {
            label: `${format.word('tax')} (${home.currency})`,
            value: format.money(home.amount, home.currency),
          },
        ]
      : []),
  ];
}

/** The totals, with the tax by rate beside them. */
function drawSums({ sheet, format }: Letter, model: InvoiceModel): void {
  const { taxGroups, currency } = model;
  const { x, width } = sheet.body;
  const totals = listTotals(model, format);
  const reasons = taxGroups.flatMap(({ category, reason, code }): Text[] => {
    if (!category || category === 'S') return [];
    const text = [format.word(category), reason ?? (category === 'E' ? code : undefined)]
      .filter(Boolean)
      .join('. ');
    return [{ text: `(${category}) ${text}`, size: 8, color: COLORS.muted }];
  });

  sheet.y += 14;
  sheet.reserve(Math.max(16 * totals.length + 40, 21 * taxGroups.length + 24 * reasons.length + 30, 70));
  const top = sheet.y;
  const { page } = sheet.pdf;
  drawPairs(sheet, totals, { x: x + width - TOTALS_WIDTH, width: TOTALS_WIDTH });
  if (!taxGroups.some(({ category, amount }) => category ?? sign(amount) !== 0)) return;

  const belowTotals = sheet.y;
  if (sheet.pdf.page === page) sheet.y = top;
  const box = { x, width: width - TOTALS_WIDTH - 24 };
  const columns: Column[] = [
    { title: format.word('rate'), kind: 'text' },
    { title: format.word('net'), kind: 'figure' },
    { title: format.word('tax'), kind: 'figure' },
  ];
  const rows = taxGroups.map((group) => [
    showRate(group, format) || '–',
    format.money(group.net, currency),
    format.money(group.amount, currency),
  ]);
  drawTable(sheet, columns, rows, box);
  sheet.y += 6;
  sheet.flow([{ x: x + 6, width: box.width - 12, lines: reasons }]);
  if (sheet.pdf.page === page) sheet.y = Math.max(sheet.y, belowTotals);
}
