import { describe, expect, test } from 'vitest';
import { customerId, route, simproWorld, succeeded, writesAmong } from './support.js';

const CATALOG_ITEMS = route('POST /jobs/{jobID}/sections/{sectionID}/costCenters/{costCenterID}/catalogs/');
const INVOICE = `warnings { code field }
  invoice { total { amount } discrepancies { code } discounts { amount { amount } } costCenters { name }
    lines { description quantity subtotal { amount } tax { amount } } }`;
const CUSTOMER = 'customer { id name email phone address { street city postalCode country } }';

const backend = async (world, selection) => (await world.data(`{ backends { ${selection} } }`)).backends[0];
const create = (world, lines, input = {}) =>
  world.write('invoiceCreate', { customer: customerId(1), lines, ...input }, INVOICE);
const linesOf = ({ invoice }) =>
  invoice.lines.map(
    (line) => `${line.quantity} ${line.description}: ${line.subtotal.amount} + ${line.tax.amount}`,
  );

describe('the catalogue', () => {
  test.each([{}, { ignoredFilters: 'ID,Archived' }])(
    'pages the products for sale, with %o',
    async (quirks) => {
      const world = await simproWorld({ invoices: 0, quirks });
      const page = async (args) =>
        (
          await backend(
            world,
            `products(${args}) { nodes { code unitPrice { amount } taxRate } pageInfo { hasNextPage endCursor } }`,
          )
        ).products;
      const first = await page('first: 3');
      const second = await page(`first: 3, after: "${first.pageInfo.endCursor}"`);
      expect(
        [...first.nodes, ...second.nodes].map(
          ({ code, unitPrice, taxRate }) => `${code} ${unitPrice.amount} ${taxRate}`,
        ),
      ).toEqual(['RCD-40 68.45 10', 'LED-12 89.90 10', 'CERT-1 35.00 0', 'CAT6-B 179.33 null']);
      expect(second.pageInfo.hasNextPage).toBe(false);
      expect([(await page('search: "led P"')).nodes, (await page('search: "%"')).nodes]).toMatchObject([
        [{ code: 'LED-12' }],
        [],
      ]);
    },
  );

  test('has the tax rates in use, and the configured payment method first', async () => {
    const world = await simproWorld({ invoices: 0, settings: { paymentMethodId: 2 } });
    const { taxRates, paymentMethods } = await backend(world, 'taxRates { rate } paymentMethods { kind }');
    expect(taxRates.map(({ rate }) => rate)).toEqual(['10', '0', '15', '20', '8.25']);
    expect(paymentMethods.map(({ kind }) => kind)).toEqual(['CARD', 'BANK_TRANSFER', 'CHEQUE', 'CASH']);
  });
});

describe('a line', () => {
  test('with a product is a catalogue item with its price and tax, found again after a lost reply', async () => {
    const world = await simproWorld({ invoices: 0 });
    const [{ id: product }] = (await backend(world, 'products { nodes { id } }')).products.nodes;
    world.intercept = (call, apply) => (call.route === CATALOG_ITEMS ? (apply(), 'drop') : apply());
    const lines = [
      { product, quantity: '2' },
      { product, unitPrice: '60.00', taxRate: '0' },
      { product, description: 'Safety switch, kitchen' },
    ];
    const payload = succeeded(await create(world, lines));
    expect(linesOf(payload)).toEqual([
      '2 Safety switch, 40 A: 136.90 + 13.69',
      '1 Safety switch, 40 A: 60.00 + 0.00',
      '1 Safety switch, kitchen: 68.45 + 6.85',
    ]);
    expect(payload.warnings).toEqual([
      { code: 'WRITTEN_DIFFERENTLY', field: ['input', 'lines', '2', 'product'] },
    ]);
    expect(
      world.calls.filter((call) => call.route === CATALOG_ITEMS).map((call) => call.request.body.Catalog),
    ).toEqual([1, 1]);
  });

  test("has Simpro's own discount, unless a rounded price would change the amount", async () => {
    const world = await simproWorld({ invoices: 0 });
    const line = { description: 'Cable', discountPercent: '10', taxRate: '10' };
    const payload = succeeded(
      await create(world, [
        { ...line, quantity: '1.5', unitPrice: '80.00' },
        { ...line, quantity: '3', unitPrice: '19.99' },
        { ...line, quantity: '1000', unitPrice: '19.99' },
      ]),
    );
    expect(linesOf(payload)).toEqual([
      '1.5 Cable: 108.00 + 10.80',
      '3 Cable: 53.97 + 5.40',
      '1 Cable (1000 × 19.99, less 10 %): 17991.00 + 1799.10',
    ]);
    expect(payload).toMatchObject({
      warnings: [{ code: 'WRITTEN_DIFFERENTLY', field: ['input', 'lines', '2', 'discountPercent'] }],
      invoice: {
        discrepancies: [],
        discounts: [{ amount: { amount: '12.00' } }, { amount: { amount: '6.00' } }],
      },
    });
  });

  test('is one unit where its price has fractions of a cent', async () => {
    const world = await simproWorld({ invoices: 0 });
    const line = { description: 'Clip', quantity: '1500', unitPrice: '0.355', taxRate: '10' };
    expect(linesOf(succeeded(await create(world, [line, { ...line, discountPercent: '20' }])))).toEqual([
      '1 Clip (1500 × 0.355): 532.50 + 53.25',
      '1 Clip (1500 × 0.355, less 20 %): 426.00 + 42.60',
    ]);
  });

  test('goes to its own cost centre', async () => {
    const world = await simproWorld({ invoices: 0 });
    const solar = (await backend(world, 'costCenters { id name }')).costCenters.find(
      ({ name }) => name === 'Solar',
    );
    const line = { description: 'Panel', unitPrice: '1' };
    const { invoice } = succeeded(await create(world, [line, { ...line, costCenter: solar.id }]));
    expect(invoice.costCenters).toEqual([{ name: 'Service' }, { name: 'Solar' }]);
  });
});

test('a purchase order is the order number, and the block may not differ', async () => {
  const world = await simproWorld({ invoices: 0 });
  const lines = [{ description: 'Panel', unitPrice: '1' }];
  succeeded(await create(world, lines, { purchaseOrder: 'PO-7' }));
  expect((await world.direct('GET', '/invoices/1')).body.OrderNo).toBe('PO-7');
  expect(
    (await create(world, lines, { purchaseOrder: 'PO-7', simpro: { orderNo: 'PO-8' } })).userErrors,
  ).toMatchObject([{ code: 'INVALID_INPUT', field: ['input', 'simpro', 'orderNo'] }]);
});

test.each([{}, { checkNoLength: 30 }])(
  'a payment keeps its method and a long reference, with %o',
  async (quirks) => {
    const world = await simproWorld({ invoices: 0, quirks });
    const { id } = await world.issued();
    const reference = `O'Brien & Sons "Ltd" <RF18> `.repeat(5).trim();
    const { payment } = succeeded(
      await world.pay(id, '10', { method: 'CARD', reference, simpro: { notes: 'By phone' } }),
    );
    expect(payment).toMatchObject({ method: 'Card', reference });
    expect(
      (await world.pay(id, '10', { method: 'CASH', simpro: { paymentMethodId: '1' } })).userErrors,
    ).toMatchObject([{ code: 'INVALID_INPUT', field: ['input', 'simpro', 'paymentMethodId'] }]);
  },
);

describe('a customer', () => {
  const address = { street: '1 Rue Haute', city: 'Lyon', postalCode: '69001', countryCode: 'FR' };
  const held = async (world, path) => {
    const { DateModified: _, ...row } = (await world.direct('GET', `/customers/${path}`)).body;
    return row;
  };

  test('is made with an address and numbers, and changes only in what an update names', async () => {
    const world = await simproWorld({ invoices: 0 });
    const input = {
      backend: 'simpro',
      name: 'Aulne SARL',
      email: 'a@aulne.example',
      address,
      taxId: 'FR40303265045',
      registrationId: '303265045',
    };
    const { customer } = succeeded(await world.write('customerCreate', input, CUSTOMER));
    const before = await held(world, 'companies/11');
    expect(before).toMatchObject({
      EIN: 'FR40303265045',
      CompanyNumber: '303265045',
      BillingAddress: { City: 'Lyon', Country: 'France' },
    });

    const changes = { id: customer.id, email: null, taxId: 'FR1', address: { city: 'Paris' } };
    expect(succeeded(await world.write('customerUpdate', changes, CUSTOMER)).customer).toEqual({
      ...customer,
      email: null,
      address: { ...customer.address, city: 'Paris' },
    });
    expect(await held(world, 'companies/11')).toEqual({
      ...before,
      Email: '',
      EIN: 'FR1',
      BillingAddress: { ...before.BillingAddress, City: 'Paris' },
    });
    const cleared = await world.write('customerUpdate', { id: customer.id, address: null }, CUSTOMER);
    expect(succeeded(cleared).customer.address).toBeNull();
  });

  test('who is an individual can be renamed, and has no tax number', async () => {
    const world = await simproWorld({ invoices: 0 });
    const { userErrors } = await world.write('customerUpdate', { id: customerId(3), taxId: '1' }, '');
    expect([userErrors, writesAmong(world.calls)]).toMatchObject([
      [{ code: 'NOT_SUPPORTED', field: ['input', 'taxId'] }],
      [],
    ]);
    succeeded(await world.write('customerUpdate', { id: customerId(3), name: 'Mia Rose Adeyemi' }, ''));
    expect(await held(world, 'individuals/3')).toMatchObject({
      GivenName: 'Mia Rose',
      FamilyName: 'Adeyemi',
    });
  });

  test('is put back where Simpro takes only a part of an update', async () => {
    const world = await simproWorld({ invoices: 0, quirks: { ignoredFields: 'EIN' } });
    const before = await held(world, 'companies/1');
    const { userErrors } = await world.write(
      'customerUpdate',
      { id: customerId(1), name: 'New', taxId: '7', address },
      '',
    );
    expect(userErrors).toMatchObject([
      { code: 'VERIFICATION_FAILED', message: expect.stringMatching(/taxId is .* was undone/) },
    ]);
    expect(await held(world, 'companies/1')).toEqual(before);
  });
});
