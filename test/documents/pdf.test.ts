import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { scratchPath } from '../cli/support.js';
import { HOSTILE, VALID } from './cases.js';
import {
  bookId,
  DOCUMENT,
  download,
  invoice,
  long,
  offer,
  PIXEL,
  plain,
  readPdf,
  SELLER,
  startDocuments,
} from './support.js';

const read = async (gateway, key, locale?) => readPdf(await download(gateway, bookId(key), 'PDF', locale));

describe('a rendered PDF', () => {
  it('shows the parties, the figures and how to pay', async () => {
    const gateway = await startDocuments(
      [
        {
          ...VALID['several rates, a line discount and a negative line'].invoice,
          note: { html: '<p>Thank <b>you</b></p>' },
        },
        VALID['a document discount and charges, with tax for the whole invoice alone'].invoice,
        VALID['a part payment and a deposit'].invoice,
        VALID['a reverse charge'].invoice,
        VALID['a credit note'].invoice,
      ],
      {
        profile: { paymentTerms: '30 days net', footer: 'Capital of 10,000 euros' },
        connector: { payUrls: async (invoices) => invoices.map(() => 'https://pay.example.com/1') },
      },
    );
    const expected = [
      [
        'Atelier Exemple SARL 1 rue des Essais 75001 Paris France',
        'Boulangerie Éclair Main Street 1 10115 Lille France VAT no. FR40303265045',
        'Date Mar 1, 2026 Due date Mar 31, 2026 Your order PO-7',
        'Design Two rounds of proofs 3 €33.335 10% 20% €90.00',
        'Subtotal €130.00 Tax €18.75 Total €148.75 Amount due €148.75',
        '20% €80.00 €16.00 5.5% €50.00 €2.75',
        'Thank you',
        '30 days net Pay online https://pay.example.com/1 IBAN FR76 3000 6000 0112 3456 7890 189 BIC EXMPFRPP Reference FA-1',
        'Capital of 10,000 euros',
      ],
      ['Subtotal €200.00 Coupon -€15.00 Postage €5.00 Stamp €2.50 Tax €38.00 Total €230.50'],
      ['Total €120.00 Paid -€30.00 Credit and deposits -€24.00 Amount due €66.00'],
      ['(AE) Reverse charge'],
      ['Credit note', 'Original invoice FA-1', 'Total €60.00 In your favour €60.00'],
    ];
    for (const [index, parts] of expected.entries()) {
      const { text } = await read(gateway, index + 1);
      for (const part of parts) expect(text).toContain(part);
      expect(text.includes('How to pay')).toBe(index < 4);
    }
  });

  it('is in four languages, with their dates and numbers', async () => {
    const gateway = await startDocuments(
      [invoice([['Work', '1.5', '10000', '5.5', '15000', '825']], ['15000', '825', '15825'])],
      {
        profile: { locale: 'fr' },
      },
    );
    for (const [locale, ...parts] of [
      [undefined, 'Facture', '31 mars 2026', '1,5 10 000,00 € 5,5 %', 'Reste à payer 15 825,00 €'],
      ['de', 'Rechnung', '31.03.2026', 'Offener Betrag 15.825,00 €', 'Frankreich'],
      ['es', 'Factura', '31 mar 2026', 'Importe pendiente 15.825,00 €'],
      ['en-GB-u-ca-buddhist', 'Invoice', '31 Mar 2026', 'Amount due €15,825.00'],
    ]) {
      const { text } = await read(gateway, 1, locale);
      for (const part of parts) expect(text).toContain(part);
    }
    for (const locale of ['it', 'no such thing', '']) {
      const { errors } = await gateway.query(DOCUMENT, { id: bookId(1), format: 'PDF', locale });
      expect(errors).toMatchObject([
        { message: expect.stringContaining('German or Spanish'), extensions: { code: 'BAD_USER_INPUT' } },
      ]);
    }
  });

  it('keeps text as text, in Greek and Cyrillic too, and prints no internal note', async () => {
    const head = { customerKey: '5', note: 'Slow payer', noteIsInternal: true };
    const gateway = await startDocuments([
      invoice([[`${HOSTILE}\u0007\n請`, '1', '100', '20', '100', '20']], ['100', '20', '120'], head),
    ]);
    const bytes = await download(gateway, bookId(1));
    const { text } = await readPdf(bytes);
    expect(text).toContain('Παπαδόπουλος ΑΕ Улица Łódź 5 10115 Αθήνα');
    expect(text).toContain(`${HOSTILE} \uFFFD`);
    expect(text).not.toContain('Slow payer');
    expect(String(bytes).match(/\/FontFile2/g)).toHaveLength(2);
    expect(String(bytes)).not.toContain('Helvetica');
  });

  it('runs over pages and loses nothing, and a draft is marked on each', async () => {
    const essay = Array.from({ length: 1500 }, (_, n) => `w${n}`).join(' ');
    const gateway = await startDocuments([
      long(120, { status: 'DRAFT' }),
      invoice([[`${essay} ${'Q'.repeat(500)}`, '1', '100', '20', '100', '20']], ['100', '20', '120']),
    ]);
    const { pages, text } = await read(gateway, 1);
    expect(text.match(/Item \d+\./g)).toEqual(Array.from({ length: 120 }, (_, n) => `Item ${n + 1}.`));
    expect(pages.length).toBeGreaterThan(3);
    for (const [index, page] of pages.entries()) {
      expect(page).toContain(`Page ${index + 1} / ${pages.length}`);
      expect(page).toContain('DRAFT');
      expect(page.includes('Description Qty')).toBe(page.includes('Item'));
    }
    const tall = await read(gateway, 2);
    expect(tall.text.match(/\bw\d+/g).join(' ')).toBe(essay);
    expect(tall.text.match(/Q{2,}/g).join('')).toHaveLength(500);
    expect(tall.text).not.toContain('DRAFT');
  });

  it('takes a logo, and refuses one that is damaged', async () => {
    const logo = scratchPath('logo.png');
    writeFileSync(logo, PIXEL, 'base64');
    expect(
      String(await download(await startDocuments([plain()], { profile: { logo } }), bookId(1))),
    ).toContain('/Subtype /Image');

    writeFileSync(logo, Buffer.from(PIXEL, 'base64').fill(7, 41, 50));
    await expect(startDocuments([], { profile: { logo } })).rejects.toThrow('the PNG file is damaged');

    // A palette of 4 bits with a transparent colour, as image optimisers write.
    writeFileSync(
      logo,
      'iVBORw0KGgoAAAANSUhEUgAAABAAAAAQBAMAAADt3eJSAAAABlBMVEX/AAAAAABBoxIDAAAAAnRSTlP/AOW3MEoAAAARSURBVHicY2AAAkEgYBgcDAAqHwRBHBUmoQAAAABJRU5ErkJggg==',
      'base64',
    );
    await expect(startDocuments([], { profile: { logo } })).rejects.toThrow('save it as RGBA');
  });

  it('needs a seller, and has a limit', async () => {
    const gateway = await startDocuments([plain(), long(3)], {
      profile: { seller: {} },
      documents: { maxLines: 2 },
    });
    expect((await offer(gateway, bookId(1))).problems[0].message).toContain(
      'backends.books.documents.seller.name',
    );
    expect((await offer(gateway, bookId(2))).problems[0].message).toContain('at most 2 (documents.maxLines)');
  });
});

it.each([
  [{ logo: 'no-such-file.png' }, 'cannot be used: ENOENT'],
  [{ logo: 'package.json' }, 'PNG or JPEG'],
  [{ locale: 'it' }, 'German or Spanish'],
  [{ taxRates: ['abc'] }, 'percentage'],
  [{ zeroRates: [{ category: 'E' }] }, 'needs "reason" or "code"'],
  [{ zeroRates: [{ category: 'E', code: 'VATEX-EU-1' }] }, 'VATEX code'],
  [{ seller: { ...SELLER, bankAccount: { iban: 'FR7630006000011234567890188' } } }, 'no valid IBAN'],
  [{ seller: { ...SELLER, address: { countryCode: 'UK' } } }, 'ISO 3166-1'],
])('refuses the settings %j', async (profile, part) => {
  await expect(startDocuments([], { profile })).rejects.toThrow(part);
});
