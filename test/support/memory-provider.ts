import { onTestFinished } from 'vitest';
import { z } from 'zod';
import { siftInvoices, unreadableInvoice } from '../../src/connectors/rows.js';
import { idOf, startGateway } from './harness.js';

const TYPE_DEFS = `
  extend enum Provider { "In memory." MEMORY }
  extend union InvoiceDetails = MemoryDetails
  "Nothing." type MemoryDetails { "Nothing." nothing: Boolean }
`;

const customer = (key) => ({
  key,
  externalId: key,
  name: `Customer ${key}`,
  contact: { email: null, phone: null },
  address: null,
});

export const invoiceId = (key) => idOf('Invoice', 'books', key);
export const customerId = (key) => idOf('Customer', 'books', key);

/** A provider over `books`, as {@link startBooks} describes them. `connector` goes over its own members. */
export function createMemoryProvider(books?, connector = {}) {
  function read(key) {
    const invoice = books.invoices.get(key);
    if (!invoice || !books.broken.has(key)) return invoice ? { lines: [], payments: [], ...invoice } : null;
    const { number, customerKey, issuedOn, dueOn, kind, currency } = invoice;
    return unreadableInvoice(
      { key, number, customerKey, issuedOn, dueOn, kind, currency },
      new TypeError('no total'),
    );
  }
  const listed = (key) => (books.unlisted.has(key) ? null : read(key));
  return {
    name: 'memory',
    title: 'Memory',
    typeDefs: TYPE_DEFS,
    settings: z.strictObject({}),
    exampleSettings: '',
    createConnector: () => ({
      stateTable: { needs: [], creates: [], actions: {} },
      writes: {},
      isKey: (_, key) => /^\d+$/.test(key),
      timeZone: async () => 'UTC',
      check: async () => 'Memory answered',
      // Like some real connectors, it answers for several keys from the list.
      getInvoices: async (keys) => keys.map(keys.length > 1 ? listed : read),
      findInvoiceByNumber: async (number) =>
        [...books.invoices.values()].find((invoice) => invoice.number === number) ?? null,
      listInvoices: async () => ({ ...siftInvoices([...books.invoices.keys()].map(listed)), more: false }),
      getCustomers: async (keys) => keys.map(customer),
      listCustomers: async () => ({ customers: ['1', '2'].map(customer), more: false }),
      pdf: async () => Buffer.from('%PDF-1.4'),
      ...connector,
    }),
  };
}

/**
 * A gateway over the backend `books`, whose invoices a test states itself and may change. It is for the core's
 * rules, which hold whatever the provider. `books.unlisted` has the keys that lists leave out, and `books.broken`
 * those that cannot be read.
 */
export async function startBooks(invoices, { index, connector, ...config } = {}, options = {}) {
  const books = {
    invoices: new Map(invoices.map((invoice) => [invoice.key, invoice])),
    unlisted: new Set(),
    broken: new Set(),
  };
  const provider = createMemoryProvider(books, connector);
  const gateway = await startGateway(
    {
      backends: { books: { provider: 'memory', url: 'http://127.0.0.1', index } },
      changes: { pollMs: 25 },
      ...config,
    },
    { providers: [provider], ...options },
  );
  onTestFinished(gateway.close);
  return Object.assign(gateway, { books });
}
