import type { SandboxFactory } from '../sandbox.js';
import { notFoundPage } from '../server.js';
import { accountMutations } from './account-mutations.js';
import { billingMutations } from './billing-mutations.js';
import { Books } from './books.js';
import { seedBooks } from './seed.js';
import { createEndpoint, describeOperation } from './server.js';
import { BAD_DEBT, CHARGES, CREDITS, SETUP } from './setup.js';

const TOKEN = 'sonar2-sandbox-token';
const PATH = '/api/graphql';

/**
 * Sonar v2: a GraphQL server over a subset of its schema. Quirks, of which all but the first two are read at each call:
 * - `accounts`: how many to start with. By default one for 10 invoices, and at least 3.
 * - `exemptAccount`: the id of an account that pays no tax.
 * - `maxPageSize`: a larger page is cut to this.
 * - `ignoresSearch`, `ignoresSorter`: lists take that argument and do nothing with it.
 * - `fundsOrder: 'oldest'`: `applyCreditToInvoice` takes the oldest funds first.
 * - `forbidden`: a field, at any depth, that the role may not use.
 * - `ignoresWrites`: a mutation that reports success and changes nothing.
 * - `failsAfter`: a mutation that does its work and then reports an internal error.
 */
export const createSonar2Sandbox: SandboxFactory = ({ invoices, quirks = {} }) => {
  const books = new Books(quirks);
  seedBooks(books, invoices, Number(quirks.accounts ?? Math.max(3, Math.ceil(invoices / 10))));
  const { tables } = books;
  for (const account of tables.accounts)
    account.account_billing_parameter.tax_exempt = account.id === String(quirks.exemptAccount);
  const system_setting = { currency: 'USD', timezone: 'AMERICACHICAGO', country: 'US' };
  const mutations = { ...billingMutations(books), ...accountMutations(books) };
  return {
    quirks,
    routes: { [`POST ${PATH}`]: createEndpoint({ ...tables, ...SETUP, system_setting }, mutations, quirks) },
    describe: describeOperation,
    // Guess: the answer to a wrong token. The few v1 routes that v2 also answers are left out.
    guard: ({ path, headers }) =>
      path === PATH && headers.authorization !== `Bearer ${TOKEN}`
        ? { status: 401, body: { message: 'Unauthenticated.' } }
        : undefined,
    unknownRoute: () => notFoundPage,
    config: (url) => ({
      provider: 'sonar2',
      url,
      token: TOKEN,
      serviceIds: CHARGES.map(({ id }) => Number(id)),
      creditServiceIds: CREDITS.map(({ id }) => Number(id)),
      writeOffServiceId: Number(BAD_DEBT.id),
      accountTypeId: 1,
      accountStatusId: 1,
      documents: { zeroRates: [{ category: 'E', reason: 'Not subject to sales tax' }] },
    }),
    counts: () => ({
      invoices: tables.invoices.length,
      lines: tables.debits.filter((debit) => debit.invoice).length,
      payments: tables.payments.length,
      customers: tables.accounts.length,
      debits: tables.debits.length,
      discounts: tables.discounts.length,
      credits: tables.credits.filter((credit) => !credit.void).length,
      reversals: tables.reversed_payments.length,
      phoneNumbers: tables.phone_numbers.length,
      addresses: tables.addresses.length,
      emails: tables.emails.length,
    }),
  };
};
