import type { QuerySimproJobArgs } from '../../generated/schema.js';
import { unwrap } from '../batch.js';
import type { Provider } from '../connector.js';
import { readSchemaFile } from '../schema-file.js';
import { idOfKey, SimproApi } from './api.js';
import { createCatalog } from './reads/catalog.js';
import { toSeller } from './mappers/seller.js';
import { getCustomers, listCustomers, loadCustomerNumbers } from './reads/customers.js';
import { detailFields } from './reads/detail-fields.js';
import { diagnose } from './reads/diagnose.js';
import { listGuesses } from './reads/guesses.js';
import { getInvoices } from './reads/invoices.js';
import { jobFields, simproJob } from './reads/jobs.js';
import { countInvoices, listChanged, listInvoices } from './reads/list.js';
import { loadMovements, partLoaders } from './reads/parts.js';
import { setupFields, loadTimeZone } from './reads/setup.js';
import { readWebhook } from './reads/webhook.js';
import { exampleSettings, settings, type Settings } from './settings.js';
import { createStateTable, inputs } from './state-table.js';
import { snapshot } from './writes/expectations.js';
import { createWrites } from './writes/index.js';

export const simpro: Provider<Settings> = {
  name: 'simpro',
  title: 'Simpro',
  typeDefs: readSchemaFile('providers/simpro.graphql'),
  settings,
  exampleSettings,
  indexDependsOn: ['companyId', 'timeZone'],
  createConnector(given, host) {
    const api = new SimproApi(given, host);
    return {
      stateTable: createStateTable(given),
      paymentLimits: {
        needsSetting:
          given.paymentMethodId === undefined
            ? 'Simpro needs a payment method. Set paymentMethodId in the configuration.'
            : undefined,
      },
      inputs,
      catalog: createCatalog(api),
      writes: createWrites(api),
      snapshot,
      isKey: (_type, key) => api.isKey(key),
      customerKeyOf: (externalId) => api.keyOf(externalId),
      timeZone: (context) => loadTimeZone(api, context),
      check: async (context) =>
        `Simpro company ${api.companyId}, ${(await api.readCompany(context)).Name ?? 'with no name'}`,
      diagnose: (context) => diagnose(api, context),
      guesses: listGuesses(api.base),
      getInvoices: (keys, want, context) => getInvoices(api, keys.map(idOfKey), want, context),
      findInvoiceByNumber: async (number, want, context) =>
        api.isKey(api.keyOf(number))
          ? unwrap((await getInvoices(api, [Number(number)], want, context))[0])
          : null,
      listInvoices: (query, context) => listInvoices(api, query, context),
      countInvoices: (filter, context) => countInvoices(api, filter, context),
      listChanged: (since, want, context) => listChanged(api, since, want, context),
      parts: partLoaders(api),
      movements: (invoices, context) => loadMovements(api, invoices, context),
      seller: (context) => api.company(context).then(toSeller),
      getCustomers: (keys, _want, context) => getCustomers(api, keys, context),
      listCustomers: (query, context) => listCustomers(api, query, context),
      customerNumbers: (customers, context) => loadCustomerNumbers(api, customers, context),
      fields: {
        SimproInvoiceDetails: detailFields(api),
        SimproJob: jobFields(api),
        SimproSetup: setupFields(api),
      },
      queries: {
        simproSetup: () => Promise.resolve({}),
        simproJob: (args: QuerySimproJobArgs, context) => simproJob(api, args, context),
      },
      readWebhook: (headers, body) => readWebhook(api, headers['x-response-signature'], body),
    };
  },
};
