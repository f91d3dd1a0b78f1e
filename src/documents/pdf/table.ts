import { COLORS, heightOf, type Box, type Sheet, type Style, type Text } from './sheet.js';

const PADDING = 6;
const HEAD = { size: 8, bold: true, color: COLORS.accent };

export interface Column {
  title: string;
  /** A column of figures is as wide as its widest, and the others share the rest. */
  kind: 'text' | 'label' | 'figure';
}

/** One paragraph, or several. */
export type Cell = string | Text[];

/** A table whose head repeats on each page. */
export function drawTable(
  sheet: Sheet,
  columns: readonly Column[],
  rows: readonly Cell[][],
  box = sheet.body,
): void {
  const cells = rows.map((row) => row.map((cell) => (typeof cell === 'string' ? [{ text: cell }] : cell)));
  const titles = columns.map(({ title }) => [{ text: title, ...HEAD }]);
  const boxes = layOut(sheet, columns, [titles, ...cells], box);
  const place = (row: readonly Text[][]): (Box & { lines: Text[] })[] =>
    boxes.map(({ align, ...column }, index) => ({
      ...column,
      lines: (row[index] ?? []).map((line) => ({ ...line, align })),
    }));

  function drawHead(): void {
    const head = place(titles);
    const height = Math.max(
      ...head.map(({ lines, width }) => heightOf(lines.flatMap((it) => sheet.wrap(it, width)))),
    );
    sheet.shade(box, height + 10);
    sheet.y += 6;
    sheet.flow(head);
    sheet.y += 4;
  }

  sheet.reserve(70);
  drawHead();
  for (const row of cells) {
    sheet.y += 5;
    sheet.flow(place(row), () => {
      drawHead();
      sheet.y += 5;
    });
    sheet.y += 3;
    sheet.rule(box);
  }
}

function layOut(
  sheet: Sheet,
  columns: readonly Column[],
  rows: readonly Text[][][],
  box: Box,
): (Box & Pick<Style, 'align'>)[] {
  const room = box.width - 2 * PADDING * columns.length;
  const wanted = columns.map(({ kind }, index) =>
    kind === 'text'
      ? 0
      : rows.reduce(
          (widest, row) => Math.max(widest, ...(row[index] ?? []).map((it) => sheet.measure(it) + PADDING)),
          0,
        ),
  );
  const fixed = wanted.reduce((sum, width) => sum + width, 0);
  const scale = Math.min(1, (0.75 * room) / fixed);
  let x = box.x;
  return columns.map(({ kind }, index) => {
    const width = kind === 'text' ? room - fixed * scale : (wanted[index] ?? 0) * scale;
    const column = {
      x: x + PADDING,
      width,
      align: kind === 'figure' ? ('right' as const) : ('left' as const),
    };
    x += width + 2 * PADDING;
    return column;
  });
}

export interface Pair {
  label: string;
  value: string;
  /** A total, or what is due. */
  emphasis?: 'bold' | 'shaded';
  link?: string;
}

/** Labels on the left, and their values at the right edge or, given `labelWidth`, just after them. */
export function drawPairs(
  sheet: Sheet,
  pairs: readonly Pair[],
  { x, width }: Box,
  labelWidth?: number,
): void {
  const inset = labelWidth ? 0 : PADDING;
  const room = width - 2 * inset;
  for (const { label, value, emphasis, link } of pairs) {
    const style = {
      bold: emphasis !== undefined,
      ...(emphasis === 'shaded' && { size: 10, color: COLORS.accent }),
    };
    const split = labelWidth ?? room - Math.min(0.6 * room, sheet.measure({ text: value, ...style }) + 1);
    const gap = emphasis === 'shaded' ? 6 : 2;
    sheet.reserve(30);
    if (emphasis) sheet.y += 3;
    if (emphasis === 'bold') sheet.rule({ x, width }, sheet.y - 2);
    if (emphasis === 'shaded') sheet.shade({ x, width }, 24);
    sheet.y += gap;
    const shown: Text = {
      text: value,
      align: labelWidth ? 'left' : 'right',
      ...style,
      ...(link && { link, color: COLORS.accent }),
    };
    sheet.flow([
      {
        x: x + inset,
        width: split - 4,
        lines: [{ text: label, ...(!emphasis && { color: COLORS.muted }), ...style }],
      },
      { x: x + inset + split, width: room - split, lines: [shown] },
    ]);
    sheet.y += gap - 1;
  }
}
