import { expect } from 'vitest';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { line } from './support.js';

/** Has the gateway send each of its documents. */
export async function tour(world) {
  const { succeed } = world;
  const loseReplyOf = (name) => {
    world.intercept = (call, apply) =>
      call.operation?.name === `mutation ${name}` ? (apply(), 'drop') : apply();
  };
  const address = {
    street: '5 Elm Street',
    city: 'Madison',
    region: 'WI',
    postalCode: '53703',
    countryCode: 'US',
  };
  loseReplyOf('createAccount');
  const customer = await world.newCustomer({ email: 'desk@pine.example', phone: '+16085550142', address });
  const bare = await world.newCustomer();
  const change = (id, input) => succeed('customerUpdate', { id, ...input }, 'customer { id }');
  await change(customer.id, {
    name: 'Pine Lodge',
    email: 'pay@pine.example',
    phone: '608 555 0143 x7',
    address: { region: null },
  });
  await change(customer.id, { phone: null });
  await change(bare.id, { phone: '+16085550144', address });

  const { products } = (await world.data('{ backends { products { nodes { id } } } }')).backends[0];
  const { id } = await world.bill(
    customer,
    [line('40.00', { taxRate: '5' }), { product: products.nodes[0].id }],
    { note: 'March', dueOn: '2099-01-01' },
  );
  await succeed('invoiceUpdate', { id, note: null });
  for (const frozen of [true, false]) await succeed('invoiceSetFrozen', { id, frozen });
  loseReplyOf('emailInvoiceToContact');
  await succeed('invoiceSend', { id });
  const { payment } = await world.pay([{ invoice: id, amount: '10.00' }], { reference: 'A' });
  await succeed('paymentUpdate', { id: payment.id, reference: 'B' }, '');
  const { details } = await world.read(
    id,
    'details { ... on Sonar2InvoiceDetails { applications { externalId } } }',
  );
  await succeed('creditVoid', { id, creditId: details.applications[0].externalId });
  await succeed('invoiceApplyFunds', { id });
  await succeed('paymentReverse', { payment: payment.id, reason: 'Bounced' }, '');
  await succeed('creditNoteCreate', { invoice: id, amount: '10.50' });

  for (const [forbidden, name, input] of [
    ['applyCreditToInvoice', 'invoiceWriteOff', { id }],
    ['createInvoice', 'invoiceCreate', { customer: customer.id, lines: [line('1.00')] }],
  ]) {
    const before = world.counts();
    world.quirks.forbidden = forbidden;
    const { userErrors } = await world.write(name, input);
    expect(userErrors).toMatchObject([
      { code: 'REJECTED_BY_BACKEND', message: expect.stringContaining('permission') },
    ]);
    // What was made before the refusal is deleted again.
    expect(world.counts()).toEqual(before);
  }
  delete world.quirks.forbidden;
  await succeed('invoiceVoid', { id });
  await succeed('invoiceDelete', { id: (await world.bill(bare, [line('1.00')])).id }, 'deletedId');

  await world.data(
    `{ invoices(live: true, first: 1, filter: { statuses: [OPEN], dueOn: { from: "2026-01-01" } }) { totalCount } }`,
  );
  const diagnoses = await world.gateway.services.backends
    .get('sonar2')
    .connector.diagnose(createCallContext());
  expect(diagnoses.filter(({ result }) => result !== 'ok').map(({ subject }) => subject)).toEqual([
    'writing',
  ]);
}
