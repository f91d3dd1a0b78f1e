import type { Credit, Invoice } from '../../domain/invoice.js';
import type { Customer } from '../../domain/customer.js';
import type { CallContext } from '../../upstream/call-context.js';
import { loadEach } from '../batch.js';
import type { Batch, Connector, Host, Provider } from '../connector.js';
import { readSchemaFile } from '../schema-file.js';
import { Api } from './api.js';
import { createCatalog } from './reads/catalog.js';
import { loadAvailableCredits, loadInvoiceCredits } from './reads/credits.js';
import { getCustomers, listCustomers } from './reads/customers.js';
import { loadPayUrls, ownReads } from './reads/extras.js';
import type { Credits } from './mappers/lines.js';
import { Invoices } from './reads/invoices.js';
import { loadPayments } from './reads/payments.js';
import { diagnose } from './reads/diagnose.js';
import { loadMovements } from './reads/movements.js';
import { loadPdf } from './reads/pdf.js';
import { loadSeller } from './reads/seller.js';
import { exampleSettings, settings, type Settings } from './settings.js';
import { check, loadCompany, loadTimeZone } from './reads/setup.js';
import { createStateTable } from './state-table.js';
import { isId } from './wire.js';
import { createWrites, inputs } from './writes/index.js';
import { snapshot } from './writes/snapshot.js';

function createConnector(given: Settings, host: Host): Connector {
  const api = new Api(given, host);
  const invoices = new Invoices(api);
  const used =
    (kind: keyof Credits) =>
    (records: readonly Invoice[], context: CallContext): Batch<Credit[]> =>
      loadEach(records, async (invoice) => (await loadInvoiceCredits(api, invoices, invoice, context))[kind]);
  const available =
    (kind: keyof Credits) =>
    (records: readonly Customer[], context: CallContext): Batch<Credit[]> =>
      loadEach(records, async ({ key }) => (await loadAvailableCredits(api, invoices, key, context))[kind]);
  return {
    stateTable: createStateTable(given),
    snapshot,
    inputs,
    catalog: createCatalog(api),
    defaultCurrency: async (_customer, context) => (await loadCompany(api, context)).currency,
    writes: createWrites({ api, invoices }),
    isKey: (_type, key) => isId(key),
    timeZone: (context) => loadTimeZone(api, context),
    check: (context) => check(api, context),
    diagnose: (context) => diagnose(api, invoices, context),
    getInvoices: (keys, want, context) => invoices.get(keys, want, context),
    findInvoiceByNumber: (number, want, context) => invoices.byNumber(number, want, context),
    listInvoices: (query, context) => invoices.list(query, context),
    countInvoices: (filter, context) => invoices.count(filter, context),
    scan: (resume, want, context, index) => invoices.scan(resume, want, context, index),
    listChanged: (since, want, context) => invoices.changedSince(since, want, context),
    parts: {
      payments: (records, context) => loadEach(records, (invoice) => loadPayments(api, invoice, context)),
      discounts: used('discounts'),
      deposits: used('deposits'),
    },
    movements: (records, context) =>
      loadEach(records, (invoice) => loadMovements(api, invoices, invoice, context)),
    payUrls: (records, context) => loadPayUrls(invoices, records, context),
    pdf: (invoice, context) => loadPdf(api, invoices, invoice, context),
    seller: (context) => loadSeller(api, context),
    getCustomers: (keys, want, context) => getCustomers(api, keys, want, context),
    readsCustomersTogether: true,
    listCustomers: (query, context) => listCustomers(api, query, context),
    customerParts: { availableDiscounts: available('discounts'), availableDeposits: available('deposits') },
    ...ownReads(api, invoices),
  };
}

export const dolibarr: Provider<Settings> = {
  name: 'dolibarr',
  title: 'Dolibarr',
  typeDefs: readSchemaFile('providers/dolibarr.graphql'),
  settings,
  exampleSettings,
  indexDependsOn: ['currency', 'timeZone'],
  mutations: {
    invoiceMakeCreditAvailable: { action: 'MAKE_CREDIT_AVAILABLE', movesMoney: true },
    invoiceContactAdd: { action: 'EDIT_CONTACTS' },
    invoiceContactRemove: { action: 'EDIT_CONTACTS' },
  },
  createConnector,
};
