import type { Day } from '../../domain/day.js';
import type { Party, Seller } from '../../domain/seller.js';
import { toVatId } from '../e-invoice/codes.js';
import type { Locale } from '../locale.js';
import { createFormat, type Format } from './format.js';
import { COLORS, heightOf, MARGIN, Sheet, type Text } from './sheet.js';
import { drawPairs, type Pair } from './table.js';

const LOGO = { width: 170, height: 52 };
const LETTER_PAPER = new Set(['US', 'CA', 'MX']);
/** These write the postal code after the city and region. */
const CODE_LAST = new Set(['US', 'CA', 'AU', 'NZ', 'GB', 'IE', 'IN', 'ZA']);

/** What the configuration and the caller say of a PDF's looks. */
export interface Stationery {
  locale: Locale;
  logo: Uint8Array | undefined;
  footer: string | null;
}

export interface Heading {
  title: string;
  number: string | null;
  /** Such as "Draft": it goes across every page. */
  stamp?: string | undefined;
  day: Day | null;
  seller: Seller;
  buyer: Party;
  facts: Pair[];
}

/** What an invoice and a statement share: the two parties at the top, and a footer on each page. */
export class Letter {
  readonly sheet: Sheet;
  readonly format: Format;
  private readonly name: string;
  private readonly footer: Text[];

  constructor(
    private readonly heading: Heading,
    { locale, logo, footer }: Stationery,
  ) {
    const { title, number, seller, day } = heading;
    this.name = [title, number].filter(Boolean).join(' ');
    this.format = createFormat(locale);
    const sheet = (this.sheet = new Sheet({
      paper: LETTER_PAPER.has(seller.address?.countryCode ?? '') ? 'LETTER' : 'A4',
      language: locale.tag,
      title: this.name,
      author: seller.name ?? '',
      date: new Date(day ?? 0),
    }));
    const legal = [seller.name, ...this.listNumbers(seller)].join('  ·  ').slice(0, 300);
    this.footer = [legal, footer ?? []]
      .flat()
      .flatMap((text) => sheet.wrap({ text, size: 7, color: COLORS.muted }, sheet.body.width - 150))
      .slice(0, 20);
    sheet.bottom -= heightOf(this.footer) + 4;
    this.drawHead(logo);
  }

  /** A small heading, kept with the first lines below it. */
  section(title: string): void {
    const { sheet } = this;
    sheet.y += 16;
    sheet.reserve(50);
    sheet.flow([{ ...sheet.body, lines: [{ text: title, bold: true, color: COLORS.accent }] }]);
    sheet.y += 2;
  }

  /** The bank account, after `others`. It writes nothing where there is no way to pay. */
  drawHowToPay(reference: string | null, others: readonly Pair[] = [], terms: string | null = null): void {
    const { sheet, format } = this;
    const account = this.heading.seller.bankAccount;
    const details: [string, string | null | undefined][] = [
      [format.word('holder'), account?.holder],
      [format.word('bank'), account?.bank],
      ['IBAN', account?.iban?.replace(/(.{4})(?=.)/g, '$1 ')],
      ['BIC', account?.bic],
      [format.word('branchCode'), account?.branchCode],
      [format.word('accountNumber'), account?.number],
      [format.word('reference'), account && reference],
    ];
    const pairs = [...others, ...details.flatMap(([label, value]) => (value ? { label, value } : []))];
    if (pairs.length === 0 && !terms) return;
    sheet.reserve(50 + 16 * pairs.length);
    this.section(format.word('howToPay'));
    if (terms) sheet.flow([{ ...sheet.body, lines: [{ text: terms }] }]);
    drawPairs(sheet, pairs, sheet.body, 100);
  }

  finish(): Promise<Buffer> {
    const { sheet, format, heading } = this;
    const small = { size: 7, color: COLORS.muted, align: 'right' } as const;
    const name = sheet.wrap({ text: this.name, ...small }, 140).slice(0, 1);
    return sheet.finish((page, pages) => {
      const top = sheet.bottom + 16;
      sheet.rule(sheet.body, top - 6);
      sheet.draw(this.footer, sheet.body, top);
      sheet.draw([...name, { text: `${format.word('page')} ${page} / ${pages}`, ...small }], sheet.body, top);
      if (heading.stamp) this.drawStamp(heading.stamp);
    });
  }

  private drawHead(logo: Uint8Array | undefined): void {
    const { sheet, format } = this;
    const { title, number, stamp, seller, buyer, facts } = this.heading;
    const left = { x: MARGIN, width: sheet.body.width - 240 };
    const right = { x: MARGIN + sheet.body.width - 220, width: 220 };
    const muted = (text: string | null): Text[] => (text ? [{ text, color: COLORS.muted }] : []);

    if (logo) {
      sheet.pdf.image(Buffer.from(logo), MARGIN, MARGIN, { fit: [LOGO.width, LOGO.height] });
      sheet.y += LOGO.height + 12;
    }
    const from = [...this.listAddress(seller), seller.email, seller.phone, seller.website].flatMap(muted);
    const naming: Text[] = [
      { text: title, size: 18, bold: true, color: COLORS.accent, align: 'right' },
      { text: number ?? '', size: 11, align: 'right' },
      { text: stamp ?? '', size: 11, bold: true, color: '#b3261e', align: 'right' },
    ];
    sheet.flow([
      { ...left, lines: [{ text: seller.name ?? '', size: 12, bold: true }, ...from] },
      { ...right, lines: naming },
    ]);

    sheet.y += 26;
    sheet.reserve(140);
    const top = sheet.y;
    const { page } = sheet.pdf;
    drawPairs(sheet, facts, right);
    const belowFacts = sheet.y;
    if (sheet.pdf.page === page) sheet.y = top + 2;
    const to: Text[] = [
      { text: format.word('customer'), size: 8, color: COLORS.muted },
      { text: buyer.name ?? '', size: 10, bold: true },
      ...this.listAddress(buyer).map((text) => ({ text })),
      ...this.listNumbers(buyer).flatMap(muted),
    ];
    if (buyer.name) sheet.flow([{ ...left, lines: to }]);
    sheet.y = (sheet.pdf.page === page ? Math.max(sheet.y, belowFacts) : sheet.y) + 24;
  }

  private drawStamp(stamp: string): void {
    const { sheet } = this;
    const { width, height } = sheet.pdf.page;
    const text = { text: stamp.toUpperCase(), size: 84, bold: true, color: '#b3261e' };
    sheet.pdf
      .save()
      .rotate(-35, { origin: [width / 2, height / 2] })
      .fillOpacity(0.1);
    sheet.draw([text], { x: (width - sheet.measure(text)) / 2, width }, height / 2 - 50);
    sheet.pdf.restore();
  }

  private listAddress({ address }: Party): string[] {
    if (!address) return [];
    const { street, postalCode, city, region, countryCode, country } = address;
    const place = CODE_LAST.has(countryCode ?? '')
      ? [[city, region, postalCode]]
      : [[postalCode, city], region === city ? [] : [region]];
    return [[street], ...place, [countryCode ? this.format.country(countryCode) : country]]
      .map((parts) => parts.filter(Boolean).join(' '))
      .filter(Boolean);
  }

  private listNumbers({ taxId, registrationId, address }: Party): string[] {
    const { format } = this;
    return [
      taxId ? `${format.word(toVatId(taxId, address?.countryCode) ? 'vatId' : 'taxId')} ${taxId}` : [],
      registrationId ? `${format.word('registrationId')} ${registrationId}` : [],
    ].flat();
  }
}
