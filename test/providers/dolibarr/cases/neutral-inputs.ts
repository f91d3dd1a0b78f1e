import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { flat } from '../../../support/flat.js';
import { customerId, FIGURES, line, short } from '../support.js';

const CUSTOMER = `customer { id externalId name email address { street city region postalCode country } }
  operation { verified } warnings { code field }`;

export function neutralInputs(world) {
  const products = async (search, after?) =>
    flat(
      await world.data(
        `query ($search: String, $after: String) { backends { products(search: $search, first: 1, after: $after) {
          nodes { id code name unitPrice { amount } taxRate } pageInfo { hasNextPage endCursor } } } }`,
        { search, after },
      ),
    ).backends[0].products;

  async function newProduct(fields = {}) {
    const ref = randomUUID();
    await world.rest.createProduct({ ref, price: 12.5, tva_tx: 5.5, status: 1, ...fields });
    return (await products(ref)).nodes[0];
  }

  test('lists the products that are for sale, page by page', async () => {
    const label = `Paper (A4) ${randomUUID()}`;
    for (const status of [1, 0, 1]) await world.rest.createProduct({ label, price: 4, tva_tx: 20, status });
    const first = await products(label.toUpperCase());
    expect(first).toMatchObject({
      nodes: [{ name: label, unitPrice: '4.00', taxRate: '20' }],
      pageInfo: { hasNextPage: true },
    });
    const second = await products(label, first.pageInfo.endCursor);
    expect(second.nodes[0].id).not.toBe(first.nodes[0].id);
    expect(second.pageInfo.hasNextPage).toBe(false);
    expect((await products(randomUUID())).nodes).toEqual([]);
  });

  test("issues an invoice in one call, with a product's name, price and rate", async () => {
    const product = await newProduct();
    const invoice = await world.draft(await world.rest.createCustomer(), {
      issue: true,
      purchaseOrder: 'PO-7',
      lines: [
        { product: product.id, quantity: '8', discountPercent: '10' },
        { product: product.id, unitPrice: '10', taxRate: '20' },
      ],
    });
    // 90.00 + 4.95, and 10.00 + 2.00.
    expect(invoice).toMatchObject({ status: 'OPEN', total: '106.95' });
    expect(invoice.lines[0]).toMatchObject({ description: 'Labels', taxRate: '5.5', discountPercent: '10' });
    const held = await world.held(invoice);
    expect(held.ref_client).toBe('PO-7');
    expect(Number(held.lines[0].fk_product)).toBeGreaterThan(0);
  });

  test('bills 1500 of a product at 0.35 with VAT included as 525.00', async () => {
    const product = await newProduct({ price: 0, price_ttc: 0.35, price_base_type: 'TTC', tva_tx: 20 });
    const lines = [{ product: product.id, quantity: '1500' }];
    const draft = await world.draft(await world.rest.createCustomer(), { lines });
    expect(draft).toMatchObject({ subtotal: '437.50', total: '525.00' });
    expect((await world.change('invoiceLineAdd', { invoice: draft.id, line: lines[0] })).total).toBe(
      '1050.00',
    );
  });

  test("bills a product at the customer's price level, unless the line has a price", async () => {
    const product = await newProduct({ price: 100, tva_tx: 20 });
    const customer = await world.rest.createCustomer();
    // What Dolibarr adds to its replies with price levels on.
    const [row] = await world.rest.list('/products', { sqlfilters: `(t.ref:=:'${product.code}')` });
    const replies = {
      'GET /products/{id}': { ...row, multiprices: { 1: '100.00000000', 2: '80.00000000', 3: null } },
      'GET /thirdparties/{id}': { ...(await world.rest.get(`/thirdparties/${customer}`)), price_level: '2' },
    };
    world.standBetween((call, apply) =>
      replies[short(call)] ? { status: 200, body: replies[short(call)] } : apply(),
    );
    const lines = [{ product: product.id }, { product: product.id, unitPrice: '95' }];
    expect((await world.draft(customer, { lines })).lines).toMatchObject([
      { total: '96.00' },
      { total: '114.00' },
    ]);
  });

  test('takes an update that Dolibarr gave up with no reason for refused, and not for uncertain', async () => {
    const id = customerId(await world.rest.createCustomer());
    // As version 22 answers while a customer has an empty mandatory extra field.
    const text = JSON.stringify({ error: { code: 500, message: 'Internal Server Error' } });
    world.standBetween((call, apply) =>
      short(call) === 'PUT /thirdparties/{id}' ? { status: 500, text } : apply(),
    );
    expect(await world.attempt('customerUpdate', { id, email: 'a@example.com' })).toMatchObject({
      userErrors: [{ code: 'REJECTED_BY_BACKEND' }],
      operation: { state: 'FAILED' },
    });
  });

  test("warns where a customer abroad gets a product's rate, and refuses a price in another currency", async () => {
    const product = await newProduct();
    const input = { backend: 'dolibarr', name: `Abroad ${randomUUID()}`, address: { countryCode: 'DE' } };
    const { customer } = await world.succeed('customerCreate', input, CUSTOMER);
    const create = { customer: customer.id, lines: [{ product: product.id }] };
    expect(await world.succeed('invoiceCreate', create, 'warnings { code }')).toMatchObject({
      warnings: [{ code: 'PRODUCT_TAX_MAY_NOT_APPLY' }],
    });
    await world.refuses(
      'invoiceCreate',
      { ...create, currency: 'USD' },
      'INVALID_INPUT',
      'lines.0.unitPrice',
    );
  });

  test('numbers one customer, invoice or payment at a time', async () => {
    const numbering = new Map();
    let most = 0;
    world.standBetween(async (call, apply) => {
      const route = short(call);
      if (!/^POST .*(thirdparties|invoices|validate|paymentsdistributed)$/.test(route)) return apply();
      numbering.set(route, (numbering.get(route) ?? 0) + 1);
      most = Math.max(most, numbering.get(route));
      // Long enough for a second such call to arrive, were it on its way.
      await sleep(30);
      return apply().finally(() => numbering.set(route, numbering.get(route) - 1));
    });
    const billAndPay = async () => {
      const input = { backend: 'dolibarr', name: randomUUID() };
      const { customer } = await world.succeed('customerCreate', input, CUSTOMER);
      return world.pay(await world.draft(customer.externalId, { issue: true }));
    };
    expect(await Promise.all([1, 2, 3, 4].map(billAndPay))).toMatchObject(Array(4).fill({ status: 'PAID' }));
    expect(most).toBe(1);
  });

  test('issues again where someone else took the number at that moment', async () => {
    const { id } = await world.draft(await world.rest.createCustomer());
    const message =
      "Internal Server Error: Error when validating Invoice: Duplicate entry 'FA2612-0026-1' for key 'uk_facture_ref'";
    let taken = false;
    world.standBetween((call, apply) =>
      short(call).endsWith('/validate') && (taken = !taken)
        ? { status: 500, body: { error: { code: 500, message } } }
        : apply(),
    );
    const input = { id, idempotencyKey: randomUUID() };
    expect((await world.attempt('invoiceIssue', input)).userErrors).toMatchObject([
      { code: 'BACKEND_UNAVAILABLE' },
    ]);
    expect((await world.change('invoiceIssue', input)).status).toBe('OPEN');
  });

  test('refuses a value that the block gives differently', async () => {
    const customer = customerId(await world.rest.createCustomer());
    const lines = [line('1', { discountPercent: '5', dolibarr: { discountPercent: '6' } })];
    await world.refuses(
      'invoiceCreate',
      { customer, lines },
      'INVALID_INPUT',
      'lines.0.dolibarr.discountPercent',
    );
  });

  test('makes a customer with an address and numbers, and changes only what is named', async () => {
    const address = {
      street: '1 High St\nUnit 2',
      city: 'Austin',
      region: 'TX',
      postalCode: '73301',
      countryCode: 'us',
    };
    const name = `Whole ${randomUUID()}`;
    const input = {
      backend: 'dolibarr',
      name,
      email: 'a@example.com',
      address,
      taxId: 'US 12-345',
      registrationId: '99',
    };
    const made = await world.succeed('customerCreate', input, CUSTOMER);
    const { id, externalId } = made.customer;
    const whole = {
      street: '1 High St\nUnit 2',
      city: 'Austin',
      region: 'Texas',
      postalCode: '73301',
      country: 'US',
    };
    expect(made).toMatchObject({ customer: { address: whole }, operation: { verified: true }, warnings: [] });

    const changed = await world.succeed(
      'customerUpdate',
      { id, email: null, address: { city: 'Dallas' } },
      CUSTOMER,
    );
    expect(changed).toMatchObject({
      customer: { name, email: null, address: { ...whole, city: 'Dallas' } },
      operation: { verified: true },
    });
    const held = await world.rest.get(`/thirdparties/${externalId}`);
    expect(held).toMatchObject({ tva_intra: 'US 12-345', idprof1: '99', client: '1' });
    expect(held.code_client).toMatch(/^CU/);

    const moved = { street: '2 rue Neuve', region: 'Nulle-Part', countryCode: 'FR' };
    expect(
      await world.succeed('customerUpdate', { id, address: moved, taxId: null }, CUSTOMER),
    ).toMatchObject({
      customer: { address: { street: '2 rue Neuve\nNulle-Part', region: null, country: 'FR' } },
      warnings: [{ code: 'WRITTEN_DIFFERENTLY', field: ['input', 'address', 'region'] }],
    });
    expect(
      (await world.succeed('customerUpdate', { id, address: null }, CUSTOMER)).customer.address,
    ).toBeNull();
  });

  test.each([
    `SEPA "Müller & Söhne" <RF18 5390> 100% a/b \\ ref:x 1=2 ${'0123456789'.repeat(8)}`,
    'Cheque "7"',
    'Thanks 🙏',
  ])('keeps the reference %s whole', async (reference) => {
    const invoice = await world.issued(await world.rest.createCustomer());
    await world.pay(invoice, '10', { reference, method: 'CASH' });
    expect((await world.read(invoice, FIGURES)).payments).toMatchObject([{ reference, method: 'LIQ' }]);
  });
}
