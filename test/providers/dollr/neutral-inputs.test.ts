import { describe, expect, test } from 'vitest';
import { customerId, dollrWorld, INVOICE, invoiceId, SEEDED, TOKEN } from './support.js';

const CUSTOMER = 'customer { id name email phone address { country } }';
const LINK = 'PUT /v1/counterparties/update/{id}';

const writesOf = (world) =>
  world.calls.filter(({ route, request }) => request.method !== 'GET' && route !== TOKEN);

test('a fraction, a discount and a purchase order are written another way, and the payload says so', async () => {
  const world = await dollrWorld({ invoices: 0 });
  const lines = [
    { description: 'Bookkeeping', quantity: '1.5', unitPrice: '80.00' },
    { description: 'Lantern', quantity: '2', unitPrice: '20.00', discountPercent: '10' },
    { description: 'Rice', quantity: '3', unitPrice: '19.99', discountPercent: '10' },
  ];
  const input = { customer: customerId(1), lines, purchaseOrder: 'PO-7', note: 'Thanks', issue: true };
  const { invoice, warnings } = await world.write('invoiceCreate', input, `${INVOICE} warnings { code }`);
  expect(invoice).toMatchObject({
    status: 'OPEN',
    total: { amount: '209.97' },
    note: expect.stringMatching(/PO-7/),
  });
  expect(invoice.lines.map(({ quantity, unitPrice }) => `${quantity} × ${unitPrice.amount}`)).toEqual([
    '1 × 120.00',
    '2 × 18.00',
    '1 × 53.97',
  ]);
  expect(warnings).toEqual(Array(4).fill({ code: 'WRITTEN_DIFFERENTLY' }));
});

test('1500 at 0.355 are one unit of 532.50', async () => {
  const world = await dollrWorld({ invoices: 0 });
  const input = {
    customer: customerId(1),
    lines: [{ description: 'SMS', quantity: '1500', unitPrice: '0.355' }],
  };
  expect(await world.write('invoiceCreate', input, `${INVOICE} warnings { field }`)).toMatchObject({
    invoice: { total: { amount: '532.50' }, lines: [{ description: 'SMS (1500 × 0.355)' }] },
    warnings: [{ field: ['input', 'lines', '0', 'unitPrice'] }],
  });
});

test('what Dollr lacks is listed beforehand, and refused with the same reason', async () => {
  const world = await dollrWorld({ invoices: 5 });
  const [{ unsupportedInputs, unsupportedMutations }] = (
    await world.data(
      '{ backends { unsupportedInputs { path reason } unsupportedMutations { name reason } } }',
    )
  ).backends;
  const reasons = Object.fromEntries(
    [...unsupportedInputs, ...unsupportedMutations].map((it) => [it.path ?? it.name, it.reason]),
  );
  const invoice = { customer: customerId(1), lines: [{ description: 'Rice', unitPrice: '1' }] };
  const open = invoiceId(SEEDED.ACTIVE);
  for (const [listed, name, input] of [
    ['InvoiceCreateInput.issuedOn', 'invoiceCreate', { ...invoice, issuedOn: '2026-01-01' }],
    [
      'InvoiceLineInput.taxRate',
      'invoiceCreate',
      { ...invoice, lines: [{ ...invoice.lines[0], taxRate: '20' }] },
    ],
    ['AddressInput.city', 'customerUpdate', { id: customerId(1), address: { city: 'Kigali' } }],
    ['CustomerUpdateInput.taxId', 'customerUpdate', { id: customerId(1), taxId: '1' }],
    ['creditNoteCreate', 'creditNoteCreate', { invoice: open }],
    ['invoiceWriteOff', 'invoiceWriteOff', { id: open }],
  ]) {
    expect((await world.write(name, input, '')).userErrors).toMatchObject([
      { code: 'NOT_SUPPORTED', message: reasons[listed] },
    ]);
  }
  expect(writesOf(world)).toEqual([]);
});

describe('a customer', () => {
  const NEW = {
    backend: 'dollr',
    name: 'Alder',
    phone: '+250 78 000 0000',
    email: 'a@alder.example',
    address: { countryCode: 'RW' },
  };

  test.each([undefined, 'POST /v1/parties/create', LINK])(
    'keeps its id through an update, with a lost reply of %s',
    async (lost) => {
      const world = await dollrWorld({ invoices: 0 });
      const { customer } = await world.write('customerCreate', NEW, CUSTOMER);
      expect(customer.address).toEqual({ country: 'RW' });
      const { parties, customers } = world.counts();
      if (lost) world.failOnce(lost, (apply) => (apply(), 'drop'));
      const changes = { id: customer.id, email: null, address: { countryCode: 'LR' } };
      const changed = { ...customer, email: null, address: { country: 'LR' } };
      expect((await world.write('customerUpdate', changes, CUSTOMER)).customer).toEqual(changed);
      // The same again needs no further party.
      expect((await world.write('customerUpdate', changes, CUSTOMER)).customer).toEqual(changed);
      expect(world.counts()).toMatchObject({ parties: parties + 1, customers });
    },
  );

  test('cannot lose its phone number', async () => {
    const world = await dollrWorld({ invoices: 0 });
    expect(
      (await world.write('customerUpdate', { id: customerId(1), phone: null }, '')).userErrors,
    ).toMatchObject([{ code: 'INVALID_INPUT', field: ['input', 'phone'] }]);
  });

  test('is not said to have changed where Dollr ignores the new party', async () => {
    const world = await dollrWorld({ invoices: 0, quirks: { ignoredFields: 'party_id' } });
    expect(
      (await world.write('customerUpdate', { id: customerId(1), name: 'Alder' }, '')).userErrors,
    ).toMatchObject([
      { code: 'VERIFICATION_FAILED', message: expect.stringMatching(/should be Alder.*was undone/) },
    ]);
  });
});
