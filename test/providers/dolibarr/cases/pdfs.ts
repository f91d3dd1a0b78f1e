import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { isWrite, short } from '../support.js';

export function pdfs(world) {
  async function download(invoice) {
    const response = await fetch(world.url + (await world.read(invoice, 'pdfUrl')).pdfUrl);
    expect(response.status).toBe(200);
    return Buffer.from(await response.arrayBuffer()).toString('base64');
  }
  async function stored(number) {
    const name = number.replaceAll('/', '_');
    return (await world.rest.get(`/documents/download?modulepart=facture&original_file=${name}/${name}.pdf`))
      .content;
  }
  const writesOf = async (action) => (await world.callsOf(action)).filter(isWrite).map(short);

  test("an issued invoice's stored PDF is served as it is, and nothing is written", async () => {
    const invoice = await world.issued(await world.rest.createCustomer());
    const original_file = `${invoice.number}/${invoice.number}.pdf`;
    const { content } = await world.rest.put('/documents/builddoc', { modulepart: 'facture', original_file });
    await world.rest.put(`/invoices/${invoice.externalId}`, { note_public: 'Written after it was sent' });
    expect(await writesOf(async () => expect(await download(invoice)).toBe(content))).toEqual([]);
    expect(await stored(invoice.number)).toBe(content);
  });

  test('a number with a slash has a PDF too, which is built once', async () => {
    const invoice = await world.issued(await world.rest.createCustomer());
    const ref = `FA/2026/${randomUUID().slice(0, 8)}`;
    await world.rest.put(`/invoices/${invoice.externalId}`, { ref });
    expect(await download(invoice)).toBe(await stored(ref));
    expect(await writesOf(() => download(invoice))).toEqual([]);
  });

  test("issuing replaces the draft's PDF, and issuing again replaces the one with the old amount", async () => {
    const draft = await world.draft(await world.rest.createCustomer());
    const { id } = draft;
    const ofDraft = await download(draft);
    const { number } = await world.change('invoiceIssue', { id });
    const first = await stored(number);
    expect(first).not.toBe(ofDraft);

    await world.change('invoiceRevertToDraft', { id });
    await world.change('invoiceLineUpdate', { id: draft.lines[0].id, unitPrice: '250' });
    await world.change('invoiceIssue', { id });
    expect(await writesOf(async () => expect(await download(draft)).not.toBe(first))).toEqual([]);
  });
}
