/** An invoice as a sandbox prints it. */
export interface Printout {
  title: string;
  seller: string[];
  buyer: string[];
  facts: string[];
  lines: { text: string; quantity: string; amount: string }[];
  totals: Record<string, string>;
}

const [LEFT, RIGHT, TOP, BOTTOM, LEADING] = [56, 539, 780, 70, 15];

/** The standard fonts have Western European letters alone. */
function text(x: number, y: number, words: string, font = 'F1', size = 10): string {
  const shown = words
    .replace(/\s+/g, ' ')
    .replace(/[^ -~\u00a1-\u00ff]/gu, '?')
    .replace(/[()\\]/g, '\\$&');
  return `BT /${font} ${size} Tf ${x} ${y} Td (${shown}) Tj ET`;
}

/** Ends at `x`. In Helvetica all digits have one width, a point half of it and a minus sign 0.6. */
function figure(x: number, y: number, digits: string, font?: string): string {
  const width = [...digits].reduce(
    (sum, character) => sum + ({ '.': 2.78, '-': 3.33 }[character] ?? 5.56),
    0,
  );
  return text(Math.round((x - width) * 100) / 100, y, digits, font);
}

const rule = (y: number): string => `0.7 G 0.5 w ${LEFT} ${y} m ${RIGHT} ${y} l S`;

/** A4 pages in the standard fonts. It is written by hand, as a sandbox's handlers are synchronous and load no fonts. */
export function printInvoice({ title, seller, buyer, facts, lines, totals }: Printout): Buffer {
  const block = (x: number, top: number, rows: string[], firstFont: string): string[] =>
    rows
      .filter((row) => row.trim())
      .map((row, n) => text(x, top - n * LEADING, row, n === 0 ? firstFont : 'F1'));
  let page = [
    text(330, TOP, title, 'F2', 14),
    ...block(LEFT, TOP, seller, 'F2'),
    ...block(330, TOP - 25, facts, 'F1'),
    ...block(LEFT, TOP - 100, buyer, 'F2'),
  ];
  const pages = [page];
  let y = TOP - 190;

  function drawHead(): void {
    page.push(
      text(LEFT, y, 'Description', 'F2'),
      text(413, y, 'Qty', 'F2'),
      text(501, y, 'Amount', 'F2'),
      rule(y - 6),
    );
    y -= 8;
  }
  function nextRow(): void {
    if (y - LEADING < BOTTOM) {
      pages.push((page = []));
      y = TOP;
      drawHead();
    }
    y -= LEADING;
  }

  drawHead();
  for (const line of lines) {
    for (const [n, row] of (line.text.match(/\S.{0,54}(?=\s|$)|\S{55}/g) ?? ['']).entries()) {
      nextRow();
      page.push(text(LEFT, y, row));
      if (n === 0) page.push(figure(430, y, line.quantity), figure(RIGHT, y, line.amount));
    }
  }
  page.push(rule(y - 8));
  y -= 10;
  for (const [label, amount] of Object.entries(totals)) {
    nextRow();
    const font = label === 'Total' ? 'F2' : 'F1';
    page.push(text(350, y, label, font), figure(RIGHT, y, amount, font));
  }
  return toFile(
    pages.map((all, n) => [...all, text(LEFT, 40, `Page ${n + 1} of ${pages.length}`, 'F1', 8)].join('\n')),
  );
}

function toFile(pages: readonly string[]): Buffer {
  const font = (name: string): string =>
    `<< /Type /Font /Subtype /Type1 /BaseFont /${name} /Encoding /WinAnsiEncoding >>`;
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Kids [${pages.map((_, n) => `${5 + 2 * n} 0 R`).join(' ')}] /Count ${pages.length} >>`,
    font('Helvetica'),
    font('Helvetica-Bold'),
    ...pages.flatMap((stream, n) => [
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents ${6 + 2 * n} 0 R /Resources << /Font << /F1 3 0 R /F2 4 0 R >> >> >>`,
      `<< /Length ${stream.length} >>\nstream\n${stream}\nendstream`,
    ]),
  ];
  let file = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [index, object] of objects.entries()) {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(file + table + trailer, 'latin1');
}
