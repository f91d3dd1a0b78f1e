import { randomUUID } from 'node:crypto';
import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  isRequiredArgument,
  isRequiredInputField,
} from 'graphql';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { providers } from '../../src/connectors/registry.js';
import { decodeId, encodeId } from '../../src/domain/ids.js';
import { buildSchema } from '../../src/resolvers/schema.js';
import { EVERY_PROVIDER } from '../support/harness.js';
import { detailsTypes, everyField } from './every-field.js';
import { startPortal } from './portal.js';
import { bearer, PAY, send, socketTo } from './support.js';

// These tests take their fields from the schema. A new field is walked with no change here, and one whose
// arguments they cannot fill fails them until it is added to LOOKUPS or to `idFor`.

const schema = buildSchema(providers);
const fieldsOf = (type) => Object.values(type.getFields());
const isStaffOnly = (field) => field.astNode.directives.some(({ name }) => name.value === 'staffOnly');

/** For each query that names a record: the arguments that name a subject's. */
const LOOKUPS = {
  node: (it) => [{ id: it.invoice }, { id: it.customer }],
  nodes: (it) => [{ ids: [it.invoice, it.customer] }],
  invoice: (it) => [{ id: it.invoice }],
  customer: (it) => [{ id: it.customer }],
  invoiceByNumber: ({ backend, number }) => [{ backend, number }],
  operation: (it) => [{ idempotencyKey: it.customer }],
  dolibarrInvoiceByExternalReference: (it) => [{ backend: it.backend, externalReference: it.number }],
  dolibarrTemplate: (it) => [{ backend: it.backend, id: it.externalId }],
  dollrReceipt: (it) => [{ backend: it.backend, number: it.paidNumber }],
  simproJob: (it) => [{ backend: it.backend, id: it.job ?? it.number }],
  sonarAccount: ({ backend, customer }) => [{ backend, customer }],
};

const namesRecord = (field) => field.args.some((arg) => isRequiredArgument(arg) && arg.name !== 'backend');
const isFor = (provider) => (field) =>
  !EVERY_PROVIDER.some((other) => other !== provider && field.name.startsWith(other));

function documentFor(kind, field, provider, seen?) {
  const detailsType = detailsTypes(schema).find((name) => name.toLowerCase() === `${provider}invoicedetails`);
  const type = getNamedType(field.type);
  const below = isLeafType(type)
    ? ''
    : `{ ${everyField(schema, type, { detailsType, literals: { externalId: '1' }, seen })} }`;
  const list = (write) => (field.args.length > 0 ? `(${field.args.map(write).join(', ')})` : '');
  seen?.add(field.name);
  return `${kind} ${list(({ name, type }) => `$${name}: ${type}`)} { ${field.name}${list(({ name }) => `${name}: $${name}`)} ${below} }`;
}

/** Without what differs between any two requests. */
const comparable = ({ data, errors }) =>
  JSON.parse(
    JSON.stringify(
      { data, errors: errors?.map(({ message, path }) => `${path}: ${message}`).sort() },
      (name, value) =>
        name === 'asOf' || name === 'expiresAt'
          ? undefined
          : name === 'url'
            ? value?.split('?token=')[0]
            : value,
    ),
  );

function idFor(mutation, name, subject) {
  if (name === 'id' && /^invoiceLine(Update|Remove)$/.test(mutation)) return subject.line;
  if (name === 'id' && mutation === 'paymentUpdate') return subject.payment;
  if (['id', 'to', 'child'].includes(name)) return subject.invoice;
  if (name === 'creditId') return '1';
  if (name in subject) return subject[name];
  throw new Error(`Tell idFor which record "${name}" of ${mutation} names.`);
}

function inputFor(mutation, name, wrapped, subject) {
  const type = getNullableType(wrapped);
  if (isListType(type)) return [inputFor(mutation, name, type.ofType, subject)];
  if (isEnumType(type)) return type.getValues()[0].name;
  if (!isInputObjectType(type))
    return type.name === 'ID'
      ? idFor(mutation, name, subject)
      : { String: randomUUID(), Int: 1, Decimal: '1' }[type.name];
  const wanted = fieldsOf(type).filter(
    (field) => isRequiredInputField(field) || ['lines', 'note', 'description'].includes(field.name),
  );
  return Object.fromEntries(
    wanted.map((field) => [field.name, inputFor(mutation, field.name, field.type, subject)]),
  );
}

describe('the walk', () => {
  it('knows how to call each query that names a record', () => {
    const lookups = fieldsOf(schema.getQueryType()).filter(namesRecord);
    expect(lookups.map(({ name }) => name).sort()).toEqual(Object.keys(LOOKUPS).sort());
  });

  it('selects every field of the schema', () => {
    const seen = new Set();
    const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
    for (const provider of EVERY_PROVIDER)
      for (const field of roots.flatMap(fieldsOf)) documentFor('query', field, provider, seen);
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
      const document = documentFor('query', field, provider);
      const ask = (client, subject) =>
        Promise.all(
          LOOKUPS[name](subject).map(async (variables) =>
            comparable(await client.query(document, variables)),
          ),
        );
      const none = await ask(customer, missing);
      expect(await ask(customer, foreign)).toEqual(none);
      const ownAnswers = await ask(customer, own);
      expect(portal.leaksIn(ownAnswers)).toEqual([]);

      // The question is a real one: the record's own customer gets an answer to it.
      if (isStaffOnly(field)) return;
      for (const { data } of await ask(portal.earlier, foreign))
        expect([data[name]].flat()).not.toContain(null);
    },
  );

  it('sees nothing of others in any list or sum, nor any change in theirs', async () => {
    const { foreign, customer, staff } = portal;
    const filters = {
      InvoiceFilter: [{}, { customers: [foreign.customer] }, { search: foreign.name }],
      CustomerFilter: [{}, { nameContains: foreign.name }],
    };
    // The change cursor is a place in the one feed that all callers share.
    const lists = queries.filter((field) => !namesRecord(field) && field.name !== 'changeCursor');
    async function answers() {
      const all = [];
      for (const field of lists) {
        const typeOf = (name) => String(field.args.find((arg) => arg.name === name)?.type);
        for (const filter of filters[typeOf('filter')] ?? [undefined]) {
          for (const live of typeOf('live') === 'Boolean' ? [false, true] : [undefined]) {
            const response = await customer.query(documentFor('query', field, provider), {
              backend: provider,
              filter,
              live,
            });
            expect(response.status, JSON.stringify(response.errors)).toBe(200);
            all.push(comparable(response));
          }
        }
      }
      return all;
    }
    const before = await answers();
    expect(JSON.stringify(before)).toContain(portal.own.invoice);
    expect(portal.leaksIn(before)).toEqual([]);
    expect(portal.leaksIn(await staff.allInvoices('id'))).not.toEqual([]);

    await staff.mutate('invoiceIssue', { id: await portal.bill(foreign) });
    await staff.data(PAY, { id: foreign.invoice, key: 'meanwhile' });
    await staff.mutate('customerCreate', {
      idempotencyKey: 'new',
      backend: provider,
      name: foreign.name,
      email: 'new@example.com',
    });
    expect(await answers()).toEqual(before);
  });

  it("gets from every mutation the same for someone else's record as for none, and changes nothing", async () => {
    const { own, foreign, missing, customer, staff } = portal;
    const books = () =>
      staff.allInvoices(
        'id status note lines { id description } payments { id reference } amountDue { amount }',
        { live: true },
      );
    const before = await books();
    // Ids are easy to forge: the token's own invoice or customer, with someone else's part.
    const graft = (name, subject) =>
      encodeId({
        ...decodeId(own[name]),
        part: subject === missing ? '987654' : decodeId(subject[name]).part,
      });
    const grafted = (subject) => ({ ...subject, line: graft('line', subject) });
    const onOwnInvoice = (subject) => ({ ...subject, invoice: own.invoice });

    for (const field of fieldsOf(schema.getMutationType())) {
      const document = documentFor('mutation', field, provider);
      const ask = async (subject) =>
        comparable(
          await customer.query(document, {
            input: inputFor(field.name, 'input', field.args[0].type, subject),
          }),
        );
      const mixes = [
        (subject) => subject,
        ...(/^invoiceLine(Update|Remove)$/.test(field.name) ? [grafted] : []),
        ...(/Apply$/.test(field.name) ? [onOwnInvoice] : []),
      ];
      for (const mix of mixes) {
        const none = await ask(mix(missing));
        const refusals = none.data?.[field.name].userErrors ?? none.errors;
        expect(refusals, field.name).toEqual([
          none.data ? expect.anything() : expect.stringContaining('"admin" scope'),
        ]);
        expect(await ask(mix(foreign)), field.name).toEqual(none);
      }
    }
    expect(await books()).toEqual(before);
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

  it('downloads its own invoices alone', async () => {
    const { own, foreign, missing, staff, token } = portal;
    async function get(path, key = token) {
      const response = await fetch(portal.url + path, { headers: bearer(key) });
      return { status: response.status, text: await response.text() };
    }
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
    const pdf = (subject, key?) => get(`/invoices/${subject.invoice}/pdf`, key);
    expect(await pdf(foreign)).toEqual(await pdf(missing));
    expect((await pdf(own)).status).toBe((await pdf(own, 'staff')).status);
    expect((await send(`${portal.url}/metrics`, { headers: bearer(token) })).status).toBe(403);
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
