import { describe, expect, it } from 'vitest';
import { REFUSED, VALID } from './cases.js';
import { bookId, download, offer, plain, readPdf, readXml, SELLER, startDocuments } from './support.js';

const words = (text) => text.trim().split(/\s+/);

describe('an e-invoice', () => {
  it('states the figures of each kind of invoice, in both syntaxes', async () => {
    const gateway = await startDocuments(Object.values(VALID).map(({ invoice }) => invoice));
    for (const [index, [name, { groups, sums, ...expected }]] of Object.entries(VALID).entries()) {
      const ubl = readXml(await download(gateway, bookId(index + 1), 'UBL'));
      const cii = readXml(await download(gateway, bookId(index + 1), 'CII'));
      const rows = (read, ...paths) =>
        read(paths[0]).map((_, n) => words(paths.map((path) => read(path)[n] ?? '').join(' ')).join(' '));
      const ofUbl = ['TaxCategory/ID', 'TaxCategory/Percent', 'TaxableAmount', 'TaxAmount'].map(
        (path) => `TaxSubtotal/${path}`,
      );
      const ofCii = ['CategoryCode', 'RateApplicablePercent', 'BasisAmount', 'CalculatedAmount'].map(
        (path) => `ApplicableHeaderTradeSettlement/ApplicableTradeTax/${path}`,
      );
      expect.soft(rows(ubl, ...ofUbl), name).toEqual(groups);
      expect.soft(rows(cii, ...ofCii), name).toEqual(groups);
      expect
        .soft(rows(ubl, 'TaxExclusiveAmount', 'TaxInclusiveAmount', 'PayableAmount'), name)
        .toEqual([sums]);
      expect
        .soft(rows(cii, 'TaxBasisTotalAmount', 'GrandTotalAmount', 'DuePayableAmount'), name)
        .toEqual([sums]);
      for (const [path, texts] of Object.entries(expected.ubl ?? {}))
        expect.soft(ubl(path), `${name}: ${path}`).toEqual(texts);
      for (const [path, texts] of Object.entries(expected.cii ?? {}))
        expect.soft(cii(path), `${name}: ${path}`).toEqual(texts);
    }
  });

  it('is refused with its one reason, while the PDF is still given', async () => {
    const gateway = await startDocuments(Object.values(REFUSED).map(([invoice]) => invoice));
    for (const [index, [name, [, rule, part]]] of Object.entries(REFUSED).entries()) {
      const problems = [{ rule, message: expect.stringContaining(part) }];
      for (const format of ['UBL', 'FACTUR_X'])
        expect
          .soft(await offer(gateway, bookId(index + 1), format), name)
          .toMatchObject({ url: null, problems });
      expect(String(await download(gateway, bookId(index + 1))), name).toMatch(/^%PDF-/);
    }
  });

  it.each([
    [{}, ['BR-06', 'BR-09', 'BR-CO-26'], 'backends.books.documents.seller.name'],
    [{ ...SELLER, taxId: undefined }, ['BR-S-02'], 'backends.books.documents.seller.taxId'],
  ])('names the settings that the seller lacks', async (seller, rules, setting) => {
    const { problems } = await offer(
      await startDocuments([plain()], { profile: { seller } }),
      bookId(1),
      'CII',
    );
    expect(problems.map(({ rule }) => rule)).toEqual(rules);
    expect(problems[0].message).toContain(setting);
  });

  it('is inside a Factur-X file, which says so in its metadata', async () => {
    const gateway = await startDocuments([plain()]);
    const bytes = await download(gateway, bookId(1), 'FACTUR_X');
    const { pdf, text } = await readPdf(bytes);
    const { metadata } = await pdf.getMetadata();
    expect(
      ['pdfaid:part', 'fx:conformancelevel', 'fx:documentfilename'].map((name) => metadata.get(name)),
    ).toEqual(['3', 'EN 16931', 'factur-x.xml']);
    expect(String(Buffer.from((await pdf.getAttachments())['factur-x.xml'].content))).toBe(
      String(await download(gateway, bookId(1), 'CII')),
    );
    expect(String(bytes)).toContain('/AFRelationship /Alternative');
    expect(text).toContain('Total €120.00');
  });
});
