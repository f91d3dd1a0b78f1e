import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { billingWorld, customerId, invoiceId } from '../providers/billing/support.js';

const text = (name) =>
  readFileSync(new URL(`../../../shared/providers/billing/samples/${name}.json`, import.meta.url), 'utf8');
const sample = (name) => JSON.parse(text(name));

/** Every path in a value with its type. Free-form objects count as one. */
function shapeOf(value, path = '') {
  if (/\.(attributes|payment_method_data)$/.test(path)) return [`${path}: ${typeof value}`];
  if (Array.isArray(value)) return [...new Set(value.flatMap((entry) => shapeOf(entry, `${path}[]`)))].sort();
  if (typeof value !== 'object' || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value)
    .flatMap(([name, entry]) => shapeOf(entry, `${path}.${name}`))
    .sort();
}

it("reads the vendor's invoice exactly", async () => {
  const world = await billingWorld();
  world.intercept = () => ({ status: 200, text: text('update-invoice.response') });
  const { user, share, payment_method_data, formalize_file } = sample('update-invoice.response').data;
  expect(await world.read(468)).toMatchObject({
    status: 'PAID',
    issuedOn: '2023-12-13',
    dueOn: '2023-12-20',
    subtotal: { amount: '493.23' },
    total: { amount: '463.584' },
    amountDue: { amount: '0.00' },
    customer: { externalId: '22', name: user.company_name },
    lines: ['100.00', '143.23', '250.00'].map((amount) => ({ unitPrice: { amount }, subtotal: { amount } })),
    discounts: [{ amount: { amount: '28.646' } }, { amount: { amount: '1.00' } }],
    payments: [{ amount: { amount: '463.584' }, paidOn: '2024-01-14', reference: payment_method_data.rce }],
    discrepancies: [],
  });
  const { details, raw } = await world.read(
    468,
    `raw details { ... on BillingInvoiceDetails {
      refundedAt taxationType taxRate taxFree local exchangeRate formalized formalizeFile paymentMethodData
      commission { amount } postage { amount } share { token link }
      billedTo { identity companyTaxOffice countryName address { region } }
      discounts { type itemId rate } items { orderId line { quantity } }
    } }`,
  );
  expect(details).toEqual({
    refundedAt: null,
    taxationType: 'exclusive',
    taxRate: '0',
    taxFree: false,
    local: false,
    exchangeRate: '1',
    formalized: true,
    formalizeFile: formalize_file,
    paymentMethodData: payment_method_data,
    commission: { amount: '0.00' },
    postage: { amount: '0.00' },
    share,
    billedTo: {
      identity: user.identity,
      companyTaxOffice: user.company_tax_office,
      countryName: user.address.country_name,
      address: { region: user.address.state },
    },
    discounts: [
      { type: 'coupon', itemId: '571', rate: '20' },
      { type: 'promotion', itemId: '570', rate: '5' },
    ],
    items: [null, '123', null].map((orderId) => ({ orderId, line: { quantity: '1' } })),
  });
  expect(JSON.stringify(raw)).not.toContain(share.token);
});

it("understands the vendor's error and delete replies", async () => {
  const world = await billingWorld();
  const answerDelete = (name) => {
    world.intercept = ({ request }, apply) => {
      if (request.method !== 'DELETE') return apply();
      if (sample(name).status === 'successful') apply();
      return { status: 200, text: text(name) };
    };
    return world.write('invoiceDelete', { id: invoiceId(1) }, 'deletedId');
  };
  expect((await answerDelete('error.response')).userErrors).toMatchObject([
    { code: 'REJECTED_BY_BACKEND', message: expect.stringContaining(sample('error.response').message) },
  ]);
  expect((await answerDelete('delete-invoice.response')).deletedId).toBe(invoiceId(1));
});

it("sends an item with the vendor's field names and types", async () => {
  const world = await billingWorld();
  const { id } = await world.create({ customer: customerId(2) });
  const line = {
    description: 'A',
    unitPrice: '250',
    taxRate: '20',
    billing: { orderId: 0, dueOn: '2027-01-01' },
  };
  const calls = await world.callsOf(() => world.succeed('invoiceLineAdd', { invoice: id, line }));
  const { body } = calls.find(({ request }) => request.method === 'POST').request;
  expect(shapeOf(body)).toEqual(shapeOf({ ...sample('create-invoice-item.request'), sequence: 2 }));
});

it("has a sandbox that takes the vendor's requests and answers in the vendor's shapes", async () => {
  const world = await billingWorld();
  // Invoice 4 is of a person, so it has an identity number, as the vendor's has.
  world.direct('POST /api/Billing/CreateInvoiceItem/{id}', 4, sample('create-invoice-item.request'));
  const discounts = [{ type: 'coupon', sequence: 1, amount: 1, description: 'A' }];
  const reply = world.direct('PUT /api/Billing/UpdateInvoice/{id}', 4, {
    ...sample('update-invoice.request'),
    discounts,
  });
  const vendor = sample('update-invoice.response');
  expect(shapeOf(reply)).toEqual(shapeOf(vendor));
  expect(shapeOf(world.held(4))).toEqual(shapeOf(vendor.data));
  expect(reply.data).toMatchObject({
    payment_method: vendor.data.payment_method,
    refund_date: vendor.data.refund_date,
  });
  expect(world.direct('DELETE /api/Billing/DeleteInvoice/{id}', 4)).toEqual(
    sample('delete-invoice.response'),
  );
  expect(shapeOf(world.direct('GET /api/Billing/GetInvoice/{id}', 4))).toEqual(
    shapeOf(sample('error.response')),
  );
});
