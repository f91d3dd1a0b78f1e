import { describe, expect, test } from 'vitest';
import { everyDetail } from '../providers/dolibarr/every-detail.js';
import {
  customerId,
  details,
  dolibarrWorld,
  FIGURES,
  invoiceId,
  line,
  short,
} from '../providers/dolibarr/support.js';
import { recordingsOf, setUpsOn, VERSIONS } from './dolibarr-recordings.js';

/** What the sandbox does not imitate. It starts with a bank account and templates, and multi-currency stays on. */
const NOT_REPLAYED = [
  'bad-key',
  'bank-create',
  'company',
  'template-missing',
  'get-remainder-without-multicurrency-module',
];
/** The sandbox has its own rows of these, with fewer members. */
const INVENTED = ['payment-types', 'payment-terms', 'bank-list', 'template'];
/** The members whose values must be the same too. */
const FIGURE =
  /^((multicurrency_)?(total_(ht|tva|ttc)|subprice|code)|amount(_ttc)?|remaintopay|total(paid|creditnotes|deposits)|qty|tva_tx|type|statut|paye)$/;

const typeOf = (value) => (Array.isArray(value) ? 'list' : typeof value);

/** Where a reply differs from the recorded one in its members, their types, or its figures. */
function differences(recorded, actual, path = '') {
  const name = path.split('.').at(-1);
  const differs = [
    `${path}: ${JSON.stringify(actual)?.slice(0, 40)}, not ${JSON.stringify(recorded)?.slice(0, 40)}`,
  ];
  if (FIGURE.test(name) && recorded !== actual) return differs;
  // The sandbox does not list an invoice's credit notes.
  if (
    (recorded === null && actual !== undefined) ||
    (actual === null && recorded !== undefined) ||
    name === 'creditnote_ids'
  )
    return [];
  if (typeOf(recorded) !== typeOf(actual)) return differs;
  if (typeof recorded !== 'object') return [];
  return Object.keys({ ...recorded, ...actual }).flatMap((key) =>
    differences(recorded[key], actual[key], `${path}.${key}`),
  );
}

function compare({ name, request, body }, actual) {
  if (INVENTED.includes(name)) {
    const [[real], [own]] = [[body].flat(), [actual].flat()];
    return Object.keys(own).flatMap((member) => (member in real ? [] : `.${member}: Dolibarr has none`));
  }
  // This route sends a few more members than an invoice's own lines have, all of them null.
  if (name === 'lines')
    return differences(body, actual).filter((fault) => !fault.endsWith('undefined, not null'));
  if (request.method === 'GET' || !body.lines) return differences(body, actual);
  // A write answers with whatever PHP's object holds by then, and the gateway reads the invoice again.
  const gist = ({ id, statut, total_ttc }) => ({
    id: Number(id),
    statut: Number(statut),
    total_ttc: Number(total_ttc),
  });
  return differences(gist(body), gist(actual));
}

describe.for(VERSIONS)('Dolibarr %i', ([version, release]) => {
  const recordings = recordingsOf(release);
  const recorded = (name) => recordings.find((exchange) => exchange.name === name);
  const replyOf = ({ status, body }) => ({
    status,
    text: typeof body === 'string' && status !== 200 ? body : JSON.stringify(body),
  });

  /** A gateway whose calls to these routes get the named recordings. One invoice comes as a list of one. */
  async function replaying(names) {
    const world = await dolibarrWorld({ quirks: { version } });
    world.standBetween((call, apply) => {
      const exchange = recorded(names[short(call)]);
      if (!exchange) return apply();
      return replyOf(
        short(call) === 'GET /invoices' && exchange.body.lines
          ? { ...exchange, body: [exchange.body] }
          : exchange,
      );
    });
    return world;
  }

  test('is imitated by the sandbox, exchange by exchange', async () => {
    const { rest } = await dolibarrWorld({ quirks: { version } });
    const setUps = setUpsOn(rest);
    const found = [];
    for (const exchange of recordings.filter(({ name }) => !NOT_REPLAYED.includes(name))) {
      const { name, request, status, body } = exchange;
      await setUps[name]?.();
      const reply = await rest.send(request.method, request.path, request.body);
      const actual =
        typeof body === 'string' && status !== 200 ? reply.text : JSON.parse(reply.text || 'null');
      const faults =
        reply.status === status ? compare(exchange, actual) : [`HTTP ${reply.status}, not ${status}`];
      found.push(...faults.map((fault) => `${name}: ${fault}`));
    }
    expect(found).toEqual([]);
  });

  test.for([
    [
      'get-draft',
      {
        status: 'DRAFT',
        number: '(PROV1)',
        issuedOn: '2026-01-01',
        dueOn: '2026-01-31',
        tax: '115.61',
        total: '693.61',
      },
    ],
    [
      'get-part-paid',
      {
        paymentStatus: 'PARTIALLY_PAID',
        amountDue: '593.11',
        payments: [{ amount: '100.50', paidOn: '2026-01-05', method: 'VIR', reference: 'REF-1' }],
      },
      'payments',
    ],
    ['get-paid', { paymentStatus: 'OVERPAID', amountPaid: '791.12', amountDue: '-97.51' }, 'payments-paid'],
    ['get-set-paid', { status: 'PAID', total: '120.00', amountDue: '0.00' }],
    ['get-abandoned', { status: 'VOID', amountDue: '0.00' }],
    [
      'get-foreign-part-paid',
      {
        currency: 'USD',
        total: '100.00',
        amountPaid: '40.00',
        amountDue: '60.00',
        payments: [{ amount: '40.00' }],
      },
      'payments-foreign',
    ],
    ['get-credit-note', { kind: 'CREDIT_NOTE', total: '-100.00', amountDue: '-100.00' }],
    [
      'get-with-deposit-line',
      { total: '180.00', amountCredited: '0.00', deposits: [{ amount: '60.00' }], discounts: [] },
    ],
    [
      'get-with-credit',
      { amountCredited: '25.00', amountDue: '155.00', payments: [] },
      'payments-with-credit',
    ],
  ])('gives the figures of %s', async ([name, figures, payments]) => {
    const world = await replaying({ 'GET /invoices': name, 'GET /invoices/{id}/payments': payments });
    const selection = name === 'get-with-credit' ? FIGURES.replace(/discounts .*/, '') : FIGURES;
    expect(await world.read({ id: invoiceId(recorded(name).body.id) }, selection)).toMatchObject({
      ...figures,
      discrepancies: [],
    });
  });

  test('has no recorded invoice with a field that cannot be read', async () => {
    const names = {};
    const world = await replaying(names);
    const invoices = recordings.filter(
      ({ request, body }) => request.method === 'GET' && body.lines && !request.path.includes('templates'),
    );
    const selection = `number total { amount } note ${details(await everyDetail(world))}`;
    expect(invoices.length).toBeGreaterThan(20);
    for (const { name, body } of invoices) {
      names['GET /invoices'] = name;
      expect(await world.read({ id: invoiceId(body.id) }, selection), name).toMatchObject({
        number: body.ref,
        total: Number(body.multicurrency_total_ttc).toFixed(2),
        details: { companyRemainder: Number(body.remaintopay).toFixed(2) },
      });
    }
  });

  test('gives a customer with its credits, a template and the set-up', async () => {
    const world = await replaying({
      'GET /thirdparties': 'customers-by-ids',
      'GET /thirdparties/{id}/fixedamountdiscounts': 'customer-discounts',
      'GET /invoices/templates/{id}': 'template',
      'GET /setup/dictionary/payment_terms': 'payment-terms',
      'GET /bankaccounts': 'bank-list',
    });
    const credits = 'availableDiscounts { amount { amount } } availableDeposits { amount { amount } }';
    expect(await world.readCustomer(1, `name email ${credits}`)).toEqual({
      name: "O'Brien (UK): 50%_ & Fils",
      email: 'accounts@example.com',
      availableDiscounts: [{ amount: '25.00' }],
      availableDeposits: [{ amount: '60.00' }],
    });
    expect(
      await world.data(`{
        dolibarrTemplate(backend: "dolibarr", id: 1) { title companyTotal { amount } }
        dolibarrSetup(backend: "dolibarr") { paymentTerms { code } bankAccounts { id label currency } }
      }`),
    ).toEqual({
      dolibarrTemplate: { title: 'Monthly hosting', companyTotal: { amount: '12.00' } },
      dolibarrSetup: {
        paymentTerms: recorded('payment-terms').body.map(({ code }) => ({ code })),
        bankAccounts: recorded('bank-list').body.map(({ id, label, currency_code }) => ({
          id,
          label,
          currency: currency_code,
        })),
      },
    });
  });

  test.for([
    ['list-empty', { complete: true, code: null }],
    ['list-past-end', { complete: true, code: null }],
    ['bad-key', { complete: false, code: 'BACKEND_UNAUTHORIZED' }],
    ['unknown-route', { complete: false, code: 'BACKEND_BAD_REPLY' }],
    ['list-bad-filter', { complete: false, code: 'BACKEND_BAD_REPLY' }],
  ])('takes %s for %j', async ([name, source]) => {
    const world = await replaying({ 'GET /invoices': name });
    expect((await world.data('{ invoices { nodes { id } sources { complete code } } }')).invoices).toEqual({
      nodes: [],
      sources: [source],
    });
  });

  test.for([
    ['create-unknown-customer', /^Dolibarr refused: Error creating invoice; its database reported an error$/],
    ['create-no-customer', /socid field missing/],
  ])('takes %s for a refusal, and passes no SQL on', async ([name, reason]) => {
    const world = await replaying({ 'POST /invoices': name });
    expect(
      (await world.attempt('invoiceCreate', { customer: customerId(1), lines: [line('1')] })).userErrors,
    ).toMatchObject([{ code: 'REJECTED_BY_BACKEND', message: expect.stringMatching(reason) }]);
  });
});
