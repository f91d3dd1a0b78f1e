import type { Provider } from '../connector.js';
import { NUMERIC_ID } from '../rows.js';
import { readSchemaFile } from '../schema-file.js';
import { BillingApi } from './api.js';
import { FORMER_PAYMENT_KEY } from './mappers/payment.js';
import { catalog } from './reads/catalog.js';
import { customerReads } from './reads/customers.js';
import { check, diagnose } from './reads/diagnose.js';
import { guesses } from './reads/guesses.js';
import { invoiceReads } from './reads/invoices.js';
import { exampleSettings, settingsSchema, type Settings } from './settings.js';
import { stateTable } from './state-table.js';
import { requireCurrency } from './writes/create.js';
import { snapshot } from './writes/expectations.js';
import { createWrites, inputs } from './writes/index.js';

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
      paymentLimits: { wholeInvoiceOnly: 'Billing can record only a payment of the whole invoice.' },
      inputs,
      catalog,
      formerPaymentKey: FORMER_PAYMENT_KEY,
      defaultCurrency: () => Promise.resolve(requireCurrency(settings)),
      isKey: (_type, key) => NUMERIC_ID.test(key),
      timeZone: () => Promise.resolve(settings.timeZone),
      snapshot,
      check: (context) => check(api, context),
      diagnose: (context) => diagnose(api, settings, context),
      guesses,
      ...invoiceReads(api, settings.timeZone),
      ...customerReads(api),
      writes: createWrites(api, settings),
    };
  },
};
