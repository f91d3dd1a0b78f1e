import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { idOf } from '../support/harness.js';
import { bookId, DOCUMENT, offer, open, plain, startDocuments } from './support.js';

const key = (name, more = {}) => ({ name, key: `${name}-0123456789-0123456789`, scopes: ['read'], ...more });
const STAFF = key('staff');
const CUSTOMER = key('customer', { customers: [idOf('Customer', 'books', 1)] });
const auth = { apiKeys: [STAFF, CUSTOMER] };

const get = (gateway, url) => fetch(new URL(url, gateway.url));

describe('a link', () => {
  it('opens its one file with no header, and nothing once it is changed', async () => {
    const gateway = await startDocuments([plain({ number: 'É/1' }), plain({ number: 'FA-2' })], { auth });
    const { url, fileName } = await offer(gateway.as(STAFF.key), bookId(1), 'UBL');
    const response = await get(gateway, url);
    expect(fileName).toBe('invoice-E-1.ubl.xml');
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'application/xml; charset=utf-8',
      'content-disposition': 'attachment; filename="invoice-E-1.ubl.xml"',
      'cache-control': 'no-store',
    });
    expect(await response.text()).toContain('<cbc:ID>É/1</cbc:ID>');

    const [path, token] = url.split('?token=');
    const [payload, signature] = token.split('.');
    const other = (await offer(gateway.as(STAFF.key), bookId(2), 'UBL')).url.split(
      /\?token=|\.(?=[^.]*$)/,
    )[1];
    for (const changed of [
      `${other}.${signature}`,
      payload,
      `${token}x`,
      token.slice(0, -1),
      `${token}&token=${token}`,
      'é',
      '',
    ])
      expect((await get(gateway, `${path}?token=${changed}`)).status, changed).toBe(403);
    expect((await gateway.as(token).query('{ backends { id } }')).status).toBe(401);
    expect(Buffer.from(payload, 'base64url').toString()).not.toContain('staff');
  });

  it('expires', async () => {
    const gateway = await startDocuments([plain()], { documents: { linkSeconds: 60 } });
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2026-04-01T12:00:00Z') });
    onTestFinished(() => void vi.useRealTimers());
    const { url, expiresAt } = await offer(gateway, bookId(1), 'CII');
    expect(expiresAt).toBe('2026-04-01T12:01:00.000Z');
    vi.setSystemTime('2026-04-01T12:00:59Z');
    await open(gateway, url);
    vi.setSystemTime(expiresAt);
    await expect(open(gateway, url)).rejects.toThrow(/^403.*has expired/);
  });

  it('works wherever the secret is the same, under the public address', async () => {
    const documents = { linkSecret: 's'.repeat(32), publicUrl: 'https://billing.example.com/gateway/' };
    const { url } = await offer(await startDocuments([plain()], { documents }), bookId(1), 'CII');
    expect(url).toMatch(
      /^https:\/\/billing\.example\.com\/gateway\/documents\/invoice-FA-1\.cii\.xml\?token=/,
    );
    const path = url.slice(url.indexOf('/documents/'));
    expect((await get(await startDocuments([plain()], { documents }), path)).status).toBe(200);
    expect((await get(await startDocuments([plain()]), path)).status).toBe(403);
  });

  it("is given to a customer's token for its own invoices, while they are its own and issued", async () => {
    const gateway = await startDocuments([plain(), plain({ customerKey: '2' })], { auth });
    const customer = gateway.as(CUSTOMER.key);
    expect(await customer.data(DOCUMENT, { id: bookId(2), format: 'PDF' })).toEqual({ invoice: null });
    const { url } = await offer(customer, bookId(1));
    expect((await get(gateway, url)).status).toBe(200);
    const issued = gateway.books.invoices.get('1');
    for (const changed of [{ ...issued, customerKey: '2' }, { ...issued, status: 'DRAFT' }, undefined]) {
      gateway.books.invoices.set('1', changed);
      expect((await get(gateway, url)).status).toBe(404);
    }
  });

  it('says why where its document can no longer be made', async () => {
    const gateway = await startDocuments([plain()]);
    const { url } = await offer(gateway, bookId(1), 'UBL');
    gateway.books.invoices.get('1').status = 'VOID';
    await expect(open(gateway, url)).rejects.toThrow(/^409.*DOCUMENT_UNAVAILABLE.*void invoice/);
  });

  it("has a cost, and opening it does not spend its maker's budget", async () => {
    const gateway = await startDocuments([plain()], { auth, limits: { costPerMinute: 15_000 } });
    const { data, extensions } = await gateway
      .as(STAFF.key)
      .query(DOCUMENT, { id: bookId(1), format: 'UBL' });
    expect(extensions.cost.requested).toBeGreaterThan(50);
    const { url } = data.invoice.document;
    expect([(await get(gateway, url)).status, (await get(gateway, url)).status]).toEqual([200, 429]);
    expect(
      (await gateway.as(STAFF.key).query('{ backends { id } }')).extensions.cost.remaining,
    ).toBeGreaterThan(14_000);
  });
});
