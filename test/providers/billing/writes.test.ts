import { describe, expect, it } from 'vitest';
import { billingWorld, customerId, invoiceId } from './support.js';

const line = { description: 'Hosting', unitPrice: '10' };
const coupon = { type: 'COUPON', lineNumber: 1, description: 'TEN', rate: '10' };

describe('invoiceCreate', () => {
  it('bills the whole quantity, keeps the note, and notifies nobody', async () => {
    const world = await billingWorld();
    const invoice = await world.create({
      issuedOn: '2026-02-01',
      note: 'Line one\nLine two',
      lines: [{ description: 'Seats', quantity: '3', unitPrice: '19.99' }, line],
      billing: { discounts: [coupon], postage: '2.5' },
    });
    expect(invoice).toMatchObject({
      status: 'OPEN',
      currency: 'USD',
      issuedOn: '2026-02-01',
      dueOn: '2026-02-15',
      note: 'Line one\nLine two',
      subtotal: { amount: '69.97' },
      total: { amount: '66.473' },
      discounts: [{ description: 'TEN', amount: { amount: '5.997' } }],
      discrepancies: [],
    });
    expect(world.counts().notifications).toBe(0);
    await world.create({ billing: { notify: true } });
    expect(world.counts().notifications).toBe(1);
  });

  it.each([{ createGivesId: true }, { createIgnoresItems: true }])(
    'makes each line and discount once with %j',
    async (quirks) => {
      const world = await billingWorld({ quirks });
      const { lines, total } = await world.create({
        lines: [line, { ...line, description: 'Backup' }],
        billing: { discounts: [coupon] },
      });
      expect([lines.map(({ description }) => description), total.amount]).toEqual([
        ['Hosting', 'Backup'],
        '19.00',
      ]);
    },
  );

  it("takes the customer's own tax rate, or 0 for an exempt line, and no other", async () => {
    const world = await billingWorld();
    const customer = customerId(2);
    const invoice = await world.create({
      customer,
      lines: [
        { ...line, taxRate: '20' },
        { ...line, taxRate: '0' },
      ],
    });
    expect(invoice).toMatchObject({ tax: { amount: '2.00' }, lines: [{ taxRate: '20' }, { taxRate: '0' }] });
    await world.refuse(
      'invoiceCreate',
      { customer, lines: [{ ...line, taxRate: '19' }] },
      'NOT_SUPPORTED',
      'lines.0.taxRate',
    );
  });

  it("bills a client that has no invoice yet, and keeps Billing's reason for one that does not exist", async () => {
    const world = await billingWorld({ invoices: 0 });
    expect((await world.create({ customer: customerId(3) })).customer.externalId).toBe('3');
    const { userErrors } = await world.write('invoiceCreate', { customer: customerId(99), lines: [line] });
    expect(userErrors).toMatchObject([
      { code: 'REJECTED_BY_BACKEND', message: expect.stringContaining('Client not found.') },
    ]);
  });

  it('refuses what Billing would round, misread or cannot hold', async () => {
    const world = await billingWorld();
    for (const [input, field] of [
      [{ lines: [line, { ...line, quantity: '2147483648' }] }, 'lines.1.quantity'],
      [{ lines: [{ ...line, unitPrice: '0.00001' }] }, 'lines.0.unitPrice'],
      [{ lines: [{ ...line, unitPrice: '123456789012345.67' }] }, 'lines.0.unitPrice'],
      [{ lines: [{ ...line, billing: { attributes: [1] } }] }, 'lines.0.billing.attributes'],
      [{ issuedOn: '1970-01-01' }, 'issuedOn'],
      [{ billing: { postage: '-1' } }, 'billing.postage'],
      [{ billing: { exchangeRate: '0' } }, 'billing.exchangeRate'],
      [{ billing: { discounts: [{ ...coupon, lineNumber: 2 }] } }, 'billing.discounts.0.lineNumber'],
      [{ billing: { discounts: [{ ...coupon, rate: null }] } }, 'billing.discounts.0.amount'],
      [{ billing: { discounts: [coupon, { ...coupon, amount: '9.5' }] } }, 'billing.discounts.1.amount'],
    ]) {
      await world.refuse(
        'invoiceCreate',
        { customer: customerId(1), lines: [line], ...input },
        'INVALID_INPUT',
        field,
      );
    }
  });
});

describe('invoiceUpdate', () => {
  it.each([1, 2, 4, 6, 8])('leaves all else of invoice %i as it is, its status too', async (key) => {
    const world = await billingWorld();
    const [before, counts] = [world.held(key), world.counts()];
    expect((await world.succeed('invoiceUpdate', { id: invoiceId(key), note: 'Called' })).note).toBe(
      'Called',
    );
    expect({ ...world.held(key), notes: before.notes }).toEqual(before);
    expect(world.counts()).toEqual(counts);
    expect((await world.succeed('invoiceUpdate', { id: invoiceId(key), note: null })).note).toBeNull();
  });

  it('writes every field', async () => {
    const world = await billingWorld();
    const { id, externalId } = await world.create({ note: 'Kept' });
    const invoice = await world.succeed('invoiceUpdate', {
      id,
      issuedOn: '2026-01-05',
      dueOn: '2026-01-20',
      billing: {
        notify: true,
        currency: 'eur',
        exchangeRate: '1.25',
        paymentMethod: 'PayPal',
        paymentMethodData: { amount: '7', payer: 'Ada' },
        commission: '3',
        commissionRate: '3',
        postage: '1.5',
        formalize: true,
        formalizeFile: 'https://FILES.example.com/1.pdf',
        discounts: [{ ...coupon, type: 'DEALERSHIP', amount: '1', dealershipKey: 'gold' }],
        billedTo: {
          companyName: 'New Name',
          surname: 'Zed',
          city: 'Salem',
          phone: null,
          customFields: [{ fieldId: 1, name: 'PO', value: '7' }],
        },
      },
    });
    expect(invoice).toMatchObject({
      issuedOn: '2026-01-05',
      dueOn: '2026-01-20',
      note: 'Kept',
      currency: 'EUR',
      total: { amount: '103.50' },
    });
    expect(world.held(externalId)).toMatchObject({
      exchange_rate: 1.25,
      payment_method: 'PayPal',
      payment_method_data: { amount: '7', payer: 'Ada' },
      payment_method_commission_rate: 3,
      formalize: true,
      formalize_file: expect.stringMatching(/\.pdf$/),
      discounts: [{ type: 'dealership', rate: 10, amount: 1, dkey: 'gold' }],
      user: {
        company_name: 'New Name',
        full_name: 'Ada Zed',
        phone: '',
        email: world.held(1).user.email,
        custom_fields: [{ field_id: 1, name: 'PO', value: '7' }],
        address: { city: 'Salem', state: 'Oregon' },
      },
    });
    expect(world.counts().notifications).toBe(1);
  });

  it('corrects the days of a payment and a refund, where there are such', async () => {
    const world = await billingWorld();
    const billing = { paidOn: '2026-12-01', refundedOn: '2026-12-02' };
    await world.succeed('invoiceUpdate', { id: invoiceId(8), billing });
    expect([world.held(8).payment_date, world.held(8).refund_date].map((time) => time.slice(0, 10))).toEqual(
      Object.values(billing),
    );
    await world.refuse('invoiceUpdate', { id: invoiceId(1), billing }, 'INVALID_STATE', 'billing.paidOn');
    await world.refuse('invoiceUpdate', { id: invoiceId(2), billing }, 'INVALID_STATE', 'billing.refundedOn');
  });

  it('gives an invoice to another client, for staff alone', async () => {
    const scopes = ['read', 'write'];
    const apiKeys = [
      { name: 'staff', key: 'staff-key-0123456789abcdef', scopes },
      { name: 'portal', key: 'portal-key-0123456789abcdef', scopes, customers: [customerId(1)] },
    ];
    const world = await billingWorld({}, { auth: { apiKeys } });
    const input = { id: invoiceId(1), billing: { billedTo: { clientId: 5 } } };
    const document =
      'mutation ($input: InvoiceUpdateInput!) { invoiceUpdate(input: $input) { userErrors { code } } }';
    await world.as(apiKeys[1].key).query(document, { input });
    expect(world.held(1).user.id).toBe(1);
    await world.as(apiKeys[0].key).data(document, { input });
    expect(world.held(1).user).toEqual(world.held(5).user);
  });

  it('never changes what a paid invoice came to', async () => {
    const world = await billingWorld();
    for (const billing of [
      { postage: '1' },
      { commission: '1' },
      { currency: 'EUR' },
      { discounts: [coupon] },
    ]) {
      await world.refuse(
        'invoiceUpdate',
        { id: invoiceId(2), billing },
        'INVALID_STATE',
        `billing.${Object.keys(billing)[0]}`,
      );
    }
  });

  it('replaces discounts only where the installation is known to', async () => {
    const input = { id: invoiceId(1), billing: { discounts: [coupon] } };
    const replacing = await billingWorld();
    expect((await replacing.succeed('invoiceUpdate', input)).discounts).toMatchObject([
      { description: 'TEN' },
    ]);
    const appending = await billingWorld({ quirks: { appendDiscounts: true } });
    await appending.refuse('invoiceUpdate', input, 'NOT_SUPPORTED', 'billing.discounts');
  });

  it('passes on a formalize file of a configured host only', async () => {
    const world = await billingWorld();
    for (const formalizeFile of [
      'https://other.example.com/1.pdf',
      'https://files.example.com.other.example/1.pdf',
      'https://files.example.com@other.example/1.pdf',
      'https://files.example.com:8443/1.pdf',
      'http://files.example.com/1.pdf',
      '1.pdf',
    ]) {
      await world.refuse(
        'invoiceUpdate',
        { id: invoiceId(1), billing: { formalizeFile } },
        'INVALID_INPUT',
        'billing.formalizeFile',
      );
    }
  });
});

describe('lines', () => {
  it('are added last, and keep all else when the quantity changes', async () => {
    const world = await billingWorld();
    const { id, externalId } = await world.create({ customer: customerId(2) });
    const billing = { orderId: 123, dueOn: '2027-01-31', attributes: { event: 'Renew' } };
    const added = await world.succeed('invoiceLineAdd', {
      invoice: id,
      line: { ...line, taxRate: '0', billing },
    });
    const updated = await world.succeed('invoiceLineUpdate', { id: added.lines[1].id, quantity: '2' });
    expect(updated.lines).toEqual([
      added.lines[0],
      { ...added.lines[1], quantity: '2', subtotal: { amount: '20.00' } },
    ]);
    expect(updated.total.amount).toBe('140.00');
    const { details } = await world.read(
      externalId,
      'details { ... on BillingInvoiceDetails { items { rank orderId dueAt attributes } } }',
    );
    expect(details.items[1]).toEqual({
      rank: 2,
      orderId: '123',
      dueAt: expect.stringMatching(/^2027-01-31T23:59:59/),
      attributes: { event: 'Renew' },
    });
  });

  it('keep the numbers in their attributes, which Billing prints with float noise', async () => {
    const world = await billingWorld();
    const attributes = { amount_including_discount: 143.23, rates: [0.1], code: '1234567890.123456789' };
    const { externalId, lines } = await world.create({ lines: [{ ...line, billing: { attributes } }] });
    await world.succeed('invoiceLineUpdate', { id: lines[0].id, description: 'Renamed' });
    expect(world.held(externalId).items[0].attributes).toMatchObject(attributes);
    const { details } = await world.read(
      externalId,
      'details { ... on BillingInvoiceDetails { items { attributes } } }',
    );
    expect(details.items).toEqual([{ attributes }]);
  });

  it('keep their total when only the text changes', async () => {
    const world = await billingWorld();
    const { lines } = await world.create();
    const { total } = await world.succeed('invoiceLineUpdate', { id: lines[0].id, description: 'Renamed' });
    expect(total.amount).toBe('100.00');
  });

  it('cannot be removed, or fall below their discounts', async () => {
    const world = await billingWorld();
    const [{ id }] = (await world.create({ billing: { discounts: [coupon] } })).lines;
    await world.refuse('invoiceLineRemove', { id }, 'NOT_SUPPORTED');
    await world.refuse('invoiceLineUpdate', { id, unitPrice: '4' }, 'INVALID_INPUT', 'unitPrice');
  });

  it('fail, and show a discrepancy, where Billing leaves the totals as they were', async () => {
    const world = await billingWorld({ quirks: { staleTotals: true } });
    const { id, externalId } = await world.create();
    expect((await world.write('invoiceLineAdd', { invoice: id, line })).userErrors).toMatchObject([
      { code: 'VERIFICATION_FAILED', message: expect.stringContaining('total is 100, and should be 110') },
    ]);
    expect(await world.read(externalId)).toMatchObject({
      total: { amount: '100.00' },
      discrepancies: [{ code: 'LINES_SUBTOTAL' }],
    });
  });

  it('move to an unpaid invoice of the same customer, and to no other', async () => {
    const world = await billingWorld();
    const [from, to, paid] = [
      await world.create({ lines: [line, line] }),
      await world.create(),
      await world.create(),
    ];
    await world.pay(paid);
    const input = { id: from.id, line: from.lines[1].id, to: to.id };
    await world.refuse('invoiceLineMove', { ...input, to: paid.id }, 'INVALID_STATE', 'to');
    await world.refuse('invoiceLineMove', { ...input, to: invoiceId(3) }, 'INVALID_INPUT', 'to');
    await world.refuse('invoiceLineMove', { ...input, line: to.lines[0].id }, 'NOT_FOUND', 'line');
    expect((await world.succeed('invoiceLineMove', input)).total.amount).toBe('10.00');
    expect((await world.read(to.externalId)).total.amount).toBe('110.00');
  });
});
