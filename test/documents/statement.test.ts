import { describe, expect, it, onTestFinished } from 'vitest';
import { createClient, StatementFileDocument } from '../../src/client/index.js';
import { EXAMPLE, WITH_MOVEMENTS } from '../reports/support.js';
import { idOf, startWorld } from '../support/harness.js';
import { customerId } from '../support/memory-provider.js';
import { bill } from '../sync/books.js';
import { loaded, ONCE } from '../sync/support.js';
import { open, readPdf, startDocuments } from './support.js';

async function offer({ url }, variables, token?) {
  const client = createClient({ url: `${url}/graphql`, token });
  const period = { from: '2026-02-01', to: '2026-04-30' };
  return (await client.query(StatementFileDocument, { ...period, ...variables })).statement.document;
}

describe("a statement's PDF", () => {
  const numbered = EXAMPLE.map((invoice) => ({ ...invoice, number: `FA-${invoice.key}` }));

  it("lists a customer's entries, and none of another's that its token asked for", async () => {
    const [staff, own] = ['staff', 'customer'].map((name) => `${name}-0123456789-0123456789`);
    const auth = {
      apiKeys: [
        { name: 'staff', key: staff },
        { name: 'customer', key: own, customers: [customerId(1)] },
      ],
    };
    const gateway = await startDocuments(numbered, { ...WITH_MOVEMENTS, index: ONCE, auth });
    await loaded(gateway.as(staff));

    const { url } = await offer(gateway, { customers: [2, 1].map(customerId), locale: 'en-GB' }, own);
    const { text } = await readPdf(await open(gateway, url));
    for (const part of [
      'Statement of account',
      'Boulangerie Éclair',
      '1 Feb 2026 Opening balance €1,000.00 5 Feb 2026 Payment FA-1 -€400.00 €600.00 15 Feb 2026 Invoice FA-3 €500.00 €1,100.00',
      '3 Mar 2026 Credit note FA-1 -€100.00 €1,000.00 12 Mar 2026 Payment FA-3 -€550.00 €450.00',
      'Closing balance €450.00 How to pay IBAN',
    ])
      expect(text).toContain(part);
    expect(text).not.toMatch(/Müller|FA-4|FA-5/);
    expect(await offer(gateway, { customers: [customerId(2)] }, own)).toMatchObject({ url: null });

    const other = await offer(gateway, { customers: [customerId(2)], locale: 'de' }, staff);
    expect((await readPdf(await open(gateway, other.url))).text).toMatch(
      /Kontoauszug.*Endsaldo -5,00 €.*Endsaldo 70,00 \$/,
    );
  });

  it('carries its balance through hundreds of lines, up to the limit', async () => {
    const invoices = Array.from({ length: 521 }, (_, n) =>
      bill(n, '1.00', '1.00', { issuedOn: n > 0 ? '2026-02-10' : '2026-05-01', customerKey: '1' }),
    );
    const gateway = await startDocuments(invoices, { index: ONCE, documents: { maxLines: 520 } });
    await loaded(gateway);
    const customers = [customerId(1)];
    const { text } = await readPdf(await open(gateway, (await offer(gateway, { customers })).url));
    expect(text.match(/(?<=€1\.00 €)\d+(?=\.00)/g).map(Number)).toEqual(
      Array.from({ length: 520 }, (_, n) => n + 1),
    );
    const longer = await offer(gateway, { customers, to: '2026-05-01' });
    await expect(open(gateway, longer.url)).rejects.toThrow(/^409.*documents\.maxLines/);
  });

  it('is refused where a backend is missing from it, or the sellers differ', async () => {
    const indexed = { invoices: 5, settings: { index: ONCE } };
    const world = await startWorld({ dolibarr: indexed, billing: indexed, sonar: { invoices: 5 } });
    onTestFinished(world.close);
    await loaded(world);
    const problemsOf = async (...backends) =>
      (await offer(world, { customers: backends.map((id) => idOf('Customer', id, 1)) })).problems;
    expect(await problemsOf('dolibarr')).toEqual([]);
    expect(await problemsOf('dolibarr', 'sonar')).toMatchObject([
      { message: expect.stringContaining('index') },
    ]);
    expect(await problemsOf('dolibarr', 'billing')).toMatchObject([
      { message: expect.stringContaining('several sellers') },
    ]);
  });
});
