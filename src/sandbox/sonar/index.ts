import type { SandboxFactory } from '../sandbox.js';
import { notFoundPage } from '../server.js';
import { accountRoutes } from './account-routes.js';
import { withFaults } from './faults.js';
import { byId, data, failure, page, type Instance } from './http.js';
import { invoiceRoutes } from './invoice-routes.js';
import { now, sum, TIME_ZONE } from './model.js';
import { showService, showTax } from './replies.js';
import { seedBooks } from './seed.js';
import { BAD_DEBT, CHARGES_BY_RATE, CREDITS, SERVICES, TAXES, UNTAXED_CHARGE } from './services.js';
import { DOCUMENT_SETTINGS } from './seller.js';
import { transactionRoutes } from './transaction-routes.js';
import { seedYear } from './year.js';

const USERNAME = 'gateway';
const PASSWORD = 'sonar-sandbox-password';
const AUTHORIZATION = `Basic ${Buffer.from(`${USERNAME}:${PASSWORD}`).toString('base64')}`;

const DEFAULT_ADDRESS = {
  line1: '1 Lakeshore Road',
  city: 'Madison',
  state: 'WI',
  county: 'Dane Co.',
  zip: '53703',
  country: 'US',
  latitude: '43.07',
  longitude: '-89.38',
};

const APPLICATION = {
  locale: 'en',
  timezone: TIME_ZONE,
  country: 'US',
  thousands_separator: ',',
  decimal_separator: '.',
  date_format: 'm/d/Y',
  currency_symbol: '$',
  time_format: 'g:i:s',
  units: 'metric',
};

/**
 * Sonar's v1 REST API. An instance has one currency, and no record names it. Quirks:
 * - `accounts`: how many to start with. By default one for 10 invoices, and at least 3.
 * - `closedThrough`: the last day of the closed accounting period. By default none is closed.
 * - `superUser: false`: the user may not freeze or unfreeze.
 * - `drawsOnFunds: true`: a new invoice takes unused deposits and discounts. Whether Sonar's does is unknown.
 * - `frozenTakesNoFunds: true`: no deposit or discount can be applied to a frozen invoice.
 * - `checksAccount: false`: an invoice answers under any account's path.
 * - `lists`, `forbidden`, `ignoresWrites` and `version`: see `faults.ts`.
 */
export const createSonarSandbox: SandboxFactory = ({ invoices, yearEndingOn, quirks = {} }) => {
  const books = yearEndingOn
    ? seedYear(invoices, yearEndingOn)
    : seedBooks(invoices, Number(quirks.accounts ?? Math.max(3, Math.ceil(invoices / 10))));
  const instance: Instance = {
    books,
    now,
    today: () => now().slice(0, 10),
    superUser: quirks.superUser !== false,
    drawsOnFunds: quirks.drawsOnFunds === true,
    checksAccount: quirks.checksAccount !== false,
    frozenTakesNoFunds: quirks.frozenTakesNoFunds === true,
    closedThrough: String(quirks.closedThrough ?? ''),
  };
  return {
    quirks,
    routes: withFaults(quirks, {
      ...accountRoutes(instance),
      ...invoiceRoutes(instance),
      ...transactionRoutes(instance),
      'GET /api/v1/system/services': (request) => page(request, SERVICES, showService),
      'GET /api/v1/system/services/{id}': ({ params }) => data(showService(byId(SERVICES, params.id))),
      'GET /api/v1/system/application': () => data({ ...APPLICATION }),
      'GET /api/v1/_data/version': () => data({ version: '1.7.14' }),
      'GET /api/v1/financial/taxes': (request) => page(request, TAXES, showTax),
      'POST /api/graphql': () =>
        Number(quirks.version) === 2 ? { status: 401, body: { message: 'Unauthenticated.' } } : notFoundPage,
    }),
    // Guess: the reference shows neither the answer to bad credentials nor that to an unknown path.
    guard: ({ headers }) =>
      headers.authorization === AUTHORIZATION ? undefined : failure(401, 'Invalid credentials.'),
    unknownRoute: () => notFoundPage,
    config: (url) => ({
      provider: 'sonar',
      url,
      username: USERNAME,
      password: PASSWORD,
      currency: 'USD',
      timeZone: TIME_ZONE,
      serviceId: UNTAXED_CHARGE.id,
      servicesByTaxRate: Object.fromEntries([...CHARGES_BY_RATE].map(([rate, { id }]) => [rate, id])),
      creditServiceIds: CREDITS.map(({ id }) => id),
      writeOffServiceId: BAD_DEBT.id,
      accountTypeId: 1,
      accountStatusId: 1,
      defaultAddress: DEFAULT_ADDRESS,
      documents: DOCUMENT_SETTINGS,
    }),
    counts() {
      const all = books.accounts.flatMap((account) => account.invoices);
      return {
        invoices: all.length,
        lines: sum(all, (invoice) => invoice.debits.length),
        payments: sum(books.accounts, (account) => account.payments.length),
        customers: books.accounts.length,
        debits: sum(books.accounts, (account) => account.debits.length),
        uninvoicedDebits: sum(
          books.accounts,
          (account) => account.debits.filter((debit) => !debit.invoice).length,
        ),
        deposits: sum(books.accounts, (account) => account.deposits.length),
        discounts: sum(books.accounts, (account) => account.discounts.length),
        credits: sum(all, (invoice) => invoice.credits.filter((credit) => !credit.void).length),
        cardPayments: sum(
          books.accounts,
          (account) => account.payments.filter((row) => row.methodId !== null).length,
        ),
      };
    },
  };
};
