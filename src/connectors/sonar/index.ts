import { loadEach } from '../batch.js';
import type { Connector, Host, Provider } from '../connector.js';
import { readSchemaFile } from '../schema-file.js';
import { isKey } from './mappers/keys.js';
import { getAccounts, loadMovements } from './reads/books.js';
import { createCatalog } from './reads/catalog.js';
import { customerParts, getCustomers, listCustomers } from './reads/customers.js';
import { diagnose, readVersion } from './reads/diagnose.js';
import { guesses } from './reads/guesses.js';
import { ownFields, ownQueries } from './reads/fields.js';
import { Instance } from './reads/instance.js';
import { findInvoiceByNumber, getInvoices, listInvoices, readPdf } from './reads/invoices.js';
import { invoiceParts } from './reads/parts.js';
import { createScan } from './reads/scan.js';
import { exampleSettings, settings, type Settings } from './settings.js';
import { createStateTable } from './state-table.js';
import { createWrites, inputs } from './writes/index.js';
import { snapshot } from './writes/transitions.js';

export const sonar: Provider<Settings> = {
  name: 'sonar',
  title: 'Sonar',
  typeDefs: readSchemaFile('providers/sonar.graphql'),
  settings,
  exampleSettings,
  indexDependsOn: ['currency', 'timeZone', 'utcTransactionTimes'],
  indexDependsOnIfSet: ['writeOffServiceId'],
  needsIndex: true,
  mutations: {
    invoiceFreeze: { action: 'FREEZE' },
    invoiceUnfreeze: { action: 'UNFREEZE' },
    invoiceLink: { action: 'LINK', related: ['child'] },
    creditReverse: { action: 'REVERSE_CREDIT', movesMoney: true },
  },
  createConnector,
};

function createConnector(given: Settings, host: Host): Connector {
  const instance = new Instance(given, host);
  return {
    stateTable: createStateTable(given),
    paymentLimits: { onePartPaymentOnly: true },
    inputs,
    catalog: createCatalog(instance),
    defaultCurrency: () => Promise.resolve(given.currency),
    writes: createWrites(instance),
    isKey,
    timeZone: (context) => instance.timeZone(context),
    snapshot,
    check: (context) => readVersion(instance, context),
    diagnose: (context) => diagnose(instance, context),
    guesses,
    getInvoices: (keys, want, context) => getInvoices(instance, keys, want, context),
    findInvoiceByNumber: (number, want, context) => findInvoiceByNumber(instance, number, want, context),
    listInvoices: (query, context) => listInvoices(instance, query, context),
    parts: invoiceParts(instance),
    movements: (invoices, context) =>
      loadEach(invoices, (invoice) => loadMovements(instance, invoice, context)),
    getAccounts: (keys, context) => getAccounts(instance, keys, context),
    pdf: (invoice, context) => readPdf(instance, invoice, context),
    getCustomers: (keys, _want, context) => getCustomers(instance, keys, context),
    listCustomers: (query, context) => listCustomers(instance, query, context),
    customerParts: customerParts(instance),
    fields: ownFields(instance),
    queries: ownQueries(instance),
    scan: createScan(instance),
  };
}
