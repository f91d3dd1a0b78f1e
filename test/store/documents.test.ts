import { describe, expect, it, onTestFinished } from 'vitest';
import {
  bookId,
  download,
  invoice,
  offer,
  open,
  plain,
  readPdf,
  readXml,
  SELLER,
  startDocuments,
} from '../documents/support.js';
import { idOf, startWorld } from '../support/harness.js';
import { restClient } from '../providers/dolibarr/rest.js';
import { newStoreUrl } from './support.js';

const move = (customer, more = {}) =>
  Object.assign(customer.address, { street: 'New Street 9', city: 'Nice', ...more });
const cities = async (gateway, key = 1) => readXml(await download(gateway, bookId(key), 'UBL'))('CityName');

describe("an issued invoice's document", () => {
  it('stays the same, byte for byte and on any replica, when the parties move', async () => {
    const store = await newStoreUrl();
    const invoices = [plain(), plain({ number: 'FA-2' })];
    const first = await startDocuments(invoices, { store });
    const seller = { ...SELLER, address: { ...SELLER.address, city: 'Metz' } };
    const second = await startDocuments(invoices, { store, profile: { seller } });
    move(second.customers[1]);

    for (const format of ['PDF', 'UBL', 'FACTUR_X']) {
      const { url } = await offer(first, bookId(1), format);
      expect((await open(second, url)).equals(await open(first, url)), format).toBe(true);
    }
    expect(await cities(second)).toEqual(['Paris', 'Lille']);
    expect(await cities(second, 2)).toEqual(['Metz', 'Nice']);
  });

  it('follows the customer while it is a draft, and again once it was one', async () => {
    const gateway = await startDocuments([plain()], { store: await newStoreUrl() });
    const invoice = gateway.books.invoices.get('1');
    expect(await cities(gateway)).toEqual(['Paris', 'Lille']);
    invoice.status = 'DRAFT';
    await download(gateway, bookId(1));
    move(gateway.customers[1]);
    expect((await readPdf(await download(gateway, bookId(1)))).text).toContain('Nice');
    invoice.status = 'OPEN';
    expect(await cities(gateway)).toEqual(['Paris', 'Nice']);
    invoice.customerKey = '2';
    expect(await cities(gateway)).toEqual(['Paris', 'Berlin']);
  });

  it('gains the country that an e-invoice needs, but never that of a new address', async () => {
    const gateway = await startDocuments([plain({ customerKey: '4' }), plain({ customerKey: '4' })], {
      store: await newStoreUrl(),
    });
    for (const key of [1, 2]) await download(gateway, bookId(key));
    gateway.customers[4].address.country = 'Ireland';
    expect(await cities(gateway)).toEqual(['Paris', 'Springfield']);
    move(gateway.customers[4], { country: 'FR' });
    expect(await cities(gateway)).toEqual(['Paris', 'Springfield']);
    expect((await offer(gateway, bookId(2), 'UBL')).problems).toMatchObject([
      { rule: 'BR-11' },
      { message: expect.stringContaining('--refresh') },
    ]);
  });

  it('gains a VAT number that was missing its prefix', async () => {
    const untaxed = invoice([['Work', '1', '100', '0', '100', '0']], ['100', '0', '100'], {
      customerKey: '2',
    });
    const gateway = await startDocuments([untaxed], { store: await newStoreUrl() });
    gateway.customers[2].contact.taxId = '123456789';
    await download(gateway, bookId(1));
    expect((await offer(gateway, bookId(1), 'UBL')).problems).toMatchObject([{ rule: 'BR-AE-02' }]);
    gateway.customers[2].contact.taxId = 'DE123456789';
    expect(String(await download(gateway, bookId(1), 'UBL'))).toContain('DE123456789');
  });

  it('is the first PDF of a backend that prints it anew each time', async () => {
    const world = await startWorld({ dolibarr: { invoices: 0 } }, { store: await newStoreUrl() });
    onTestFinished(world.close);
    const rest = restClient(world.backends.dolibarr.url, world.backends.dolibarr.apiKey);
    const socid = await rest.createCustomer('Mover', { town: 'Lille', country_code: 'FR' });
    const key = await rest.post('/invoices', {
      socid,
      lines: [{ desc: 'Work', qty: 1, subprice: 100, tva_tx: 20 }],
    });
    await rest.post(`/invoices/${key}/validate`);
    const id = idOf('Invoice', 'dolibarr', key);
    const before = await download(world, id);
    expect((await readPdf(before)).text).toMatch(/Mover Lille.*Work 1 100\.00.*Total 120\.00/);

    await rest.put(`/thirdparties/${socid}`, { town: 'Nice' });
    expect((await download(world, id)).equals(before)).toBe(true);
    expect(readXml(await download(world, id, 'UBL'))('CityName')).toEqual(['Lyon', 'Lille']);
  });
});
