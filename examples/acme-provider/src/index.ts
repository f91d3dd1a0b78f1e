import type { Provider } from 'invoice-gateway';
import { AcmeApi } from './api.js';
import { customerReads } from './reads/customers.js';
import { invoiceReads } from './reads/invoices.js';
import { settings, type Settings } from './settings.js';
import { stateTable } from './state-table.js';
import { createWrites } from './writes/index.js';

const acme: Provider<Settings> = {
  name: 'acme',
  title: 'Acme Books',
  typeDefs: `
    extend enum Provider {
      "Acme Books."
      ACME
    }

    extend union InvoiceDetails = AcmeDetails

    "What Acme Books alone has."
    type AcmeDetails {
      "How many reminders the customer was sent."
      reminders: Int @staffOnly
    }
  `,
  settings,
  exampleSettings: 'url: https://books.example.com\napiKey: ${ACME_KEY}',

  createConnector({ apiKey, timeZone }, host) {
    const api = new AcmeApi(host, apiKey);
    return {
      // A key becomes a part of a path, so nothing but an id may pass.
      isKey: (_type, key) => /^[1-9]\d{0,14}$/.test(key),
      timeZone: () => Promise.resolve(timeZone),
      check: async (context) =>
        `Acme Books answered, with ${(await api.customers(context)).length} customers`,
      ...invoiceReads(api),
      ...customerReads(api),
      stateTable,
      writes: createWrites(api),
    };
  },
};

export default acme;
