import { randomUUID } from 'node:crypto';
import { vi } from 'vitest';
import { providers } from '../../src/connectors/registry.js';
import { decodeId, encodeId } from '../../src/domain/ids.js';
import { SCOPES } from '../../src/domain/viewer.js';
import { startWorld } from '../support/harness.js';
import { bearer, JWT, send, signJwt } from './support.js';

const UNLIMITED = { maxCost: 1e15, maxFields: 1e6, maxTokens: 1e6, maxDepth: 50, costPerMinute: 0 };
const FACTS = `id number status kind currency lines { id } payments { id } amountDue { amount }
  customer { id externalId name email availableDiscounts { id } availableDeposits { id } }`;

const NO_DRAFTS = 'https://no-drafts.example.com';
const GROUP_NAME = 'Slow payers';
const PAYER = 'A payer at the bank';
export const BANK_FILE = `<OFX><STMTRS><CURDEF>EUR<BANKACCTFROM><ACCTID>1</BANKACCTFROM><BANKTRANLIST>
  <STMTTRN><TRNTYPE>CREDIT<DTPOSTED>20240102<TRNAMT>1.00<FITID>1<NAME>${PAYER}</STMTTRN></BANKTRANLIST></STMTRS></OFX>`;

/** The same id with another key: every number in it becomes one that no record has. */
const unused = (id) => encodeId({ ...decodeId(id), key: decodeId(id).key.replace(/[1-9]\d*/g, '987654') });
const within = (id, type, part = '1') => encodeId({ ...decodeId(id), type, part });

/** Makes the records that belong to no customer: a group, a batch, and a bank statement with its line. */
async function addStaffRecords(url, office, customers, invoice) {
  const upload = { method: 'POST', headers: bearer('staff'), body: BANK_FILE };
  const { id } = await send(`${url}/bank-statements`, upload);
  const { customerGroupSave, batchStart } = await office.data(
    `mutation ($customers: [ID!]!, $invoice: ID!) {
      customerGroupSave(input: { name: "${GROUP_NAME}", customers: $customers }) { group { id } }
      batchStart(input: { idempotencyKey: "batch", dryRun: true, items: [{ invoiceIssue: { id: $invoice } }] }) { batch { id } }
    }`,
    { customers, invoice },
  );
  const { bankStatement } = await office.data(`{ bankStatement(id: "${id}") { lines { nodes { id } } } }`);
  return {
    group: customerGroupSave.group.id,
    batch: batchStart.batch.id,
    bankStatement: id,
    bankLine: bankStatement.lines.nodes[0].id,
  };
}

/**
 * One backend with an index, a staff client, and a customer's client that asked for every scope and sees drafts.
 * `own`, `foreign` and `missing` each name an invoice, its customer and their parts.
 * With `neighbour` there is a second backend, and the key "neighbour" is limited to it.
 */
export async function startPortal(provider, neighbour?) {
  const apiKeys = [
    { name: 'staff', key: 'staff', scopes: SCOPES },
    ...(neighbour ? [{ name: 'neighbour', key: 'neighbour', scopes: SCOPES, backends: [neighbour] }] : []),
  ];
  const auth = {
    apiKeys,
    jwt: [
      { ...JWT, showDrafts: true },
      { ...JWT, issuer: NO_DRAFTS },
    ],
  };
  const spec = { invoices: 30, settings: { index: { intervalSeconds: 3600 } } };
  const backends = { [provider]: spec, ...(neighbour && { [neighbour]: { ...spec, invoices: 8 } }) };
  const world = await startWorld(backends, { auth, limits: UNLIMITED }, { providers });
  const staff = world.as('staff');
  const isIndexed = async () =>
    (await staff.data('{ backends { index { state } } }')).backends.every(
      ({ index }) => index.state === 'READY',
    );
  await vi.waitUntil(isIndexed, { timeout: 50_000, interval: 100 });

  const invoices = await staff.allInvoices(FACTS, { filter: { backends: [provider] } });
  const {
    payments: received,
    customers,
    changeCursor,
  } = await staff.data(`{
    changeCursor
    payments(first: 250, filter: { backends: ["${provider}"] }) { nodes { id customer { id } } }
    customers(first: 1, filter: { backends: ["${neighbour ?? provider}"] }) { nodes { id } }
  }`);
  // Simpro takes plain lines in the company's currency alone.
  const canBill = (currency) => provider !== 'simpro' || currency === 'AUD';
  const payable = invoices.filter(
    ({ status, kind, customer, amountDue, currency }) =>
      customer && status === 'OPEN' && kind === 'STANDARD' && amountDue.amount > 5 && canBill(currency),
  );
  const mine = payable.at(-1);
  const paidBy = ({ id }) =>
    invoices.find(({ status, customer }) => status === 'PAID' && customer?.id === id);
  const theirs = payable.find(({ customer }) => customer.id !== mine.customer.id && paidBy(customer));
  const subjectOf = ({ id, number, customer, lines, payments, currency }) => ({
    backend: provider,
    invoice: id,
    number,
    paidNumber: paidBy(customer)?.number ?? number,
    currency,
    customer: customer.id,
    externalId: customer.externalId,
    name: customer.name,
    line: lines[0].id,
    payment: payments[0]?.id ?? within(id, 'Payment'),
    customerPayment: (received.nodes.find((it) => it.customer?.id === customer.id) ?? received.nodes[0]).id,
    discount: customer.availableDiscounts?.[0]?.id ?? within(customer.id, 'Discount'),
    deposit: customer.availableDeposits?.[0]?.id ?? within(customer.id, 'Deposit'),
  });
  const [own, foreign] = [subjectOf(mine), subjectOf(theirs)];
  // Staff who share the token's subject, and so its idempotency keys.
  const office = world.as(await signJwt({ scope: SCOPES.join(' ') }));
  const members = [own.customer, foreign.customer, ...(neighbour ? [customers.nodes[0].id] : [])];
  const staffRecords = await addStaffRecords(world.url, office, members, foreign.invoice);
  for (const subject of [own, foreign]) Object.assign(subject, staffRecords);
  const missing = {
    ...foreign,
    number: '987654',
    paidNumber: '987654',
    externalId: '987654',
    name: 'Nobody at all',
  };
  for (const name of ['invoice', 'customer', 'line', 'payment', 'customerPayment', 'discount', 'deposit'])
    missing[name] = unused(foreign[name]);
  for (const [name, id] of Object.entries(staffRecords)) missing[name] = `${id.slice(0, -8)}00000000`;

  const textsOf = (isOwn) =>
    invoices
      .filter(({ customer }) => (customer?.id === own.customer) === isOwn)
      .flatMap(({ id, number, customer }) => [
        id,
        number?.length > 5 && number,
        customer?.id,
        customer?.name,
        customer?.email,
      ])
      .concat(
        received.nodes
          .filter(({ customer }) => (customer?.id === own.customer) === isOwn)
          .map(({ id }) => id),
      )
      .filter(Boolean);
  const marks = [...new Set(textsOf(false)), ...Object.values(staffRecords), GROUP_NAME, PAYER].filter(
    (mark) => decodeId(mark) || !textsOf(true).some((text) => text.includes(mark)),
  );
  const tokenFor = (customer) => signJwt({ scope: SCOPES.join(' '), customers: [customer] });
  const token = await tokenFor(own.customer);

  return Object.assign(world, {
    staff,
    token,
    tokenFor,
    office,
    noDrafts: await signJwt({ iss: NO_DRAFTS, customers: [own.customer] }),
    firstCursor: changeCursor,
    customer: world.as(token),
    own,
    foreign,
    missing,
    /** The ids, numbers, names and addresses of other customers that a response holds. */
    leaksIn(response) {
      const text = JSON.stringify(response);
      // One id can be the start of another, so ids are compared whole.
      const words = new Set(text.match(/[\w-]+/g));
      return marks.filter((mark) => (decodeId(mark) ? words.has(mark) : text.includes(mark)));
    },
    async get(path, key) {
      const response = await fetch(world.url + path, { headers: bearer(key) });
      return { status: response.status, text: await response.text() };
    },
    /** All that a write could change. */
    readBooks: () =>
      Promise.all([
        staff.allInvoices(
          'id status note lines { id description } payments { id reference } amountDue { amount }',
          { live: true },
        ),
        staff.data(`{
          customers(first: 250, live: true) { nodes { id name } }
          customerGroups { nodes { name customers { id } } }
          batch(id: "${foreign.batch}") { cancelledAt }
          bankLine(id: "${foreign.bankLine}") { state payments { state } }
        }`),
      ]),
    /** Makes an invoice for a subject's customer, and gives its id. */
    async bill({ customer, currency }, client = staff, idempotencyKey = randomUUID()) {
      const input = {
        idempotencyKey,
        customer,
        currency,
        lines: [{ description: 'Work', unitPrice: '100' }],
      };
      const { invoice, userErrors } = await client.mutate('invoiceCreate', input, 'invoice { id }');
      if (!invoice) throw new Error(JSON.stringify(userErrors));
      return invoice.id;
    },
  });
}
