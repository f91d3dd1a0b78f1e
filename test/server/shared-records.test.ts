import { expect, it, onTestFinished } from 'vitest';
import { idOf, startWorld } from '../support/harness.js';
import { JWT, signJwt } from './support.js';

// Records that touch two customers, and faults in one customer's records as another sees them.

async function worldOf(provider, spec = {}) {
  const auth = { apiKeys: [{ name: 'staff', key: 'staff' }], jwt: JWT };
  const world = await startWorld({ [provider]: spec }, { auth });
  onTestFinished(world.close);
  const staff = world.as('staff');
  const asCustomerOf = async ({ customer }) => world.as(await signJwt({ customers: [customer.id] }));

  async function twoCustomersInvoices() {
    const filter = { statuses: ['OPEN'], kinds: ['STANDARD'], currencies: spec.currencies };
    const open = await staff.allInvoices('id externalId number currency customer { id }', { filter });
    const partnerOf = (own) =>
      open.find(({ customer, currency }) => customer.id !== own.customer.id && currency === own.currency);
    const own = open.find(partnerOf);
    return [own, partnerOf(own)];
  }
  return Object.assign(world, { staff, asCustomerOf, twoCustomersInvoices });
}

const read = async (client, { id }, selection) =>
  (await client.data(`query ($id: ID!) { invoice(id: $id) { ${selection} } }`, { id })).invoice;

async function postTo(url, headers, body) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  expect(response.ok, await response.text()).toBe(true);
}

it('shows a linked Sonar invoice of another account from neither end', async () => {
  const { staff, asCustomerOf } = await worldOf('sonar');
  const LINKS = `details { ... on SonarInvoiceDetails {
    masterInvoiceId childRemainingDue { amount } masterInvoice { id customer { id } } childInvoices { id }
  } }`;
  const child = (await staff.allInvoices(`id customer { id } ${LINKS}`)).find(
    ({ details }) => details.masterInvoice,
  );
  const master = child.details.masterInvoice;
  expect(master.customer.id).not.toBe(child.customer.id);
  expect((await read(staff, master, LINKS)).details.childInvoices).toEqual([{ id: child.id }]);

  const unlinked = { masterInvoiceId: null, childRemainingDue: null, masterInvoice: null, childInvoices: [] };
  for (const invoice of [child, master]) {
    expect((await read(await asCustomerOf(invoice), invoice, LINKS)).details).toEqual(unlinked);
  }
});

it("does not find another Sonar account's invoice under one's own account", async () => {
  const { asCustomerOf, twoCustomersInvoices, staff } = await worldOf('sonar');
  const [own, foreign] = await twoCustomersInvoices();
  const account = (await read(staff, own, 'customer { externalId }')).customer.externalId;
  const under = ({ externalId }) => ({ id: idOf('Invoice', 'sonar', `${account}/${externalId}`) });
  const customer = await asCustomerOf(own);
  expect(await read(customer, under(own), 'id')).toEqual({ id: own.id });
  expect(await read(customer, under(foreign), 'id')).toBeNull();
});

it('shows of a shared Simpro payment its own share, without the reference', async () => {
  const { staff, backends, asCustomerOf, twoCustomersInvoices } = await worldOf('simpro');
  const [own, foreign] = await twoCustomersInvoices();
  const { url, apiKey } = backends.simpro;
  await postTo(
    `${url}/api/v1.0/companies/0/customerPayments/`,
    { authorization: `Bearer ${apiKey}` },
    {
      Payment: {
        PaymentMethod: 1,
        DepositAccount: '1-1100',
        Date: '2031-01-01',
        CheckNo: 'For both of them',
      },
      Invoices: [
        { Invoice: Number(own.externalId), Amount: 3 },
        { Invoice: Number(foreign.externalId), Amount: 7 },
      ],
    },
  );
  const paymentFor = async (client) =>
    (await read(client, own, 'payments { paidOn reference amount { amount } }')).payments.find(
      ({ paidOn }) => paidOn === '2031-01-01',
    );
  expect((await paymentFor(staff)).reference).toBe('For both of them');
  const { reference, amount } = await paymentFor(await asCustomerOf(own));
  expect([reference, Number(amount.amount)]).toEqual([null, 3]);
});

it('shows of a shared Dolibarr payment its own share', async () => {
  const { backends, asCustomerOf, twoCustomersInvoices } = await worldOf('dolibarr', { currencies: ['EUR'] });
  const [own, foreign] = await twoCustomersInvoices();
  const { url, apiKey } = backends.dolibarr;
  await postTo(
    `${url.replace(/\/api\/index.php$/, '')}/api/index.php/invoices/paymentsdistributed`,
    { dolapikey: apiKey },
    {
      arrayofamounts: { [own.externalId]: { amount: '3' }, [foreign.externalId]: { amount: '7' } },
      datepaye: '2031-01-01',
      paymentid: 2,
      closepaidinvoices: 'no',
      accountid: 1,
      num_payment: 'Cheque 5',
    },
  );
  const { payments } = await read(await asCustomerOf(own), own, 'payments { reference amount { amount } }');
  expect(Number(payments.find(({ reference }) => reference === 'Cheque 5').amount.amount)).toBe(3);
});

it("looks for a number in the customer's own Sonar account alone", async () => {
  const world = await worldOf('sonar');
  const [own, foreign] = await world.twoCustomersInvoices();
  const account = (await read(world.staff, own, 'customer { externalId }')).customer.externalId;
  const customer = await world.asCustomerOf(own);
  const query = 'query ($number: String!) { invoiceByNumber(backend: "sonar", number: $number) { id } }';
  const calls = await world.callsOf(async () => {
    expect((await customer.data(query, { number: own.number })).invoiceByNumber).toEqual({ id: own.id });
    expect((await customer.data(query, { number: foreign.number })).invoiceByNumber).toBeNull();
  });
  expect(new Set(calls.map(({ request }) => /accounts\/?(\d*)/.exec(request.path)?.[1]))).toEqual(
    new Set([account]),
  );
});

it("tells a customer nothing about someone else's record that cannot be read", async () => {
  const world = await worldOf('dolibarr');
  const [own] = await world.twoCustomersInvoices();
  world.intercept = ({ route }, apply) => {
    const reply = apply();
    if (!/^GET .*\/invoices$/.test(route) || reply.status !== 200) return reply;
    const body = reply.body ?? JSON.parse(reply.text);
    const rows = body.data ?? body;
    rows.push({ ...rows.at(-1), id: '4242', ref: 'FA-4242', socid: '4242', statut: 'odd', status: 'odd' });
    return { status: 200, body };
  };
  const query = '{ invoices(first: 100) { nodes { status } sources { complete message } } }';
  expect((await world.staff.data(query)).invoices.sources[0].message).toContain('statut');
  expect((await (await world.asCustomerOf(own)).data(query)).invoices.sources).toEqual([
    { complete: true, message: null },
  ]);
});
