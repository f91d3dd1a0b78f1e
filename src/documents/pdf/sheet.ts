import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';

const readFont = (name: string): Buffer =>
  readFileSync(createRequire(import.meta.url).resolve(`dejavu-fonts-ttf/ttf/${name}.ttf`));
const FONTS = { regular: readFont('DejaVuSansCondensed'), bold: readFont('DejaVuSansCondensed-Bold') };

export const COLORS = {
  text: '#1c2430',
  muted: '#5d6878',
  accent: '#1f4468',
  line: '#d5dae1',
  fill: '#eef2f6',
};
export const MARGIN = 50;

export interface Style {
  size?: number;
  bold?: boolean;
  color?: string;
  align?: 'left' | 'right';
  link?: string;
}

/** A paragraph, or one line of it once wrapped. */
export interface Text extends Style {
  text: string;
}

export interface Box {
  x: number;
  width: number;
}

export interface SheetOptions {
  paper: 'A4' | 'LETTER';
  language: string;
  title: string;
  author: string;
  /** Stands for the time of creation, so that the same invoice gives the same bytes. */
  date: Date;
}

const BODY_SIZE = 9;

export const lineHeight = ({ size = BODY_SIZE }: Style): number => size * 1.4;
export const heightOf = (lines: readonly Text[]): number =>
  lines.reduce((sum, line) => sum + lineHeight(line), 0);

/** Pages of PDF/A-3b, filled from the top down. It wraps all text itself, so that nothing can run off a page. */
export class Sheet {
  readonly pdf: PDFKit.PDFDocument;
  /** The space between the margins. */
  readonly body: Box;
  /** Where the next thing goes. */
  y = MARGIN;
  /** Where the footer begins. */
  bottom: number;

  constructor({ paper, language, title, author, date }: SheetOptions) {
    const tidy = (text: string): string => text.slice(0, 200).replace(/[\p{Cc}\p{Cn}\p{Cs}]/gu, ' ');
    this.pdf = new PDFDocument({
      size: paper,
      margin: 0,
      subset: 'PDF/A-3b',
      pdfVersion: '1.7',
      lang: language,
      font: '',
      bufferPages: true,
      displayTitle: true,
      info: { Title: tidy(title), Author: tidy(author), Creator: 'invoice-gateway', CreationDate: date },
    });
    this.pdf.registerFont('regular', FONTS.regular).registerFont('bold', FONTS.bold);
    this.body = { x: MARGIN, width: this.pdf.page.width - 2 * MARGIN };
    this.bottom = this.pdf.page.height - MARGIN;
  }

  /** Starts a new page unless this one has the room, and says whether it did. */
  reserve(height: number): boolean {
    if (this.y + height <= this.bottom || this.y === MARGIN) return false;
    this.pdf.addPage();
    this.y = MARGIN;
    return true;
  }

  measure(text: Text): number {
    return this.select(text).widthOfString(this.toPrintable(text.text));
  }

  wrap(paragraph: Text, width: number): Text[] {
    const pdf = this.select(paragraph);
    const lines: string[] = [];
    for (const part of paragraph.text.split(/\r\n|[\r\n\u2028\u2029]/)) {
      let line = '';
      let used = 0;
      for (const word of this.toPrintable(part).match(/[^ ]+ */g) ?? []) {
        const fitsAlone = pdf.widthOfString(word.trimEnd()) <= width;
        for (const piece of fitsAlone ? [word] : word) {
          if (line && used + pdf.widthOfString(piece.trimEnd()) > width) {
            lines.push(line);
            [line, used] = ['', 0];
          }
          line += piece;
          used += pdf.widthOfString(piece);
        }
      }
      lines.push(line);
    }
    return lines.map((line) => ({ ...paragraph, text: line.trimEnd() }));
  }

  /** Draws wrapped lines from `top` down, with no page break. */
  draw(lines: readonly Text[], { x, width }: Box, top: number): void {
    let y = top;
    for (const line of lines) {
      const pdf = this.select(line).fillColor(line.color ?? COLORS.text);
      const left = line.align === 'right' ? x + width - pdf.widthOfString(line.text) : x;
      pdf.text(line.text, left, y, { lineBreak: false });
      if (line.link) pdf.link(left, y, pdf.widthOfString(line.text), lineHeight(line), line.link);
      y += lineHeight(line);
    }
  }

  /** Writes columns of paragraphs side by side, over as many pages as they take. `onPage` heads each new one. */
  flow(columns: readonly (Box & { lines: readonly Text[] })[], onPage?: () => void): void {
    let rest = columns.map((column) => ({
      ...column,
      lines: column.lines.flatMap((it) => this.wrap(it, column.width)),
    }));
    const tallest = (): number => Math.max(0, ...rest.map(({ lines }) => heightOf(lines)));
    // What is short stays together.
    if (this.reserve(Math.min(tallest(), 120))) onPage?.();
    for (;;) {
      let used = 0;
      rest = rest.map((column) => {
        let height = 0;
        const cut = column.lines.findIndex((line) => this.y + (height += lineHeight(line)) > this.bottom);
        const now = cut < 0 ? column.lines : column.lines.slice(0, cut);
        this.draw(now, column, this.y);
        used = Math.max(used, heightOf(now));
        return { ...column, lines: column.lines.slice(now.length) };
      });
      this.y += used;
      if (tallest() === 0) return;
      this.reserve(Infinity);
      onPage?.();
    }
  }

  rule({ x, width }: Box, y = this.y): void {
    this.pdf
      .moveTo(x, y)
      .lineTo(x + width, y)
      .lineWidth(0.5)
      .stroke(COLORS.line);
  }

  shade({ x, width }: Box, height: number): void {
    this.pdf.rect(x, this.y, width, height).fill(COLORS.fill);
  }

  /** Lets `decorate` draw on each page, now that their number is known, and gives the file. */
  finish(decorate: (page: number, pages: number) => void): Promise<Buffer> {
    const { count } = this.pdf.bufferedPageRange();
    for (let page = 0; page < count; page++) {
      this.pdf.switchToPage(page);
      decorate(page + 1, count);
    }
    this.pdf.end();
    return buffer(this.pdf);
  }

  private select({ bold, size = BODY_SIZE }: Style): PDFKit.PDFDocument {
    return this.pdf.font(bold ? 'bold' : 'regular').fontSize(size);
  }

  /** PDF/A forbids a character that the selected font lacks, so U+FFFD stands in for it. */
  private toPrintable(text: string): string {
    if (/^[ -~]*$/.test(text)) return text;
    // PDFKit has no public way to ask.
    const { font } = (
      this.pdf as unknown as { _font: { font: { hasGlyphForCodePoint(code: number): boolean } } }
    )._font;
    return text
      .normalize('NFC')
      .replaceAll('\t', ' ')
      .replace(/[\p{Cc}\p{Default_Ignorable_Code_Point}]/gu, '')
      .replace(/[^ -~]/gu, (character) =>
        font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0) ? character : '\uFFFD',
      );
  }
}
