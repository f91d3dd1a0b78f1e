import { getNamedType, isLeafType, isNonNullType, isObjectType } from 'graphql';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { decodeId, encodeId } from '../../src/domain/ids.js';
import { EVERY_PROVIDER } from '../support/harness.js';
import { detailsTypes } from './every-field.js';
import { BANK_FILE, startPortal } from './portal.js';
import { bearer, PAY, send, socketTo } from './support.js';
import {
  documentFor,
  fieldsOf,
  isFor,
  isStaffOnly,
  listFiles,
  LOOKUPS,
  lookUp,
  mutate,
  namesRecord,
  PERIOD,
  readLists,
  schema,
} from './walk.js';

// These tests take their fields from the schema. A new field is walked with no change here, and one whose
// arguments they cannot fill fails them until it is added to LOOKUPS or to `idFor` in walk.ts.

/** The queries for records that belong to no customer. */
const STAFF_RECORDS = ['customerGroup', 'batch', 'bankStatement', 'bankLine'];

/** The mutations that are refused with an error. All others answer with one of `userErrors`. */
const FORBIDDEN = {
  operationSettle: '"admin" scope',
  customerGroupSave: 'cannot change customer groups',
  customerGroupDelete: 'cannot change customer groups',
  bankLineRecord: 'Bank statements are for staff',
  bankLineLink: 'Bank statements are for staff',
  bankLineIgnore: 'Bank statements are for staff',
};

describe('the walk', () => {
  it('knows how to call each query that names a record', () => {
    const lookups = fieldsOf(schema.getQueryType()).filter(namesRecord);
    expect(lookups.map(({ name }) => name).sort()).toEqual(Object.keys(LOOKUPS).sort());
  });

  it('selects every field of the schema', () => {
    const seen = new Set();
    const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
    for (const provider of EVERY_PROVIDER)
      for (const root of roots)
        for (const field of fieldsOf(root)) documentFor(root.name.toLowerCase(), field, provider, seen);
    const all = Object.values(schema.getTypeMap())
      .filter((type) => isObjectType(type) && !type.name.startsWith('__') && !roots.includes(type))
      .flatMap((type) => fieldsOf(type).map(({ name }) => `${type.name}.${name}`));
    expect(all.filter((coordinate) => !seen.has(coordinate))).toEqual([]);
  });

  it('finds no field that is for staff alone and yet cannot be null', () => {
    const guarded = Object.values(schema.getTypeMap())
      .filter((type) => isObjectType(type) && type.astNode)
      .flatMap(fieldsOf)
      .filter(isStaffOnly);
    expect(guarded.length).toBeGreaterThan(0);
    expect(guarded.filter(({ type }) => isNonNullType(type)).map(({ name }) => name)).toEqual([]);
  });
});

describe.each(EVERY_PROVIDER)("a customer's token on %s", (provider) => {
  const queries = fieldsOf(schema.getQueryType()).filter(isFor(provider));
  let portal;

  beforeAll(async () => {
    portal = await startPortal(provider);
    const { own, foreign, staff } = portal;
    for (const subject of [own, foreign]) {
      const query =
        'query ($id: ID!) { invoice(id: $id) { details { ... on SimproInvoiceDetails { jobs { id } } } } }';
      subject.job = (await staff.data(query, { id: subject.invoice })).invoice.details.jobs?.[0]?.id;
    }
    // The same subject, when it had another customer, wrote under a key that this token could name.
    const earlier = portal.as(await portal.tokenFor(foreign.customer));
    await portal.bill(foreign, earlier, foreign.customer);
    await portal.bill(own, portal.customer, own.customer);
    portal.earlier = earlier;
  });
  afterAll(() => portal.close());

  it.each(queries.filter(namesRecord).map((field) => [field.name, field]))(
    "gets from %s the same for someone else's record as for none",
    async (name, field) => {
      const { own, foreign, missing, customer } = portal;
      const ask = (client, subject) => lookUp(client, field, provider, subject);
      const none = await ask(customer, missing);
      expect(await ask(customer, foreign)).toEqual(none);
      const ownAnswers = await ask(customer, own);
      expect(portal.leaksIn(ownAnswers)).toEqual([]);

      // The question is a real one: the record's own customer gets an answer to it.
      if (isStaffOnly(field)) return;
      const answers = await ask(STAFF_RECORDS.includes(name) ? portal.office : portal.earlier, foreign);
      expect(answers).not.toEqual(none);
      for (const { data, errors } of answers)
        expect([data?.[name] ?? null].flat(), JSON.stringify(errors)).not.toContain(null);
    },
  );

  const readFiles = async (key) =>
    Object.fromEntries(
      await Promise.all(listFiles(portal.own).map(async (path) => [path, await portal.get(path, key)])),
    );
  const readAll = async (key, options?) => ({
    ...(await readLists(portal.as(key), portal, provider, options)),
    ...(await readFiles(key)),
  });

  it('sees nothing of others in any list, sum or file, nor any change in theirs', async () => {
    const { own, foreign, token, staff } = portal;
    const before = await readAll(token);
    for (const name of ['invoices', 'receivableEntries', 'openItems'])
      expect(JSON.stringify(before[name]), name).toContain(own.invoice);
    for (const name of ['customers', 'changes', 'agedReceivables', 'debtors', 'revenue'])
      expect(JSON.stringify(before[name]), name).toContain(own.customer);
    for (const path of listFiles(own)) expect(before[path].status, path + before[path].text).toBe(200);
    expect(portal.leaksIn(before)).toEqual([]);
    expect(portal.leaksIn(await staff.allInvoices('id'))).not.toEqual([]);
    expect(portal.leaksIn(await portal.get('/export/entries', 'staff'))).not.toEqual([]);

    await staff.mutate('invoiceIssue', { id: await portal.bill(foreign) });
    await staff.data(PAY, { id: foreign.invoice, key: 'meanwhile' });
    await staff.mutate('customerCreate', {
      idempotencyKey: 'new',
      backend: provider,
      name: foreign.name,
      email: 'new@example.com',
    });
    expect(await readAll(token)).toEqual(before);
  });

  it('sees nothing of its own drafts without showDrafts', async ({ skip }) => {
    const { own, missing, staff, noDrafts, customer } = portal;
    const statusOf = async (client, id) =>
      (await client.data('query ($id: ID!) { invoice(id: $id) { status } }', { id })).invoice?.status;
    skip((await statusOf(staff, await portal.bill(own))) !== 'DRAFT', 'The provider has no drafts.');
    const before = await readAll(noDrafts, { unfiltered: true });
    const draft = await portal.bill(own);
    expect(await statusOf(customer, draft)).toBe('DRAFT');
    expect(await statusOf(portal.as(noDrafts), draft)).toBeUndefined();
    const pdf = (id) => portal.get(`/invoices/${id}/pdf`, noDrafts);
    expect(await pdf(draft)).toEqual(await pdf(missing.invoice));
    expect(await readAll(noDrafts, { unfiltered: true })).toEqual(before);
  });

  it('is not given the answer that was kept for another caller', async () => {
    const { own, staff, earlier, customer } = portal;
    const query = '{ invoices { nodes { id } } payments { nodes { id customer { id } } } }';
    for (const other of [staff, earlier]) expect(portal.leaksIn(await other.data(query))).not.toEqual([]);
    const answer = await customer.data(query);
    expect(answer.invoices.nodes).toContainEqual({ id: own.invoice });
    expect(portal.leaksIn(answer)).toEqual([]);
  });

  it("gets from every mutation the same for someone else's record as for none, and changes nothing", async () => {
    const { own, foreign, missing, customer } = portal;
    const before = await portal.readBooks();
    // Ids are easy to forge: the token's own invoice or customer, with someone else's part.
    const graft = (name, subject) =>
      encodeId({
        ...decodeId(own[name]),
        part: subject === missing ? '987654' : decodeId(subject[name]).part,
      });
    const grafted = (subject) => ({ ...subject, line: graft('line', subject) });
    const onOwnInvoice = (subject) => ({ ...subject, invoice: own.invoice });

    for (const field of fieldsOf(schema.getMutationType())) {
      const ask = (subject) => mutate(customer, field, provider, subject);
      const mixes = [
        (subject) => subject,
        ...(/^invoiceLine(Update|Remove)$/.test(field.name) ? [grafted] : []),
        ...(/Apply$/.test(field.name) ? [onOwnInvoice] : []),
      ];
      for (const mix of mixes) {
        const none = await ask(mix(missing));
        const refusals = none.data?.[field.name].userErrors ?? none.errors;
        expect(refusals, field.name).toEqual([
          field.name in FORBIDDEN
            ? expect.stringContaining(FORBIDDEN[field.name])
            : expect.objectContaining({ code: expect.any(String) }),
        ]);
        expect(await ask(mix(foreign)), field.name).toEqual(none);
      }
    }
    expect(await portal.readBooks()).toEqual(before);
  });

  it('hears of its own changes alone', async () => {
    const { own, foreign, token, customer } = portal;
    const after = (await customer.data('{ changeCursor }')).changeCursor;
    const ids = [
      await portal.bill(foreign),
      await portal.bill(own),
      await portal.bill(foreign),
      await portal.bill(own),
    ];
    for (const field of fieldsOf(schema.getSubscriptionType())) {
      const socket = socketTo(portal.url, token);
      onTestFinished(() => socket.dispose());
      const heard = new Set();
      for await (const event of socket.iterate({
        query: documentFor('subscription', field, provider),
        variables: { after },
      })) {
        expect(portal.leaksIn(event)).toEqual([]);
        if (heard.add(event.data[field.name].invoiceId).has(ids[3])) break;
      }
      expect([...heard]).toEqual([ids[1], ids[3]]);
    }
  });

  it('downloads its own records alone', async () => {
    const { own, foreign, missing, staff, token } = portal;
    const get = (path, key = token) => portal.get(path, key);
    const ownIds = (await staff.allInvoices('id', { filter: { customers: [own.customer] } })).map(
      ({ id }) => id,
    );
    for (const live of [false, true]) {
      const exported = (query) => get(`/export/invoices?format=ndjson&live=${live}&${query}`);
      expect(
        (await exported('')).text
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).id),
      ).toEqual(ownIds);
      expect(await exported(`customers=${foreign.customer}`)).toEqual(
        await exported(`customers=${missing.customer}`),
      );
    }
    for (const path of listFiles(own).filter((it) => !it.startsWith('/export/customers'))) {
      const aimedAt = ({ customer }) => get(`${path}&customers=${customer}`);
      expect(await aimedAt(foreign), path).toEqual(await aimedAt(missing));
    }
    const pdf = (subject, key?) => get(`/invoices/${subject.invoice}/pdf`, key);
    expect(await pdf(foreign)).toEqual(await pdf(missing));
    expect((await pdf(own)).status).toBe((await pdf(own, 'staff')).status);
    expect((await send(`${portal.url}/metrics`, { headers: bearer(token) })).status).toBe(403);
  });

  it('cannot import a bank statement', async () => {
    const upload = { method: 'POST', headers: bearer(portal.token), body: BANK_FILE };
    expect((await send(`${portal.url}/bank-statements`, upload)).status).toBe(403);
  });

  it('cannot turn its link to a document into one for someone else', async () => {
    const { own, foreign, customer } = portal;
    const query = 'query ($id: ID!) { invoice(id: $id) { document { url } } }';
    const { url } = (await customer.data(query, { id: own.invoice })).invoice.document;
    const [, start, payload, signature] = /^(.*token=)(.*)(\..*)$/.exec(url);
    const grant = JSON.parse(Buffer.from(payload, 'base64url').toString());
    Object.assign(grant.subject, {
      key: decodeId(foreign.invoice).key,
      customerKey: decodeId(foreign.customer).key,
    });
    const forged = Buffer.from(JSON.stringify(grant)).toString('base64url');
    expect((await portal.get(start + forged + signature, portal.token)).status).toBe(403);
  });

  it("is not told by its statement's link which records the index could not read", async () => {
    const { own, foreign, customer, staff } = portal;
    const query = `query ($customers: [ID!]!, $from: Date!, $to: Date!) {
      statement(customers: $customers, from: $from, to: $to) { document { url } sources { message } } }`;
    const variables = { customers: [own.customer], ...PERIOD };
    const { url } = (await customer.data(query, variables)).statement.document;
    const { indexes } = portal.gateway.services.store;
    const find = indexes.find.bind(indexes);
    const failures = { reread: `An invoice of ${foreign.name} could not be read.` };
    const spy = vi.spyOn(indexes, 'find').mockImplementation(async (target) => {
      const index = await find(target);
      return { ...index, progress: { ...index.progress, failures } };
    });
    onTestFinished(() => spy.mockRestore());
    expect((await staff.data(query, variables)).statement.sources[0].message).toContain(foreign.name);
    const { status, text } = await portal.get(url, portal.token);
    expect(status).toBe(409);
    expect(text).not.toContain(foreign.name);
  });

  it('gets no raw reply, and nothing that is for staff', async () => {
    const details = schema.getType(
      detailsTypes(schema).find((name) => name.toLowerCase() === `${provider}invoicedetails`),
    );
    const guarded = (type) => fieldsOf(type).filter((field) => isStaffOnly(field) && field.args.length === 0);
    const select = (type) =>
      guarded(type).map(({ name, type }) =>
        isLeafType(getNamedType(type)) ? name : `${name} { __typename }`,
      );
    const query = `query ($id: ID!) { invoice(id: $id) {
      raw backend { ${select(schema.getType('Backend'))} } details { ... on ${details.name} { ${select(details)} } }
    } }`;
    const { data, errors } = await portal.customer.query(query, { id: portal.own.invoice });
    const { raw, backend, details: own } = data.invoice;
    expect(new Set([raw, ...Object.values(backend), ...Object.values(own)])).toEqual(new Set([null]));
    expect(errors).toMatchObject([{ path: ['invoice', 'raw'], extensions: { code: 'FORBIDDEN' } }]);
  });
});

describe('a key with every scope, for another backend', () => {
  let portal, key;

  beforeAll(async () => {
    portal = await startPortal('dolibarr', 'billing');
    await portal.bill(portal.foreign);
    key = portal.as('neighbour');
  });
  afterAll(() => portal.close());

  /** The backend's name, and the ids of its records. */
  const leaksIn = (answers) =>
    JSON.stringify(answers)
      .match(/[\w-]+/g)
      .filter((word) => word === 'dolibarr' || decodeId(word)?.backend === 'dolibarr');

  it('finds nothing of this one in any list, sum or file', async () => {
    const files = listFiles(portal.own).map((path) =>
      path.includes('statement') ? `${path}&customers=${portal.foreign.group}` : path,
    );
    const download = (name) => Promise.all(files.map((path) => portal.get(path, name)));
    const lists = await readLists(key, portal, 'billing');
    expect(lists.customerGroups[0].data.customerGroups.nodes).toMatchObject([
      { customers: [{ backend: { id: 'billing' } }] },
    ]);
    expect(lists.bankStatements[0].errors).toEqual([expect.stringContaining('every backend')]);
    const downloads = await download('neighbour');
    expect(downloads.filter(({ status }) => status !== 200)).toEqual([]);
    expect(leaksIn([lists, downloads])).toEqual([]);
    expect(leaksIn(await download('staff'))).toContain(portal.foreign.invoice);
  });

  it('gets the same for its records as for none, and changes nothing', async () => {
    const { foreign, missing } = portal;
    const before = await portal.readBooks();
    for (const field of fieldsOf(schema.getQueryType()).filter(namesRecord)) {
      const ask = (subject) => lookUp(key, field, 'billing', subject);
      if (field.name === 'customerGroup') expect(leaksIn(await ask(foreign))).toEqual([]);
      else expect(await ask(foreign), field.name).toEqual(await ask(missing));
    }
    for (const field of fieldsOf(schema.getMutationType())) {
      const ask = (subject) => mutate(key, field, 'billing', subject);
      const answer = await ask(foreign);
      // The key sees this group, since it has a member in its own backend.
      if (field.name === 'customerGroupDelete')
        expect(answer.data[field.name].userErrors).toMatchObject([{ code: 'INVALID_STATE' }]);
      else if (field.name === 'batchStart')
        expect(answer.data.batchStart.batch).toMatchObject({ total: 1, failed: 1 });
      else expect(answer, field.name).toEqual(await ask(missing));
    }
    expect(await portal.readBooks()).toEqual(before);
  });
});
