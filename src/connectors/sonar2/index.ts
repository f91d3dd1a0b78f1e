import { unwrap } from '../batch.js';
import type { Connector, Host, Provider } from '../connector.js';
import { NUMERIC_ID } from '../rows.js';
import { readSchemaFile } from '../schema-file.js';
import { customerParts, getAccounts } from './reads/accounts.js';
import { listChanged, readWebhook } from './reads/changes.js';
import { getCustomers, listCustomers, loadSeller } from './reads/customers.js';
import { check, diagnose } from './reads/diagnose.js';
import { listGuesses } from './reads/guesses.js';
import { Instance } from './reads/instance.js';
import { countInvoices, getInvoices, listInvoices, loadMovements } from './reads/invoices.js';
import { createCatalog } from './reads/services.js';
import { exampleSettings, settings, type Settings } from './settings.js';
import { createStateTable, inputs } from './state-table.js';
import { createWrites } from './writes/index.js';

export const sonar2: Provider<Settings> = {
  name: 'sonar2',
  title: 'Sonar v2',
  typeDefs: readSchemaFile('providers/sonar2.graphql'),
  settings,
  exampleSettings,
  indexDependsOn: ['currency', 'timeZone', 'writeOffServiceId'],
  mutations: {
    invoiceSetFrozen: { action: 'SET_FROZEN' },
    invoiceApplyFunds: { action: 'APPLY_FUNDS', movesMoney: true },
    creditVoid: { action: 'VOID_CREDIT', movesMoney: true },
  },
  createConnector,
};

function createConnector(given: Settings, host: Host): Connector {
  const sonar = new Instance(given, host);
  return {
    stateTable: createStateTable(given),
    inputs,
    catalog: createCatalog(sonar),
    writes: createWrites(sonar),
    snapshot: { needs: [], invoice: ({ facts }) => ({ frozen: String(facts?.frozen) }) },
    defaultCurrency: (_customer, context) => sonar.currency(context),
    isKey: (_type, key) => NUMERIC_ID.test(key),
    timeZone: (context) => sonar.timeZone(context),
    check: (context) => check(sonar, context),
    diagnose: (context) => diagnose(sonar, context),
    guesses: listGuesses(sonar),
    getInvoices: (keys, want, context) => getInvoices(sonar, keys, want, context),
    findInvoiceByNumber: async (number, want, context) =>
      NUMERIC_ID.test(number) ? unwrap((await getInvoices(sonar, [number], want, context))[0]) : null,
    listInvoices: (query, context) => listInvoices(sonar, query, context),
    countInvoices: (filter, context) => countInvoices(sonar, filter, context),
    listChanged: (since, want, context) => listChanged(sonar, since, want, context),
    movements: (invoices, context) => loadMovements(sonar, invoices, context),
    getAccounts: (keys, context) => getAccounts(sonar, keys, context),
    getCustomers: (keys, _want, context) => getCustomers(sonar, keys, context),
    listCustomers: (query, context) => listCustomers(sonar, query, context),
    customerParts: customerParts(sonar),
    seller: (context, key) => loadSeller(sonar, context, key),
    sellerKey: ({ facts }) => String(facts?.company),
    readWebhook: (_headers, body, pathSecret) => readWebhook(given, body, pathSecret),
  };
}
