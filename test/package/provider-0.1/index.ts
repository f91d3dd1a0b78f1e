import { setting, type Provider } from 'invoice-gateway';
import { z } from 'zod';
import { AcmeApi } from './api.js';
import { reads } from './reads.js';
import { stateTable, writes } from './writes.js';

const settings = z.strictObject({ apiKey: setting.headerSecret, timeZone: setting.timeZone.default('UTC') });

const acme: Provider<z.infer<typeof settings>> = {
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
      ...reads(api),
      stateTable,
      writes: writes(api),
    };
  },
};

export default acme;
