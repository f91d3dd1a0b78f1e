import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { customerId, details, FIGURES, flat, invoiceId, short, start } from '../providers/sonar/support.js';

const FOLDER = new URL('../../../shared/providers/sonar/samples/', import.meta.url);
const sampleText = (name) => readFileSync(new URL(`${name}.json`, FOLDER), 'utf8');
const sample = (name) => JSON.parse(sampleText(name));

const READS = {
  'GET /accounts': 'accounts-list',
  'GET A': 'account-get',
  'GET A/contacts': 'contacts-list',
  'GET A/addresses': 'addresses-list',
  'GET A/billing_details': 'billing-details',
  'GET A/billing_parameters': 'billing-parameters',
  'GET A/invoices': 'invoices-list',
  'GET A/invoices/{invoice}/debits': 'invoice-debits',
  'GET A/invoices/{invoice}/credits': 'invoice-credits',
  'GET A/invoices/{invoice}/pdf': 'invoice-pdf',
  'GET A/transactions/debits': 'debits-list',
  'GET A/transactions/discounts': 'discounts-list',
  'GET A/transactions/deposits': 'deposits-list',
  'GET A/transactions/deposits/{id}': 'deposit-get',
  'GET A/transactions/payments': 'payments-list',
  'GET /system/application': 'application',
  'GET /system/services/{id}': 'service-get',
};

/** A gateway whose backend answers with the vendor's examples, byte for byte unless `edit` says. */
async function startOnSamples(routes = {}, edit = (text) => text) {
  const world = await start({ settings: { timeZone: undefined } });
  world.intercept = (call, apply) => {
    const name = { ...READS, ...routes }[short(call)];
    return name ? { status: sample(name).error?.status_code ?? 200, text: edit(sampleText(name)) } : apply();
  };
  return world;
}

describe("the connector on the vendor's examples", () => {
  it('reads an invoice with its debits and credits', async () => {
    const world = await startOnSamples();
    const selection = `${FIGURES} issuedOn dueOn overdue payments { amount { amount } paidOn method reference }
      ${details('masterInvoiceId autoPayOn autoPayAttempted credits { externalId depositId discountId }')}`;
    expect(await world.read(invoiceId('1/311'), selection)).toMatchObject({
      number: '311',
      status: 'PAID',
      issuedOn: '2015-09-23',
      dueOn: '2015-10-03',
      overdue: false,
      total: '34.34',
      amountPaid: '60.50',
      amountDue: '0.00',
      // The examples are of different invoices.
      discrepancies: [{ code: 'BALANCE' }],
      payments: [{ amount: '60.50', paidOn: '2015-09-23', method: 'credit card', reference: 'Successful.' }],
      details: {
        masterInvoiceId: null,
        autoPayOn: '2015-09-23',
        autoPayAttempted: true,
        credits: [{ externalId: '263', depositId: '5', discountId: null }],
      },
    });
  });

  it('reads lines with taxes, a quantity and a reversal', async () => {
    const world = await startOnSamples({}, (text) => text.replace('311', '241'));
    const selection = `lines { description quantity unitPrice { amount } tax { amount } total { amount } }
      ${details('debits { reversedOn discountId generalLedgerCode }')}`;
    expect(await world.read(invoiceId('1/241'), selection)).toEqual({
      lines: [
        { description: 'Some Service', quantity: '1', unitPrice: '186.48', tax: '12.00', total: '198.48' },
        {
          description: 'Look ma, no hands!',
          quantity: '3',
          unitPrice: '60.50',
          tax: '0.00',
          total: '181.50',
        },
      ],
      details: {
        debits: [
          { reversedOn: '2015-09-22', discountId: '265', generalLedgerCode: null },
          { reversedOn: null, discountId: null, generalLedgerCode: '1000' },
        ],
      },
    });
  });

  it('reads customers and accounts', async () => {
    const world = await startOnSamples();
    const { customers } = flat(
      await world.data(`{ customers { nodes {
        name email phone address { street region } availableDeposits { id }
        availableDiscounts { description amount { amount } remaining { amount } }
      } } }`),
    );
    expect(customers.nodes.map(({ name }) => name)).toEqual(['Blair Example', 'Casey Example']);
    expect(customers.nodes[0]).toMatchObject({
      email: 'alex@example.com',
      phone: '2025550101',
      address: { street: '1 Example Street', region: 'Wisconsin' },
      availableDeposits: [],
      availableDiscounts: [
        { description: 'Installation Credit', amount: '167.43', remaining: '1.98' },
        { description: 'Some description', amount: '198.48', remaining: '198.48' },
      ],
    });
    const selection =
      'nextBillOn billingDetails { availableFunds { amount } } billingTerms { graceDays billMode }';
    expect(await world.account(1, selection)).toEqual({
      nextBillOn: '2018-03-04',
      billingDetails: { availableFunds: '123.45' },
      billingTerms: { graceDays: 3, billMode: 'invoice' },
    });
  });

  it.each([
    ['invoiceDelete', 'DELETE A/invoices/{invoice}', 'error-422-delete-automatic', 'You cannot delete'],
    [
      'invoiceDelete',
      'DELETE A/invoices/{invoice}',
      'error-422-period-closed',
      'The accounting period is closed.',
    ],
    [
      'invoiceVoid',
      'POST A/invoices/{invoice}/void',
      'error-422-already-voided',
      'Invoice is already voided.',
    ],
    ['invoiceFreeze', 'POST A/invoices/{invoice}/freeze', 'error-404', 'No item with that ID found.'],
  ])('%s on %s keeps the reason of %s', async (name, route, error, reason) => {
    const world = await startOnSamples({ [route]: error });
    const { userErrors } = await world.write(name, { id: invoiceId('1/311') }, '');
    expect(userErrors).toMatchObject([
      { code: 'REJECTED_BY_BACKEND', message: expect.stringContaining(reason) },
    ]);
  });

  it('will not bill a recurring service as a line', async () => {
    const world = await startOnSamples();
    const input = { customer: customerId(1), lines: [{ description: 'Work', unitPrice: '1' }] };
    expect((await world.write('invoiceCreate', input)).userErrors).toMatchObject([
      { message: expect.stringContaining('neither') },
    ]);
  });
});

/** Each path in the values, with the JSON types that it has. Null says nothing of a type. */
function shapeOf(values, path = '', shape = new Map()) {
  for (const value of values) {
    const types = shape.get(path) ?? new Set();
    shape.set(path, types);
    if (value === null) continue;
    types.add(Array.isArray(value) ? 'array' : typeof value);
    if (Array.isArray(value)) shapeOf(value, `${path}[]`, shape);
    else if (typeof value === 'object') {
      for (const [key, inner] of Object.entries(value)) shapeOf([inner], `${path}.${key}`, shape);
    }
  }
  return shape;
}

describe("the sandbox's replies", () => {
  const I = '/accounts/1/invoices/1';
  const T = '/accounts/1/transactions';

  it.each([
    ['accounts-list', 'GET', '/accounts', undefined, /sub_accounts\[/],
    ['account-get', 'GET', '/accounts/1'],
    ['contacts-list', 'GET', '/accounts/1/contacts', undefined, /mobile/],
    // The reference documents the id, and its example leaves it out.
    ['addresses-list', 'GET', '/accounts/1/addresses', undefined, /\.id$/],
    ['billing-details', 'GET', '/accounts/1/billing_details'],
    ['billing-parameters', 'GET', '/accounts/1/billing_parameters'],
    ['invoices-list', 'GET', '/accounts/1/invoices'],
    ['invoice-get', 'GET', I],
    ['invoice-get', 'POST', `${I}/freeze`],
    ['invoice-link', 'PATCH', `${I}/link`, { child_invoice_id: 7 }],
    ['invoice-void', 'POST', `${I}/void`],
    ['invoice-void', 'DELETE', I],
    ['invoice-debits', 'GET', `${I}/debits`, undefined, /taxes\[/],
    ['invoice-credits', 'GET', '/accounts/2/invoices/2/credits'],
    ['invoice-credits', 'POST', '/accounts/2/invoices/2/credits/901/reverse'],
    ['invoice-pdf', 'GET', `${I}/pdf`],
    ['debits-list', 'GET', `${T}/debits`],
    ['debit-get', 'GET', `${T}/debits/201`],
    ['discounts-list', 'GET', '/accounts/2/transactions/discounts'],
    ['deposits-list', 'GET', `${T}/deposits`],
    ['deposit-get', 'GET', '/accounts/2/transactions/deposits/41'],
    ['payments-list', 'GET', `${T}/payments`],
    ['payment-check', 'POST', `${T}/payments`, { amount: 1, payment_method: 'check', reference: 'test' }],
    ['payment-create-card', 'POST', `${T}/payments`, { amount: 1, payment_method_id: 111 }],
    ['payment-reverse', 'POST', '/accounts/2/transactions/payments/1/reverse'],
    ['account-service-add', 'POST', '/accounts/1/services', { service_id: 7 }],
    [
      'service-get',
      'GET',
      '/system/services/5',
      undefined,
      /months|times_to|data_|kilobits|technology|usage|gigabytes|exemption|voice|local|distance|interval|toll/,
    ],
    ['application', 'GET', '/system/application'],
    ['version', 'GET', '/_data/version'],
    ['error-404', 'GET', '/accounts/1/invoices/999/pdf'],
    ['error-422-already-voided', 'POST', '/accounts/4/invoices/4/void'],
    ['error-422-delete-automatic', 'DELETE', '/accounts/2/invoices/2'],
    ['error-422-debit-already-invoiced', 'POST', '/accounts/1/invoices', { debits: [201] }],
    ['error-422-adjustment-permission', 'POST', '/accounts/1/services', { service_id: 16, amount: 1 }],
  ])('are shaped like %s on %s %s', async (name, method, path, body, except = /^$/) => {
    const world = await start();
    let reply;
    world.intercept = (_, apply) => (reply = apply());
    await world.direct(method, path, body);
    const [actual, expected] = [reply.body, sample(name)].map((value) => shapeOf([value]));
    const paths = (shape) => [...shape.keys()].filter((key) => !except.test(key)).sort();
    expect(paths(actual)).toEqual(paths(expected));
    for (const key of paths(actual).filter((known) => expected.get(known).size > 0)) {
      expect([...expected.get(key)], key).toEqual(expect.arrayContaining([...actual.get(key)]));
    }
  });
});
