import { randomUUID } from 'node:crypto';
import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isRequiredArgument,
  isRequiredInputField,
} from 'graphql';
import { providers } from '../../src/connectors/registry.js';
import { EXPORT_NAMES } from '../../src/listing/export/request.js';
import { REPORT_NAMES } from '../../src/reports/tables/request.js';
import { buildSchema } from '../../src/resolvers/schema.js';
import { EVERY_PROVIDER } from '../support/harness.js';
import { detailsTypes, everyFieldOnce } from './every-field.js';

export const schema = buildSchema(providers);
export const fieldsOf = (type) => Object.values(type.getFields());
export const isStaffOnly = (field) => field.astNode.directives.some(({ name }) => name.value === 'staffOnly');

export const PERIOD = { from: '2000-01-01', to: '2039-12-31' };

/** For each query that names a record: the arguments that name a subject's. */
export const LOOKUPS = {
  node: (it) => [{ id: it.invoice }, { id: it.customer }, { id: it.customerPayment }],
  nodes: (it) => [{ ids: [it.invoice, it.customer, it.customerPayment] }],
  invoice: (it) => [{ id: it.invoice }],
  customer: (it) => [{ id: it.customer }],
  invoiceByNumber: ({ backend, number }) => [{ backend, number }],
  operation: (it) => [{ idempotencyKey: it.customer }],
  statement: (it) => [{ customers: [it.customer], ...PERIOD }],
  customerGroup: (it) => [{ id: it.group }],
  batch: (it) => [{ id: it.batch }],
  bankStatement: (it) => [{ id: it.bankStatement }],
  bankLine: (it) => [{ id: it.bankLine }],
  dolibarrInvoiceByExternalReference: (it) => [{ backend: it.backend, externalReference: it.number }],
  dolibarrTemplate: (it) => [{ backend: it.backend, id: it.externalId }],
  dollrReceipt: (it) => [{ backend: it.backend, number: it.paidNumber }],
  simproJob: (it) => [{ backend: it.backend, id: it.job ?? it.number }],
  sonarAccount: ({ backend, customer }) => [{ backend, customer }],
};

const LIST_ARGUMENTS = ['backend', 'currency', 'from', 'to', 'after'];
export const namesRecord = (field) =>
  field.args.some((arg) => isRequiredArgument(arg) && !LIST_ARGUMENTS.includes(arg.name));
export const isFor = (provider) => (field) =>
  !EVERY_PROVIDER.some((other) => other !== provider && field.name.startsWith(other));

export function documentFor(kind, field, provider, seen?) {
  const detailsType = detailsTypes(schema).find((name) => name.toLowerCase() === `${provider}invoicedetails`);
  const type = getNamedType(field.type);
  // Every mutation of the walk is refused, and a record's leaves are enough to show that one came back.
  const depth = kind === 'mutation' ? 1 : Infinity;
  const below = isLeafType(type)
    ? ''
    : `{ ${everyFieldOnce(schema, type, { detailsType, literals: { externalId: '1' }, seen, depth })} }`;
  const list = (write) => (field.args.length > 0 ? `(${field.args.map(write).join(', ')})` : '');
  seen?.add(field.name);
  return `${kind} ${list(({ name, type }) => `$${name}: ${type}`)} { ${field.name}${list(({ name }) => `${name}: $${name}`)} ${below} }`;
}

/** Without what differs between any two requests. */
export const comparable = ({ data, errors }) =>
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
  if (name === 'id' && mutation === 'batchCancel') return subject.batch;
  if (name === 'id' && mutation === 'customerGroupDelete') return subject.group;
  if (name === 'customers' || (name === 'id' && mutation === 'customerUpdate')) return subject.customer;
  if (name === 'line' && mutation.startsWith('bankLine')) return subject.bankLine;
  if (name === 'payments') return subject.customerPayment;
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
      : { String: randomUUID(), Int: 1, Decimal: '1', Boolean: true }[type.name];
  const wanted = fieldsOf(type).filter(
    (field) =>
      isRequiredInputField(field) || ['lines', 'note', 'description', 'invoiceIssue'].includes(field.name),
  );
  return Object.fromEntries(
    wanted.map((field) => [field.name, inputFor(mutation, field.name, field.type, subject)]),
  );
}

export const lookUp = (client, field, provider, subject) =>
  Promise.all(
    LOOKUPS[field.name](subject).map(async (variables) =>
      comparable(await client.query(documentFor('query', field, provider), variables)),
    ),
  );

export const mutate = async (client, field, provider, subject) =>
  comparable(
    await client.query(documentFor('mutation', field, provider), {
      input: inputFor(field.name, 'input', field.args[0].type, subject),
    }),
  );

/** Asks every query that names no record: with no filter and, unless `unfiltered`, with each that aims at `foreign`. */
export async function readLists(
  client,
  { own, foreign, firstCursor },
  provider,
  { unfiltered = false } = {},
) {
  const aimed = { customers: [foreign.customer] };
  const filters = {
    InvoiceFilter: [{}, aimed, { search: foreign.name }],
    CustomerFilter: [{}, { nameContains: foreign.name }],
    PaymentFilter: [{}, aimed, { search: foreign.name }],
    EntryFilter: [{}, aimed, { invoices: [foreign.invoice] }],
    ReportFilter: [{}, aimed, { customers: [foreign.group] }],
    undefined: [undefined],
  };
  // The change cursor is a place in the one feed that all callers share.
  const lists = fieldsOf(schema.getQueryType())
    .filter(isFor(provider))
    .filter((field) => !namesRecord(field) && field.name !== 'changeCursor');
  const answers = {};
  for (const field of lists) {
    const typeOf = (name) => field.args.find((arg) => arg.name === name)?.type.toString();
    const ways = [
      {},
      ...(typeOf('live') ? [{ live: true }] : []),
      ...(typeOf('on') ? [{ on: PERIOD.to }] : []),
      ...(typeOf('currency') && foreign.currency !== own.currency ? [{ currency: foreign.currency }] : []),
    ];
    const document = documentFor('query', field, provider);
    for (const filter of filters[typeOf('filter')].slice(0, unfiltered ? 1 : undefined)) {
      for (const way of ways) {
        const response = await client.query(document, {
          ...PERIOD,
          backend: provider,
          currency: own.currency,
          groupBy: ['MONTH', 'BACKEND', 'CUSTOMER'],
          after: field.name === 'changes' ? firstCursor : undefined,
          filter,
          ...way,
        });
        if (response.status !== 200) throw new Error(`${field.name}: ${JSON.stringify(response.errors)}`);
        const answer = comparable(response);
        delete answer.data?.changes?.pageInfo.endCursor;
        (answers[field.name] ??= []).push(answer);
      }
    }
  }
  return answers;
}

/** Each export and report, as a path that takes further parameters. */
export function listFiles({ currency }) {
  const period = new URLSearchParams(PERIOD).toString();
  const parameters = {
    invoices: ['live=false', 'live=true'],
    lines: ['live=false', 'live=true'],
    customers: ['live=false', 'live=true'],
    payments: [period],
    entries: [period],
    ageing: ['by=customer', `by=customer&on=${PERIOD.to}`],
    'roll-forward': [period],
    statement: [period],
    debtors: [`currency=${currency}`],
    revenue: [`groupBy=CUSTOMER&${period}`],
  };
  const pathsOf = (folder) => (name) =>
    parameters[name].map((query) => `/${folder}/${name}?format=ndjson&${query}`);
  return [...EXPORT_NAMES.flatMap(pathsOf('export')), ...REPORT_NAMES.flatMap(pathsOf('reports'))];
}
