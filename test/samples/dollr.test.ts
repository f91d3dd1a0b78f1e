import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { customerId, dollrWorld, invoiceId, LIST, RETRIEVE, TOKEN } from '../providers/dollr/support.js';

const sample = (name) =>
  JSON.parse(
    readFileSync(new URL(`../../../shared/providers/dollr/samples/${name}.json`, import.meta.url), 'utf8'),
  );

const CREATE = 'POST /v1/invoices/create';
const ADD = 'POST /v1/invoices/{invoice_id}/items/add';
const RECEIPT = 'GET /v1/invoices/receipt/{id}';
const RECEIPT_BY_NUMBER = 'GET /v1/invoices/receipt/number/{invoice_number}';
const PARTY = 'POST /v1/parties/create';
const COUNTERPARTY = 'POST /v1/counterparties/create';

const REPLIES = {
  [TOKEN]: 'token.response',
  [LIST]: 'invoice-list.shape',
  [RETRIEVE]: 'invoice-retrieve.shape',
  [RECEIPT]: 'invoice-receipt.shape',
  [RECEIPT_BY_NUMBER]: 'invoice-receipt.shape',
  [CREATE]: 'invoice-create.shape',
  [ADD]: 'item-add.shape',
  [PARTY]: 'party.response',
  [COUNTERPARTY]: 'counterparty.response',
};

/** Keys and JSON types. An array is as its first entry. */
function shapeOf(value) {
  if (Array.isArray(value)) return [shapeOf(value[0])];
  if (value === null) return null;
  if (typeof value !== 'object') return typeof value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, shapeOf(entry)]));
}

const leavesOf = (value) =>
  value !== null && typeof value === 'object' ? Object.values(value).flatMap(leavesOf) : [value];

/** Gives each placeholder a value of its own, so that a field that is dropped or swapped shows. */
function distinct(shape, kept) {
  let n = 0;
  const fill = (value, key) => {
    if (key in kept) return kept[key];
    if (Array.isArray(value)) return value.map((entry) => fill(entry, ''));
    if (typeof value === 'object')
      return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, fill(entry, name)]));
    if (typeof value === 'number') return 1000 + ++n;
    if (value === '<string>')
      return key.includes('currency') ? `XA${String.fromCharCode(65 + (++n % 26))}` : `text-${++n}`;
    return typeof value === 'string' ? `${2000 + ++n}-11-07T05:31:56Z` : value;
  };
  return fill(shape, '');
}

async function servingSamples(replies = {}) {
  const world = await dollrWorld();
  world.intercept = ({ route }) => ({ status: 200, body: replies[route] ?? sample(REPLIES[route]) });
  return world;
}

/** A selection of every field of a Dollr type, at any depth. */
async function everythingIn(world, name) {
  if (name === 'Money') return 'amount currency';
  if (!name.startsWith('Dollr')) return 'externalId';
  const type = 'name kind ofType { name kind ofType { name kind ofType { name kind } } }';
  const { __type } = await world.data(`{ __type(name: "${name}") { fields { name type { ${type} } } } }`);
  const selections = [];
  for (const field of __type.fields.filter((field) => !/Url$|^receipt$/.test(field.name))) {
    let inner = field.type;
    while (inner.ofType) inner = inner.ofType;
    selections.push(
      inner.kind === 'OBJECT' ? `${field.name} { ${await everythingIn(world, inner.name)} }` : field.name,
    );
  }
  return selections.join(' ');
}

function expectAllOf(reply, answer) {
  const plain = (value) => String(value).replace(/\.00$/, '').replace('.000Z', 'Z');
  const answered = new Set(leavesOf(answer).map(plain));
  expect(leavesOf(reply).filter((value) => !answered.has(plain(value)))).toEqual([]);
}

describe("the connector, fed the vendor's samples", () => {
  test('reads the list and the invoice as they are', async () => {
    const world = await servingSamples();
    expect(
      await world.allInvoices('externalId issuedOn total { amount } lines { quantity total { amount } }'),
    ).toEqual([
      {
        externalId: '123',
        issuedOn: '2023-11-07',
        total: { amount: '123.00' },
        lines: [{ quantity: '123', total: { amount: '124.23' } }],
      },
    ]);
    expect(await world.read(123, 'raw')).toEqual({ raw: sample('invoice-retrieve.shape') });
    expect(world.calls.at(-1).request.headers.authorization).toBe(
      `Bearer ${sample('token.response').access_token}`,
    );
  });

  test('gives every field of an invoice in typed form', async () => {
    const reply = distinct(sample('invoice-retrieve.shape'), { status: 'ACTIVE' });
    reply.counterparty.id = reply.counterparty_id;
    const world = await servingSamples({ [RETRIEVE]: reply });
    const details = await everythingIn(world, 'DollrInvoiceDetails');
    expectAllOf(
      reply,
      await world.read(
        reply.id,
        `externalId number note total { amount currency } details { ... on DollrInvoiceDetails { ${details} } }`,
      ),
    );
  });

  test('gives every field of a receipt in typed form', async () => {
    const reply = distinct(sample('invoice-receipt.shape'), { fx_rate: '185.25' });
    const invoice = { ...sample('invoice-retrieve.shape'), id: reply.invoice_id };
    const world = await servingSamples({
      [RECEIPT_BY_NUMBER]: reply,
      [RETRIEVE]: invoice,
      'GET /v1/counterparties/retrieve/{id}': { ...invoice.counterparty, id: reply.counterparty_id },
    });
    expectAllOf(
      reply,
      await world.data(
        `{ dollrReceipt(backend: "dollr", number: "${reply.invoice_number}") { ${await everythingIn(world, 'DollrReceipt')} } }`,
      ),
    );
  });

  test("sends the vendor's example requests, and reads the replies", async () => {
    // The example's due date must still lie ahead.
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2025-12-01T12:00:00Z'), shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    // Each write is read back, so the vendor's placeholders are filled with the vendor's examples.
    const shape = sample('invoice-retrieve.shape');
    const counterparty = {
      ...shape.counterparty,
      ...sample('counterparty.response'),
      party: sample('party.response'),
    };
    const world = await servingSamples({
      'GET /v1/parties/list': [],
      'GET /v1/counterparties/retrieve/{id}': counterparty,
      [RETRIEVE]: {
        ...shape,
        ...sample('invoice-create.request'),
        status: 'IDLE',
        total_amount: 250,
        counterparty,
        invoice_items: [{ ...shape.invoice_items[0], ...sample('item-add.request') }],
      },
    });
    const { customer } = await world.write(
      'customerCreate',
      { backend: 'dollr', name: 'Test Customer', phone: '231770000000' },
      'customer { id }',
    );
    const { invoice, userErrors } = await world.create({
      customer: customer.id,
      note: 'Consulting services',
      dueOn: '2025-12-31',
      lines: [{ description: 'Strategy Session', unitPrice: '250.00' }],
      dollr: { feeBearer: 'PAYER' },
    });
    expect(userErrors).toEqual([]);
    const bodyOf = (route) => world.calls.find((call) => call.route === route).request.body;
    expect([customer.id, invoice.id]).toEqual([customerId(15), invoiceId(123)]);
    expect(bodyOf(COUNTERPARTY)).toEqual({ relationship_type: 'CUSTOMER', party_id: 42 });
    expect(bodyOf(CREATE)).toEqual({ ...sample('invoice-create.request'), reference_id: expect.any(String) });
    expect(bodyOf(ADD)).toEqual(sample('item-add.request'));
  });

  test('reads both forms of error', async () => {
    const world = await dollrWorld();
    world.answer(CREATE, { status: 422, body: sample('error-422.response') });
    expect((await world.create()).userErrors).toMatchObject([
      { field: ['input', 'currency'], message: expect.stringContaining('currency: field required') },
    ]);
    world.answer(LIST, { status: 401, body: sample('error-401.response') });
    expect((await world.data('{ invoices { sources { code } } }')).invoices.sources).toEqual([
      { code: 'BACKEND_UNAUTHORIZED' },
    ]);
  });
});

test("the sandbox takes the vendor's requests, and its replies have the samples' shapes", async () => {
  const world = await dollrWorld({ invoices: 75 });
  const { url, clientId, clientSecret } = world.backends.dollr;
  let token;
  const call = async (method, path, body?) =>
    (
      await fetch(`${url}/v1${path}`, {
        method,
        headers: { authorization: `Bearer ${token}` },
        body: JSON.stringify(body),
      })
    ).json();
  const expectShape = (reply, name) => expect(shapeOf(reply), name).toEqual(shapeOf(sample(name)));

  expect(await call('GET', '/invoices/list')).toEqual(sample('error-401.response'));
  const grant = await call('POST', '/jwt/client/obtain/token', {
    client_id: clientId,
    client_secret: clientSecret,
  });
  expect(grant).toEqual({ ...sample('token.response'), access_token: (token = grant.access_token) });

  const { fullname, phone, email, country_code } = sample('party.response');
  const party = await call('POST', '/parties/create', { fullname, phone, email, country_code });
  expectShape(party, 'party.response');
  const counterparty = await call('POST', '/counterparties/create', {
    relationship_type: 'CUSTOMER',
    party_id: party.id,
  });
  expectShape(counterparty, 'counterparty.response');

  expect(
    await call('POST', '/invoices/create', { ...sample('invoice-create.request'), currency: undefined }),
  ).toEqual(sample('error-422.response'));
  const draft = await call('POST', '/invoices/create', {
    ...sample('invoice-create.request'),
    counterparty_id: counterparty.id,
    reference_id: 'PO-1',
  });
  expect(shapeOf(draft)).toEqual({ ...shapeOf(sample('invoice-create.shape')), paid_at: null });
  const item = await call('POST', `/invoices/${draft.id}/items/add`, sample('item-add.request'));
  expectShape(item, 'item-add.shape');
  await call('PUT', `/invoices/${draft.id}/items/${item.id}/update`, sample('item-update.request'));
  expect(await call('PUT', `/invoices/update/${draft.id}`, sample('invoice-update.request'))).toMatchObject({
    ...sample('invoice-update.request'),
    total_amount: 400,
  });

  await call('PUT', `/invoices/publish/${draft.id}`);
  for (let press = 0; press < 2; press++)
    await fetch(`${url}/pay/${draft.invoice_number}`, { method: 'POST' });
  expectShape(await call('GET', '/invoices/list'), 'invoice-list.shape');
  expectShape(await call('GET', `/invoices/retrieve/${draft.id}`), 'invoice-retrieve.shape');
  expectShape(await call('GET', `/invoices/receipt/number/${draft.invoice_number}`), 'invoice-receipt.shape');
});
