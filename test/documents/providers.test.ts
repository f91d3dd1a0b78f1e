import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { createClient, InvoiceFileDocument, SellersDocument } from '../../src/client/index.js';
import { configFile, runCli, scratchPath } from '../cli/support.js';
import { allFive, PROVIDERS, startGateway, startWorld } from '../support/harness.js';
import { download, offer, open, readPdf, readXml } from './support.js';

const world = await startWorld(allFive({ invoices: 20 }));
afterAll(world.close);

const SELLERS = {
  billing: { name: 'Northlight Hosting B.V.', taxId: 'NL000099998B57', address: { countryCode: 'NL' } },
  dolibarr: {
    name: 'Atelier Lumière SARL',
    taxId: 'FR32123456789',
    address: { city: 'Lyon' },
    bankAccount: { bic: 'EXMPFRPP' },
  },
  dollr: { name: 'Mesurado Traders', taxId: null, address: { countryCode: 'LR' } },
  simpro: {
    name: 'Kestrel Electrical Pty Ltd',
    address: { countryCode: 'AU' },
    bankAccount: { number: '12345678', iban: null },
  },
  sonar: { name: 'Lakeshore Broadband LLC', bankAccount: null },
};

describe('each provider', () => {
  const client = createClient({ url: `${world.url}/graphql` });

  it('has a seller, from the backend or from the configuration', async () => {
    const { backends } = await client.query(SellersDocument);
    expect(Object.fromEntries(backends.map(({ id, seller }) => [id, seller]))).toMatchObject(SELLERS);
  });

  it.each(PROVIDERS)("gives a PDF and an e-invoice with the backend's total: %s", async (provider) => {
    const invoices = await world.allInvoices(
      'id number total { amount } customer { name } document(format: UBL) { url }',
      {
        filter: { backends: [provider], statuses: ['OPEN'], kinds: ['STANDARD'] },
      },
    );
    const { id, number, total, document } = invoices.find(({ document }) => document.url);
    expect(Number(readXml(await open(world, document.url))('TaxInclusiveAmount')[0])).toBe(
      Number(total.amount),
    );

    const { invoice } = await client.query(InvoiceFileDocument, { id, format: 'PDF' });
    const { text } = await readPdf(await open(world, invoice.document.url));
    for (const part of [SELLERS[provider].name, number]) expect(text).toContain(part);
    expect(text.replaceAll(',', '')).toContain(total.amount);
    const isOwn = ['dolibarr', 'sonar'].includes(provider);
    expect(String(await download(world, id)).includes('invoice-gateway')).toBe(!isOwn);
  });
});

describe('the command line', () => {
  it('writes a filtered list to a folder, and names what has no file', async () => {
    const folder = scratchPath('out');
    const filter = { backends: ['dolibarr', 'sonar'], statuses: ['OPEN', 'DRAFT'] };
    const invoices = await world.allInvoices('backend { id } document(format: CII) { fileName }', { filter });
    const expected = invoices.flatMap(({ backend, document }) =>
      document.fileName ? join(backend.id, document.fileName) : [],
    );
    const config = configFile({ backends: world.backends });
    const { code, stdout, stderr } = await runCli([
      ...['documents', '--config', config, '--output', folder],
      ...'--format cii --backends dolibarr,sonar --statuses OPEN,DRAFT'.split(' '),
    ]);
    const written = readdirSync(folder, { recursive: true }).filter(
      (name) => !filter.backends.includes(name),
    );
    expect(written.sort()).toEqual(expected.sort());
    expect(readFileSync(join(folder, written[0]), 'utf8')).toContain('CrossIndustryInvoice');
    expect(stdout).toContain(`Wrote ${expected.length} of ${invoices.length} documents`);
    expect(stderr).toContain(`[${invoices.length}/${invoices.length}]`);
    expect(stderr).toContain('not written: A draft has no e-invoice');
    expect(code).toBe(1);
  });

  it("takes today's seller only with --refresh", async () => {
    const store = `sqlite:${scratchPath('gateway.db')}`;
    const [{ id, number }] = await world.allInvoices('id number', {
      filter: { backends: ['billing'], statuses: ['OPEN'] },
    });
    async function write(name, ...flags) {
      const billing = { ...world.backends.billing, documents: { seller: { name } } };
      const folder = scratchPath('out');
      const config = configFile({ backends: { billing }, store });
      const { code } = await runCli([
        'documents',
        '--config',
        config,
        '-o',
        folder,
        '--number-contains',
        number,
        ...flags,
      ]);
      expect(code).toBe(0);
      return (await readPdf(readFileSync(join(folder, 'billing', readdirSync(join(folder, 'billing'))[0]))))
        .text;
    }
    const billing = { ...world.backends.billing, documents: { seller: { name: 'Misspelt' } } };
    const first = await startGateway({ backends: { billing }, store });
    await offer(first, id).finally(first.close);
    expect(await write('Corrected')).toContain('Misspelt');
    expect(await write('Corrected', '--refresh', '--locale', 'de')).toMatch(/Corrected.*Rechnung/);
  });

  it('checks whether each backend is ready', async () => {
    const bare = (id) => ({ ...world.backends[id], documents: undefined });
    const backends = { dolibarr: bare('dolibarr'), billing: bare('billing'), sonar: bare('sonar') };
    const { code, stdout } = await runCli(['check', '--config', configFile({ backends })]);
    expect(stdout).toMatch(
      /ok +backends\.dolibarr\.documents: ready for PDFs and e-invoices from Atelier Lumière SARL/,
    );
    expect(stdout).toMatch(
      /no +backends\.billing\.documents: not ready.*backends\.billing\.documents\.seller\.name/,
    );
    expect(stdout).toMatch(/no +backends\.sonar\.documents: ready for PDFs, not for e-invoices/);
    expect(code).toBe(0);
  });
});
