import type { SandboxFactory } from '../sandbox.js';
import { notFoundPage } from '../server.js';
import { listInvoices } from './list.js';
import { quirksSchema } from './quirks.js';
import { failure, present, success } from './reply.js';
import { seedBooks } from './seed.js';
import { DOCUMENT_SETTINGS } from './seller.js';
import { createInvoice, createItem, findInvoice, updateInvoice, updateItem } from './writes.js';
import { seedYear, YEAR_SETTINGS } from './year.js';

const API_KEY = 'billing-sandbox-key';

/**
 * WISECP's action API. The vendor shows replies of get, update and delete only: those of list, create and the
 * item calls are guesses. `quirks.ts` lists the switches.
 */
export const createBillingSandbox: SandboxFactory = (options) => {
  const quirks = quirksSchema.parse(options.quirks ?? {});
  const { invoices, yearEndingOn } = options;
  const books = yearEndingOn ? seedYear(invoices, yearEndingOn) : seedBooks(invoices);
  const heeded = (body: unknown): unknown =>
    typeof body === 'object' && body !== null
      ? Object.fromEntries(Object.entries(body).filter(([name]) => name !== quirks.ignoredField))
      : body;
  return {
    quirks,
    routes: {
      'GET /api/v1/admin/invoices': () => notFoundPage,
      'GET /api/Billing/GetInvoice/{id}': ({ params, baseUrl }) =>
        success(present(findInvoice(books, params.id), baseUrl)),
      'GET /api/Billing/GetInvoices': (request) => listInvoices(books, quirks, request),
      'POST /api/Billing/CreateInvoice': ({ body, baseUrl }) => {
        const invoice = createInvoice(books, quirks, heeded(body));
        return success(quirks.createGivesId ? invoice.id : present(invoice, baseUrl));
      },
      'PUT /api/Billing/UpdateInvoice/{id}': ({ params, body, baseUrl }) =>
        success(present(updateInvoice(books, quirks, findInvoice(books, params.id), heeded(body)), baseUrl)),
      'DELETE /api/Billing/DeleteInvoice/{id}': ({ params }) => {
        books.invoices.delete(findInvoice(books, params.id).id);
        return success();
      },
      'POST /api/Billing/CreateInvoiceItem/{id}': ({ params, body }) => {
        const item = createItem(books, quirks, findInvoice(books, params.id), heeded(body));
        return success(quirks.createGivesId ? item.id : item);
      },
      'PUT /api/Billing/UpdateInvoiceItem/{id}': ({ params, body }) =>
        success(updateItem(books, quirks, Number(params.id), heeded(body))),
    },
    guard({ path, headers }) {
      if (!path.startsWith('/api/')) return notFoundPage;
      // Guess: the error codes of version 5.
      if (quirks.version === 5) {
        const [status, code] = path.startsWith('/api/v1/') ? [401, 'unauthorized'] : [404, 'not_found'];
        return { status, body: { error: { code, message: 'The request failed.', details: [] } } };
      }
      if (headers.apikey !== API_KEY) return failure('The API key is invalid.');
      const isForbidden = path.split('/')[3] === (quirks.forbiddenAction ?? null);
      return isForbidden ? failure('The API key has no permission for this action.') : undefined;
    },
    unknownRoute: () => failure('Action not found.'),
    config: (baseUrl) => ({
      provider: 'billing',
      url: baseUrl,
      apiKey: API_KEY,
      timeZone: 'UTC',
      currency: 'USD',
      formalizeFileHosts: ['files.example.com'],
      updateReplacesDiscounts: !quirks.appendDiscounts,
      documents: DOCUMENT_SETTINGS,
      ...(yearEndingOn && YEAR_SETTINGS),
    }),
    counts: () => ({
      invoices: books.invoices.size,
      lines: [...books.invoices.values()].reduce((sum, { items }) => sum + items.length, 0),
      discounts: [...books.invoices.values()].reduce((sum, { discounts }) => sum + discounts.length, 0),
      payments: books.payments,
      customers: books.clients.size,
      notifications: books.notifications,
    }),
  };
};
