import type { Provider } from '../connector.js';
import { NUMERIC_ID } from '../rows.js';
import { readSchemaFile } from '../schema-file.js';
import { BillingApi } from './api.js';
import { customerReads } from './reads/customers.js';
import { invoiceReads } from './reads/invoices.js';
import { exampleSettings, settingsSchema, type Settings } from './settings.js';
import { stateTable } from './state-table.js';
import { createWrites } from './writes/index.js';

export const billing: Provider<Settings> = {
  name: 'billing',
  title: 'Billing',
  typeDefs: readSchemaFile('providers/billing.graphql'),
  settings: settingsSchema,
  exampleSettings,
  indexDependsOn: ['timeZone'],
  mutations: {
    invoiceMarkPending: { action: 'MARK_PENDING', movesMoney: true },
    invoiceMarkRefunded: { action: 'MARK_REFUNDED', movesMoney: true },
    invoiceLineMove: { action: 'EDIT_LINES', movesMoney: true, related: ['to'] },
  },

  createConnector(settings, host) {
    const api = new BillingApi(host, settings.apiKey);
    return {
      stateTable,
      isKey: (_type, key) => NUMERIC_ID.test(key),
      timeZone: () => Promise.resolve(settings.timeZone),
      async check(context) {
        const [newest] = await api.list({ limit: 1 }, context);
        if (!newest) return 'Billing answered, and has no invoices';
        await api.get(newest.id, context);
        return `Billing answered, and its newest invoice has the id ${newest.id}`;
      },
      ...invoiceReads(api, settings.timeZone),
      ...customerReads(api),
      writes: createWrites(api, settings),
    };
  },
};
