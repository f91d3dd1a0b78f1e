import { z } from 'zod';
import type { Handler, SandboxFactory, SandboxReply, SandboxRequest } from '../sandbox.js';
import { createAccess, CREDENTIALS, TOKEN_PATH } from './access.js';
import type { Books, Habits } from './books.js';
import { customerRoutes } from './customers.js';
import { byId, failure, NO_CONTENT, notFound, readBody } from './http.js';
import { invoiceRoutes } from './invoice-routes.js';
import { jobRoutes } from './jobs.js';
import { createList, detail, plainView, type List } from './search.js';
import { seedBooks } from './seed.js';
import { SELLER, type Seller } from './seller.js';
import * as setup from './setup.js';
import { seedYear, YEAR_SELLER } from './year.js';

/**
 * Imitates one Simpro build. Its quirks:
 * - `rateLimit`: calls a second before 429 (default 10; 0, as in the demo's year, for no limit).
 * - `auth`: what `config()` signs in with: `apiKey` (default), `clientCredentials` or `refreshToken`.
 * - `tokenSeconds`: how long an access token lasts (default 3600).
 * - `refusedFilters`, `ignoredFilters`: comma-separated columns whose filter gets 422, or has no effect.
 * - `listFault`: every list answers with its first page (`repeat`), with `[]` and its true counts (`empty`), or with
 *   `[]` and no counts (`blank`).
 * - `ignoredFields`: comma-separated fields that a write accepts and drops.
 * - `forbidden`: comma-separated beginnings of paths, such as `/jobs/`, that get 403.
 * - `customerTaxCode`: the id of a tax code that an item gets unless it names its own.
 * - `jobsNeedDueDate`: a service job without a due date is refused.
 * - `checkNoLength`: a payment's `CheckNo` is cut to this many characters, without a word.
 * - `us`: a build in the US, in USD. `unappliedUntilComplete` keeps a pending or failed payment out of balances.
 */
export const createSimproSandbox: SandboxFactory = ({ invoices, yearEndingOn, quirks = {} }) => {
  const split = (name: string): string[] =>
    String(quirks[name] ?? '')
      .split(',')
      .filter(Boolean);
  const { company, documents } = yearEndingOn ? YEAR_SELLER : SELLER;
  const habits: Habits = {
    homeCurrency: quirks.us ? 'USD' : (company.Currency as setup.Currency),
    timeZone: company.Timezone,
    customerTaxCode: byId(setup.TAX_CODES, quirks.customerTaxCode),
    jobsNeedDueDate: Boolean(quirks.jobsNeedDueDate),
    checkNoLength: Number(quirks.checkNoLength ?? Infinity),
  };
  const books = yearEndingOn ? seedYear(invoices, yearEndingOn, habits) : seedBooks(invoices, habits);
  const rateLimit = Number(quirks.rateLimit ?? (yearEndingOn ? 0 : 10));
  const access = createAccess({ rateLimit, tokenSeconds: Number(quirks.tokenSeconds ?? 3600) });
  const list = createList({
    refused: split('refusedFilters'),
    ignored: split('ignoredFilters'),
    fault: split('listFault')[0],
  });
  const routes = {
    ...invoiceRoutes(books, list),
    ...customerRoutes(books, list),
    ...jobRoutes(books, list),
    ...setupRoutes(books, list, company),
    // The sandbox's own, not Simpro's API, which cannot set a payment's status.
    'PUT /sandbox/customerPayments/{paymentID}': (request: SandboxRequest): SandboxReply => {
      const payment = books.payments.get(Number(request.params.paymentID)) ?? notFound('Customer payment');
      const { Status } = readBody(
        request,
        z.strictObject({ Status: z.enum(['Pending', 'Failed', 'Complete']) }),
      );
      const isApplied = Status === 'Complete' || !quirks.unappliedUntilComplete;
      Object.assign(payment, { Status, isApplied, DateModified: books.now() });
      return NO_CONTENT;
    },
  };
  const [forbidden, ignoredFields] = [split('forbidden'), split('ignoredFields')];
  const withHabits = ([route, handler]: [string, Handler]): [string, Handler] => [
    route,
    (request) => {
      if (forbidden.some((path) => route.includes(` ${path}`))) return failure(403, 'Access denied.');
      if (ignoredFields.length === 0 || !request.body) return handler(request);
      const kept = Object.entries(request.body).filter(([name]) => !ignoredFields.includes(name));
      return handler({ ...request, body: Object.fromEntries(kept) });
    },
  ];

  return {
    routes: {
      [`POST ${TOKEN_PATH}`]: access.issueToken,
      'GET /api/v1.0/companies/': () => ({
        status: 200,
        headers: { 'Result-Count': '1' },
        body: [{ ID: company.ID, Name: company.Name }],
      }),
      ...Object.fromEntries(Object.entries(routes).map(withHabits).map(underCompany)),
    },
    guard: access.guard,
    unknownRoute: () => failure(404, 'Invalid route.'),
    config: (url) => ({
      provider: 'simpro',
      url,
      ...CREDENTIALS[String(quirks.auth ?? 'apiKey')],
      timeZone: company.Timezone,
      siteId: setup.SITE.ID,
      costCenterId: 1,
      paymentMethodId: setup.BANK_TRANSFER.ID,
      webhookSecret: setup.WEBHOOK.Secret,
      ...(rateLimit === 0 && { requestsPerSecond: 10_000 }),
      documents,
    }),
    counts: () => ({
      invoices: books.invoices.size,
      lines: [...books.invoices.values()]
        .flatMap(({ claims, PerItem }) => claims.map((claim) => (PerItem ? claim.quantities.size : 1)))
        .reduce((total, count) => total + count, 0),
      payments: books.payments.size,
      customers: books.customers.size,
      creditNotes: books.creditNotes.size,
      jobs: books.jobs.size,
      sections: [...books.jobs.values()].flatMap((job) => job.sections).length,
      jobCostCenters: [...books.jobs.values()].flatMap((job) => job.centers).length,
      jobItems: [...books.jobs.values()].flatMap((job) => job.centers.flatMap((center) => center.items))
        .length,
      tokens: access.tokensIssued(),
    }),
  };
};

/** Guess: the words for a wrong company. */
function underCompany([route, handler]: [string, Handler]): [string, Handler] {
  return [
    route.replace(' ', ' /api/v1.0/companies/{companyID}'),
    (request) =>
      request.params.companyID === String(setup.COMPANY.ID) ? handler(request) : notFound('Company'),
  ];
}

function setupRoutes({ habits }: Books, list: List, seller: Seller['company']): Record<string, Handler> {
  const company = { ...seller, Currency: habits.homeCurrency };
  const site = { ...setup.SITE, Archived: false };
  const taxCodes = (kind: string): object[] =>
    setup.TAX_CODES.filter(({ Type }) => Type === kind).map(({ ID, Code, Rate }) => ({
      ID,
      Code,
      Rate,
      ReverseTaxEnabled: false,
      Archived: setup.ARCHIVED_TAX_CODES.includes(ID),
    }));
  const table =
    (rows: object[], listed?: string[]): Handler =>
    (request) =>
      list(request, plainView(rows[0], listed), rows);
  return {
    'GET ': (request) => detail(request, plainView(company), company),
    'GET /sites/{siteID}': (request) =>
      detail(request, plainView(site), byId([site], request.params.siteID) ?? notFound('Site')),
    'GET /catalogs/': table(setup.CATALOG, ['ID', 'PartNo', 'Name', 'TradePriceEx']),
    'GET /catalogs/{catalogID}': (request) =>
      detail(
        request,
        plainView(setup.CATALOG[0]),
        byId(setup.CATALOG, request.params.catalogID) ?? notFound('Catalog'),
      ),
    'GET /setup/defaults/': () => ({ status: 200, body: setup.DEFAULTS }),
    'GET /setup/accounts/costCenters/': table(setup.ACCOUNTS),
    // Guess: archived codes are listed with the rest. This list has no column that tells them apart.
    'GET /setup/accounts/taxCodes/': table(setup.TAX_CODES),
    'GET /setup/accounts/taxCodes/singles/': table(taxCodes('Single'), ['ID', 'Code', 'Rate']),
    'GET /setup/accounts/taxCodes/combines/': table(taxCodes('Combine'), ['ID', 'Code', 'Rate']),
    'GET /setup/accounts/chartOfAccounts/': table(setup.LEDGER_ACCOUNTS),
    'GET /setup/webhooks/': table([setup.WEBHOOK]),
    'GET /setup/accounts/paymentTerms/': table(setup.PAYMENT_TERMS),
    'GET /setup/accounts/paymentMethods/': table(setup.PAYMENT_METHODS, ['ID', 'Name']),
    'GET /setup/accounts/paymentMethods/{paymentMethodID}': ({ params }) => ({
      status: 200,
      body: byId(setup.PAYMENT_METHODS, params.paymentMethodID) ?? notFound('Payment method'),
    }),
    'GET /setup/statusCodes/customerInvoices/': table(Object.values(setup.STATUSES)),
  };
}
