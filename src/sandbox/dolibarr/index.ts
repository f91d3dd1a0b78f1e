import type { Handler, SandboxFactory } from '../sandbox.js';
import { notFoundPage } from '../server.js';
import { Books, COMPANY_CURRENCY, type Customer, type Invoice } from './books.js';
import { catalogRoutes } from './catalog.js';
import { documentRoutes } from './documents.js';
import { installationRoutes, readInstallation } from './installation.js';
import { invoiceRoutes } from './invoice-routes.js';
import { List } from './lists.js';
import { moneyRoutes } from './money-routes.js';
import { orderRoutes } from './orders.js';
import { otherRoutes } from './other-routes.js';
import { addPageDrafts } from './page-drafts.js';
import { failure, toText, withWarning } from './php.js';
import { createRenderer } from './render.js';
import { seed } from './seed.js';
import { DOCUMENT_SETTINGS } from './seller.js';
import { ADMIN_KEY, checkAccess, joinsSellers, listsInvoice, seesCustomer } from './users.js';
import { seedYear } from './year.js';

const API = '/api/index.php';
const STATUS_WORDS = ['draft', 'unpaid', 'paid', 'cancelled'];
const RESOURCES =
  /^\/(invoices|thirdparties|contacts|orders|products|users|documents|setup|bankaccounts|status)\b/;

/**
 * A Dolibarr in EUR with the bank and multi-currency modules on.
 * Quirks: `version` (22, or 16) and `timeZone` (PHP's; Europe/Paris).
 * Those for its set-up are in `installation.ts`, and keys with fewer rights in `users.ts`.
 */
export const createDolibarrSandbox: SandboxFactory = ({ invoices: count, yearEndingOn, quirks = {} }) => {
  const version = Number(quirks.version) === 16 ? 16 : 22;
  const books = new Books(version, String(quirks.timeZone ?? 'Europe/Paris'), readInstallation(quirks));
  const render = createRenderer(books);
  if (yearEndingOn) seedYear(books, count, yearEndingOn);
  else seed(books, count);
  addPageDrafts(books);

  const invoices = new List<Invoice>({
    version,
    rows: books.invoices,
    render: (invoice) => render.invoice(invoice, 'list'),
    noMatch: version === 16 ? 'No invoice found' : undefined,
    columns: {
      't.rowid': (invoice) => invoice.id,
      't.ref': (invoice) => invoice.ref,
      't.ref_ext': (invoice) => toText(invoice.columns.ref_ext) || null,
      't.ref_client': (invoice) => toText(invoice.columns.ref_client) || null,
      't.situation_counter': (invoice) => Number(invoice.columns.situation_counter) || null,
      't.type': (invoice) => invoice.type,
      't.situation_cycle_ref': (invoice) => Number(invoice.columns.situation_cycle_ref) || null,
      't.fk_facture_source': (invoice) => Number(invoice.columns.fk_facture_source) || null,
      't.fk_soc': (invoice) => invoice.customerId,
      't.fk_statut': (invoice) => invoice.status,
      't.paye': (invoice) => Number(invoice.paid),
      't.datef': (invoice) => invoice.day,
      't.date_lim_reglement': (invoice) => invoice.dueDay,
      't.total_ttc': (invoice) => invoice.totals.gross,
      't.multicurrency_code': (invoice) => invoice.currency,
      't.tms': (invoice) => books.localTime(invoice.modifiedAt),
    },
  });
  const customers = new List<Customer>({
    version,
    rows: books.customers,
    render: (customer) => render.customer(customer),
    noMatch: version === 16 ? 'Thirdparties not found' : 'No third parties found',
    columns: {
      't.rowid': (customer) => customer.id,
      't.nom': (customer) => customer.name,
      't.client': (customer) => Number(customer.columns.client ?? 1),
      't.email': (customer) => toText(customer.columns.email) || null,
      't.ref_ext': (customer) => toText(customer.columns.ref_ext) || null,
    },
  });

  const routes: Record<string, Handler> = {
    'GET /invoices': (request) => {
      const query = new URLSearchParams(request.query);
      // The sellers' table can be filtered on only where it is joined, and all its rows pass this filter.
      if (joinsSellers(books, request) && query.get('sqlfilters') === '(sc.fk_user:>:0)')
        query.delete('sqlfilters');
      const owners = query.get('thirdparty_ids')
        ? query.get('thirdparty_ids')?.split(',').map(Number)
        : undefined;
      const status = STATUS_WORDS.indexOf(query.get('status') ?? '');
      return invoices.answer(
        query,
        (invoice) =>
          (status < 0 || invoice.status === status) &&
          (owners?.includes(invoice.customerId) ?? listsInvoice(books, request, invoice)),
      );
    },
    'GET /thirdparties': (request) =>
      customers.answer(request.query, ({ id }) => seesCustomer(books, request, id)),
    ...invoiceRoutes(books, render),
    ...moneyRoutes(books, render),
    ...orderRoutes(books),
    ...catalogRoutes(books),
    ...documentRoutes(books),
    ...installationRoutes(books.installation, version),
    ...otherRoutes(books, render),
  };

  return {
    routes: Object.fromEntries(
      Object.entries(routes).map(([route, handler]) => [
        route.replace(' ', ` ${API}`),
        books.installation.displayErrors ? withWarning(handler) : handler,
      ]),
    ),
    guard(request) {
      const { method, path } = request;
      if (!path.startsWith(`${API}/`)) return notFoundPage;
      if (method !== 'GET') for (const list of [invoices, customers]) list.forget();
      return checkAccess(books, request, path.slice(API.length));
    },
    unknownRoute: ({ path }) =>
      RESOURCES.test(path.slice(API.length))
        ? failure(404, '')
        : {
            status: 501,
            headers: { 'content-type': 'text/html' },
            text: 'API not found (failed to include API file)',
          },
    config: (url) => ({
      provider: 'dolibarr',
      url,
      apiKey: ADMIN_KEY,
      timeZone: books.zone,
      currency: COMPANY_CURRENCY,
      bankAccountId: 1,
      documents: DOCUMENT_SETTINGS,
    }),
    counts: () => ({
      invoices: books.invoices.size,
      lines: [...books.invoices.values()].reduce((lines, invoice) => lines + invoice.lines.length, 0),
      payments: books.payments.size,
      customers: books.customers.size,
      discounts: books.discounts.size,
    }),
  };
};
