import { randomUUID } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { flat } from '../../support/flat.js';
import { idOf, startWorld } from '../../support/harness.js';
import { restClient } from './rest.js';

const API = '/api/index.php';

export const invoiceId = (key) => idOf('Invoice', 'dolibarr', key);
export const customerId = (key) => idOf('Customer', 'dolibarr', key);
export const details = (selection) => `details { ... on DolibarrInvoiceDetails { ${selection} } }`;

export const FIGURES = `id externalId number kind status paymentStatus currency issuedOn dueOn note
  subtotal { amount } tax { amount } total { amount } amountPaid { amount } amountCredited { amount } amountDue { amount }
  lines { id description quantity unitPrice { amount } taxRate discountPercent total { amount } }
  payments { id amount { amount } paidOn method reference }
  discounts { id description amount { amount } } deposits { id description amount { amount } }
  discrepancies { code }`;

/** A call's route without the API's prefix: `GET /invoices`. */
export const short = ({ route }) => route?.replace(API, '');
export const isWrite = ({ request }) => request.method !== 'GET';
/** A line as Dolibarr's own API takes it. Version 16 crashes on a number that is left out. */
export const rawLine = (subprice, more = {}) => ({
  desc: 'Work',
  subprice,
  qty: 1,
  tva_tx: 0,
  localtax1_tx: 0,
  localtax2_tx: 0,
  remise_percent: 0,
  situation_percent: 100,
  product_type: 1,
  ...more,
});
export const line = (unitPrice, more = {}) => ({ description: 'Work', unitPrice, ...more });

/** Noon of a day, as Dolibarr's API takes it. */
export const noonOf = (day) => Date.parse(`${day}T12:00:00Z`) / 1000;

export const refusal = (code, field?, message?) => ({
  code,
  ...(field && { field: ['input', ...field.split('.')] }),
  ...(message && { message: expect.stringContaining(message) }),
});

/** The members in which two of Dolibarr's records differ, bar its note of who changed it and when. */
export const changedMembers = (before, after) =>
  Object.keys({ ...before, ...after })
    .filter((name) => !/^(datem|tms)$|modif/.test(name))
    .filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]))
    .sort();

/**
 * A gateway over one Dolibarr. With `real`, a backend's configuration, each call passes through the sandbox's
 * server to that installation, so that `calls` and `intercept` work the same on both.
 */
export async function openDolibarr({ real = undefined, config = {}, ...spec } = {}) {
  const { url: realUrl, ...realSettings } = real ?? {};
  const settings = { ...realSettings, ...spec.settings };
  const world = await startWorld({ dolibarr: { invoices: 0, ...spec, settings } }, config);
  const { url, apiKey } = real ?? world.backends.dolibarr;
  const rest = restClient(url, apiKey);
  const relay = ({ method, path, query, body }) =>
    rest.send(method, `${path.slice(API.length)}?${query}`, body);
  const passOn = (call, apply) => (realUrl ? relay(call.request) : apply());
  world.intercept = passOn;

  async function attempt(name, input, selection = '') {
    return flat(await world.mutate(name, { idempotencyKey: randomUUID(), ...input }, selection));
  }

  async function succeed(name, input, selection) {
    const payload = await attempt(name, input, selection);
    expect(payload.userErrors).toEqual([]);
    return payload;
  }

  /** Runs a mutation that must succeed, and gives the invoice as read back. */
  const change = async (name, input, selection = FIGURES) =>
    (await succeed(name, input, `invoice { ${selection} }`)).invoice;
  const draft = (customer, input = {}) =>
    change('invoiceCreate', { customer: customerId(customer), lines: [line('100')], ...input });
  const lookUp = async (field, id, selection) =>
    flat(await world.data(`query ($id: ID!) { ${field}(id: $id) { ${selection} } }`, { id }))[field];

  return Object.assign(world, {
    rest,
    attempt,
    succeed,
    change,
    draft,
    issued: async (customer, input?) => change('invoiceIssue', { id: (await draft(customer, input)).id }),
    read: ({ id }, selection = FIGURES) => lookUp('invoice', id, selection),
    readCustomer: (key, selection) => lookUp('customer', customerId(key), selection),
    /** The invoice as Dolibarr itself gives it. */
    held: ({ externalId }) => rest.get(`/invoices/${externalId}`),
    /** Makes an invoice through Dolibarr's own API, with the members given. */
    async createDirectly(socid, members, { issue = false } = {}) {
      const externalId = String(await rest.post('/invoices', { socid, ...members }));
      if (issue) await rest.post(`/invoices/${externalId}/validate`);
      return { externalId, id: invoiceId(externalId) };
    },
    majorVersion: async () => parseInt((await rest.get('/status')).success.dolibarr_version),

    async pay({ id }, amount?, input = {}) {
      const allocations = [{ invoice: id, amount }];
      return (await succeed('paymentRecord', { allocations, ...input }, `invoices { ${FIGURES} }`))
        .invoices[0];
    },

    /** Pays through Dolibarr's own API, behind the gateway's back. */
    payDirectly: ({ externalId }, amounts, more = {}) =>
      rest.post('/invoices/paymentsdistributed', {
        arrayofamounts: { [externalId]: { amount: '', multicurrency_amount: '', ...amounts } },
        datepaye: 1767567600,
        paymentid: 2,
        closepaidinvoices: 'yes',
        accountid: world.backends.dolibarr.bankAccountId,
        ...more,
      }),

    /** Expects one user error, and that nothing was sent to Dolibarr but reads. */
    async refuses(name, input, ...expected) {
      const calls = await world.callsOf(async () => {
        expect((await attempt(name, input)).userErrors).toMatchObject([refusal(...expected)]);
      });
      expect(calls.filter(isWrite).map(short)).toEqual([]);
    },

    /** Until the test ends, `handler(call, apply)` answers. `apply` gives a promise of Dolibarr's reply. */
    standBetween(handler) {
      world.intercept = (call, apply) => handler(call, async () => passOn(call, apply));
      onTestFinished(() => void (world.intercept = passOn));
    },
  });
}

/** Like {@link openDolibarr}, for one test. */
export async function dolibarrWorld(spec?) {
  const world = await openDolibarr(spec);
  onTestFinished(() => world.close());
  return world;
}
