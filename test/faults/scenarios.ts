import { randomInt, randomUUID } from 'node:crypto';
import {
  addSonarService,
  creditSource,
  grantCredit,
  paidInvoice,
  runOwn,
  sonar2CreditOf,
  sonarCreditOf,
} from '../conformance/credits.js';
import { restClient } from '../providers/dolibarr/rest.js';

/*
 * A scenario is one mutation that creates a record or moves money. `prepare(session, backendConfig)` makes what it
 * acts on and gives its input. `adds` is what it must add to the backend's counts, at the least: the rest is taken
 * from a run without a fault. Every run of a scenario uses the same amounts and texts, so that a connector which
 * mistakes an earlier twin for its own write is caught.
 */

/** Starts the name of each customer that a scenario makes in this run. */
export const NEW_CUSTOMER = `Harbour Freight ${randomUUID().slice(0, 8)}`;

const create = {
  name: 'create',
  mutation: 'invoiceCreate',
  adds: { invoices: 1 },
  prepare: (session) => session.createInput(),
};

const createFrom = (name, inputOf) => ({
  ...create,
  name,
  prepare: async (session, config) => session.createInput(await inputOf(session, config)),
});

const createFromOrder = createFrom('create from an order', async (session, { url, apiKey }) => {
  const lines = [{ desc: 'Site survey', qty: 2, subprice: 35.25, tva_tx: 20, product_type: 1 }];
  const order = { socid: session.fixture.customer, date: Math.floor(Date.now() / 1000), lines };
  return {
    lines: [],
    note: 'As ordered',
    dolibarr: { orderId: Number(await restClient(url, apiKey).post('/orders', order)) },
  };
});

const createFromJob = createFrom('create from a job', async (session, { url, apiKey }) => {
  async function post(path, body) {
    const request = {
      method: 'POST',
      headers: { authorization: `Bearer ${apiKey}` },
      body: JSON.stringify(body),
    };
    return (await (await fetch(`${url}/api/v1.0/companies/0${path}`, request)).json()).ID;
  }
  const job = await post('/jobs/', {
    Type: 'Project',
    Customer: Number(session.fixture.customer),
    Site: 1,
    Name: 'Rewiring',
  });
  const centers = `/jobs/${job}/sections/${await post(`/jobs/${job}/sections/`, {})}/costCenters/`;
  const item = { Type: 'Material', Description: 'Cable', SellPriceExDiscount: 125, Total: { Qty: 4 } };
  await post(`${centers}${await post(centers, { CostCenter: 2, Total: { TaxCode: 1 } })}/oneOffs/`, item);
  return { lines: [], simpro: { jobs: [String(job)] } };
});

const createFromDebit = createFrom('create from a debit', async (session, config) => {
  await addSonarService(session, config, config.serviceId);
  const document = `query ($backend: ID!, $customer: ID!) {
    sonarAccount(backend: $backend, customer: $customer) { uninvoicedDebits { externalId } }
  }`;
  const { uninvoicedDebits } = (
    await session.data(document, { backend: session.backend, customer: session.facts.customer })
  ).sonarAccount;
  const newest = Math.max(...uninvoicedDebits.map(({ externalId }) => Number(externalId)));
  return { lines: [], sonar: { debitIds: [String(newest)] } };
});

const createCustomer = {
  name: 'create a customer',
  mutation: 'customerCreate',
  adds: { customers: 1 },
  prepare: ({ backend }) => ({
    backend,
    name: `${NEW_CUSTOMER} ${randomUUID().slice(0, 8)}`,
    email: 'accounts@example.com',
    phone: `+23177${randomInt(1_000_000, 10_000_000)}`,
  }),
};

const addLine = {
  name: 'add a line',
  mutation: 'invoiceLineAdd',
  adds: { lines: 1 },
  // The twin of a line that the invoice has already.
  prepare: async (session) => ({
    invoice: (await session.create()).id,
    line: session.createInput().lines[1],
  }),
};

const payment = (name, allocate) => ({
  name,
  mutation: 'paymentRecord',
  adds: { payments: 1 },
  prepare: async (session) => ({ allocations: await allocate(session), reference: 'TR-1' }),
});

const payAll = payment('pay all', async (session) => [{ invoice: (await session.createOpen()).id }]);

const payPart = payment('pay a part again', async (session) => {
  const allocations = [{ invoice: (await session.createOpen()).id, amount: '12.50' }];
  await session.succeed('paymentRecord', { allocations, reference: 'TR-1' });
  return allocations;
});

const paySeveral = payment('pay two invoices', async (session) => [
  { invoice: (await session.createOpen()).id },
  { invoice: (await session.createOpen()).id, amount: '12.50' },
]);

const applyCredit = (kind) => ({
  name: `apply a ${kind}`,
  mutation: `${kind}Apply`,
  async prepare(session, config) {
    await grantCredit[config.provider](session, kind, config);
    const held = await session.credits(session.facts.customer);
    const credit = held[kind === 'discount' ? 'availableDiscounts' : 'availableDeposits'].findLast(
      ({ amount, remaining }) => (remaining ?? amount).amount === '15.00',
    );
    return { invoice: (await session.createOpen()).id, [kind]: credit.id };
  },
});

const onInvoice = (name, mutation, make, adds) => ({
  name,
  mutation,
  adds,
  prepare: async (session) => ({ id: (await make(session)).id }),
});

const issue = onInvoice('issue', 'invoiceIssue', (session) => session.create());
const markPaid = onInvoice('mark paid', 'invoiceMarkPaid', (session) => session.createOpen());
const voidOpen = (adds) => onInvoice('void', 'invoiceVoid', (session) => session.createOpen(), adds);

const createIssued = createFrom('create and issue', () => ({ issue: true }));

const creditPart = (adds) => ({
  name: 'credit an amount again',
  mutation: 'creditNoteCreate',
  adds,
  async prepare(session) {
    const input = { invoice: (await session.createOpen()).id, amount: '12.50' };
    await session.succeed('creditNoteCreate', input);
    return input;
  },
});

const creditPartPaid = {
  name: 'credit more than is due',
  mutation: 'creditNoteCreate',
  adds: { invoices: 1, discounts: 2 },
  async prepare(session) {
    const { id } = await session.createOpen();
    await session.succeed('paymentRecord', { allocations: [{ invoice: id, amount: '12.50' }] });
    return { invoice: id };
  },
};

const reverse = (adds) => ({
  name: 'reverse a payment',
  mutation: 'paymentReverse',
  adds,
  prepare: async (session) => ({ payment: (await paidInvoice(session)).payments[0].id }),
});

const writeOff = onInvoice('write off', 'invoiceWriteOff', (session) => session.createOpen());

const updateCustomer = {
  name: 'change a customer',
  mutation: 'customerUpdate',
  async prepare(session) {
    const { customer } = await session.succeed('customerCreate', createCustomer.prepare(session));
    return { id: customer.id, email: 'payables@example.com' };
  },
};

const payOnAccount = {
  name: 'pay on account',
  mutation: 'accountPaymentRecord',
  prepare: ({ facts }) => ({ customer: facts.customer, amount: '12.50', currency: 'USD', reference: 'TR-1' }),
};

export const SCENARIOS = {
  dolibarr: [
    create,
    createFrom('create in a foreign currency', () => ({ currency: 'USD' })),
    createFromOrder,
    createCustomer,
    addLine,
    issue,
    payAll,
    payPart,
    paySeveral,
    payment('pay in a foreign currency', async (session) => [
      { invoice: (await session.createOpen({ currency: 'USD' })).id, amount: '40.00' },
    ]),
    payment('refund a credit note', async (session) => [
      { invoice: (await creditSource(session, 'discount')).id, amount: '5.00' },
    ]),
    markPaid,
    onInvoice(
      'make credit available',
      'invoiceMakeCreditAvailable',
      (session) => creditSource(session, 'discount'),
      { discounts: 1 },
    ),
    applyCredit('discount'),
    applyCredit('deposit'),
    createIssued,
    creditPart({ invoices: 1, discounts: 1 }),
    creditPartPaid,
    reverse({ payments: 1 }),
    writeOff,
    updateCustomer,
  ],
  simpro: [
    create,
    createFromJob,
    createCustomer,
    issue,
    payAll,
    payPart,
    paySeveral,
    voidOpen({ creditNotes: 1 }),
    createIssued,
    creditPart({ creditNotes: 1 }),
    reverse({ payments: -1 }),
    updateCustomer,
  ],
  dollr: [create, createCustomer, addLine, issue, createIssued],
  billing: [
    create,
    addLine,
    payAll,
    markPaid,
    reverse(),
    onInvoice('mark refunded', 'invoiceMarkRefunded', paidInvoice),
    {
      name: 'move a line',
      mutation: 'invoiceLineMove',
      async prepare(session) {
        const { id, lines } = await session.create();
        return { id, line: lines[0].id, to: (await session.create()).id };
      },
    },
  ],
  sonar: [
    create,
    createFromDebit,
    createCustomer,
    payAll,
    payPart,
    paySeveral,
    applyCredit('discount'),
    applyCredit('deposit'),
    voidOpen(),
    creditPart({ discounts: 1 }),
    reverse(),
    writeOff,
    updateCustomer,
    payOnAccount,
    {
      name: 'reverse a credit',
      mutation: 'creditReverse',
      adds: { credits: -1 },
      async prepare(session) {
        const { id } = await paidInvoice(session);
        return { id, creditId: await sonarCreditOf(session, id) };
      },
    },
  ],
  sonar2: [
    create,
    createCustomer,
    payAll,
    payPart,
    paySeveral,
    voidOpen(),
    creditPart({ discounts: 1 }),
    reverse({ reversals: 1 }),
    writeOff,
    updateCustomer,
    payOnAccount,
    {
      name: 'apply funds again',
      mutation: 'invoiceApplyFunds',
      adds: { credits: 1 },
      async prepare(session) {
        const input = { id: (await session.createOpen()).id, amount: '6.25' };
        await runOwn(
          session,
          'accountPaymentRecord',
          'AccountPaymentRecordInput',
          payOnAccount.prepare(session),
        );
        await runOwn(session, 'invoiceApplyFunds', 'Sonar2ApplyFundsInput', input);
        return input;
      },
    },
    {
      name: 'void a credit',
      mutation: 'creditVoid',
      adds: { credits: -1 },
      async prepare(session) {
        const { id } = await paidInvoice(session);
        return { id, creditId: await sonar2CreditOf(session, id) };
      },
    },
    {
      name: 'send an invoice again',
      mutation: 'invoiceSend',
      adds: { emails: 1 },
      neverResent: true,
      async prepare(session) {
        const input = { id: (await session.createOpen()).id };
        await session.succeed('invoiceSend', input);
        return input;
      },
    },
  ],
};
