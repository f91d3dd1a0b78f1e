import { describe, expect, it } from 'vitest';
import { customerId, expectRefused, flat, invoiceId, refusal, start } from './support.js';

const BILLED =
  'invoice { total { amount } lines { description quantity unitPrice { amount } } } warnings { code }';
const REWRITTEN = { code: 'WRITTEN_DIFFERENTLY' };

describe('a line', () => {
  async function shop() {
    const world = await start({ invoices: 0 });
    const { backends } = await world.data(
      '{ backends { products { nodes { id name unitPrice { amount } taxRate } } } }',
    );
    const products = flat(backends[0].products.nodes);
    const bill = (line, input = {}) =>
      world.write('invoiceCreate', { customer: customerId(1), lines: [line], ...input }, BILLED);
    const lastService = async () =>
      (await world.direct('GET', '/accounts/1/transactions/debits'))[0].service_id;
    return { products, bill, lastService };
  }

  it('takes a one-time service as its product, with its price and tax', async () => {
    const { products, bill, lastService } = await shop();
    expect(products).toMatchObject([
      { name: 'Technician Visit', unitPrice: '60.50', taxRate: '0' },
      { name: 'Router Installation', unitPrice: '120.00', taxRate: '20' },
    ]);
    expect(await bill({ product: products[1].id, quantity: '2' })).toMatchObject({
      invoice: { total: '288.00' },
      warnings: [],
    });
    expect(await lastService()).toBe(17);
  });

  it.each([
    [{ quantity: '1.5' }, '216.00', 13],
    [{ unitPrice: '100' }, '120.00', 13],
    [{ taxRate: '5' }, '126.00', 11],
    [{ discountPercent: '10' }, '129.60', 13],
  ])('that differs from its product by %j is an adjustment of %s', async (line, total, service) => {
    const { products, bill, lastService } = await shop();
    const { invoice, warnings } = await bill({ product: products[1].id, ...line });
    expect([invoice.total, await lastService()]).toEqual([total, service]);
    expect(warnings).toContainEqual(REWRITTEN);
  });

  it('is rounded to the cent, and holds the purchase order', async () => {
    const { bill } = await shop();
    expect(
      await bill({ description: 'Work', quantity: '1.5', unitPrice: '33.33' }, { purchaseOrder: 'PO-7' }),
    ).toMatchObject({
      invoice: {
        total: '50.00',
        lines: [{ description: 'Work (Purchase order: PO-7)', quantity: '1.5', unitPrice: '33.33' }],
      },
      warnings: [REWRITTEN, REWRITTEN],
    });
  });
});

it("a payment's method is one of Sonar's, and agrees with its block", async () => {
  const world = await start();
  const pay = (input) => world.pay(invoiceId('1/1'), '5', input);
  expect((await pay({ method: 'CASH' })).payment.method).toBe('cash');
  await expectRefused(world, () => pay({ method: 'CARD' }), refusal('INVALID_INPUT', 'method'));
  await expectRefused(
    world,
    () => pay({ method: 'CASH', sonar: { method: 'WIRE' } }),
    refusal('INVALID_INPUT', 'sonar.method'),
  );
});

describe('a customer', () => {
  const CUSTOMER = 'customer { name email phone address { street city region postalCode country } }';
  const place = { street: '5 rue Neuve\nBât. B', city: 'Lyon', region: 'Rhône', postalCode: '69001' };

  it('gets its coordinates from Sonar, and needs a whole address that Sonar finds', async () => {
    const world = await start({ invoices: 0 });
    const create = (address, more = {}) =>
      world.write(
        'customerCreate',
        { backend: 'sonar', name: 'Moulin', address: { ...place, countryCode: 'FR', ...address }, ...more },
        CUSTOMER,
      );
    expect((await create({})).customer.address).toEqual({ ...place, country: 'FR' });
    expect(await world.direct('GET', '/accounts/4/addresses')).toMatchObject([
      { latitude: 43.1, county: '' },
    ]);
    expect((await create({ region: null })).userErrors).toMatchObject([
      refusal('INVALID_INPUT', 'address.region'),
    ]);
    expect((await create({ street: 'Nowhere' })).userErrors).toMatchObject([
      refusal('INVALID_INPUT', 'address', 'locate'),
    ]);
    expect((await create({}, { taxId: 'FR1' })).userErrors).toMatchObject([
      refusal('NOT_SUPPORTED', 'taxId'),
    ]);
    expect(world.counts().customers).toBe(4);
  });

  it('changes only in what is named', async () => {
    const world = await start({ invoices: 0 });
    const update = (input) => world.write('customerUpdate', { id: customerId(1), ...input }, CUSTOMER);
    const phones = {
      mobile: { number: '5550111', extension: null },
      fax: { number: '5550122', extension: null },
    };
    await world.direct('PATCH', '/accounts/1/contacts/1', { phone_numbers: phones });
    const { customer } = await update({ name: 'Mill Co' });
    expect((await update({ phone: '555-0133', address: { postalCode: '53593' } })).customer).toEqual({
      ...customer,
      name: 'Mill Co',
      phone: '5550133',
      address: { ...customer.address, postalCode: '53593' },
    });
    expect((await update({ email: null, phone: null })).customer).toMatchObject({ email: null, phone: null });
    expect((await world.direct('GET', '/accounts/1/contacts'))[0].phone_numbers).toEqual({ fax: phones.fax });
    expect((await update({ address: null })).userErrors).toMatchObject([
      refusal('INVALID_INPUT', 'address.street'),
    ]);
  });
});
