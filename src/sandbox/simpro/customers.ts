import { z } from 'zod';
import type { Handler } from '../sandbox.js';
import type { Books, Customer } from './books.js';
import { COMPANY_PATH, created, elsewhere, NO_CONTENT, notFound, readBody, refuse } from './http.js';
import { currencyRef, stored } from './invoice-views.js';
import { detail, render, type List, type View } from './search.js';
import { CURRENCIES, SITE, type Currency } from './setup.js';

const BLANK_ADDRESS = { Address: '', City: '', State: '', PostalCode: '', Country: '' };

const address = z.partialRecord(z.enum(Object.keys(BLANK_ADDRESS)), z.string());
const contact = z
  .strictObject({
    Email: z.email().or(z.literal('')),
    Phone: z.string(),
    Address: address,
    BillingAddress: address,
    Profile: z
      .strictObject({ Notes: z.string(), Currency: z.enum(Object.keys(CURRENCIES) as Currency[]) })
      .partial(),
  })
  .partial();
const bodies = {
  companies: contact.extend({
    CompanyName: z.string().min(1),
    EIN: z.string().optional(),
    CompanyNumber: z.string().optional(),
  }),
  individuals: contact.extend({ GivenName: z.string().min(1), FamilyName: z.string().min(1) }),
};
type CustomerBody = z.infer<(typeof bodies)[Customer['kind']]>;

export function createCustomer(
  books: Books,
  { Profile, Address, BillingAddress, ...fields }: CustomerBody,
): Customer {
  const { homeCurrency } = books.habits;
  const currency = Profile?.Currency ?? homeCurrency;
  const customer: Customer = {
    ...books.stamp('customer'),
    kind: 'CompanyName' in fields ? 'companies' : 'individuals',
    CompanyName: '',
    GivenName: '',
    FamilyName: '',
    Email: '',
    Phone: '',
    EIN: '',
    CompanyNumber: '',
    ...fields,
    Address: { ...BLANK_ADDRESS, ...Address },
    // Guess: a new customer's postal address is its street address, unless it has its own.
    BillingAddress: { ...BLANK_ADDRESS, ...(BillingAddress ?? Address) },
    notes: Profile?.Notes ?? '',
    currency,
    exchangeRate: Number((CURRENCIES[currency].rate / CURRENCIES[homeCurrency].rate).toFixed(4)),
  };
  books.customers.set(customer.ID, customer);
  return customer;
}

const common = {
  ...stored<Customer>('ID', 'Email', 'Phone', 'Address', 'BillingAddress', 'DateCreated', 'DateModified'),
  CustomerType: () => 'Customer',
  Archived: () => false,
  Sites: () => [SITE],
  Profile: (customer: Customer) => ({
    Notes: customer.notes,
    Currency: { ...currencyRef(customer), Visible: true },
  }),
  Banking: ({ ID }: Customer) => ({
    AccountName: 'Trading account',
    RoutingNo: '000-000',
    AccountNo: `${55_500_000 + ID}`,
  }),
};

const pathOf = ({ kind, ID }: Customer): string => `/customers/${kind}/${ID}`;

const views: Record<Customer['kind'] | 'both', View<Customer>> = {
  both: {
    listed: ['ID', '_href', 'CompanyName', 'GivenName', 'FamilyName'],
    columns: {
      ...common,
      ...stored<Customer>('CompanyName', 'GivenName', 'FamilyName'),
      _href: (row) => COMPANY_PATH + pathOf(row),
    },
  },
  companies: {
    listed: ['ID', 'CompanyName'],
    columns: { ...common, ...stored<Customer>('CompanyName', 'EIN', 'CompanyNumber') },
  },
  individuals: {
    listed: ['ID', 'GivenName', 'FamilyName'],
    columns: { ...common, ...stored<Customer>('GivenName', 'FamilyName') },
  },
};

export function customerRoutes(books: Books, list: List): Record<string, Handler> {
  const get =
    (kind: Customer['kind'] | 'both'): Handler =>
    (request) => {
      const customer = books.customers.get(Number(request.params.customerID)) ?? notFound('Customer');
      return customer.kind === kind ? detail(request, views[kind], customer) : elsewhere(pathOf(customer));
    };
  const post =
    (kind: Customer['kind']): Handler =>
    (request) => {
      const customer = createCustomer(books, readBody<CustomerBody>(request, bodies[kind]));
      return created(`/customers/${kind}/`, customer.ID, render(views[kind], customer));
    };
  // Guess: an address is changed part by part.
  const update =
    (kind: Customer['kind']): Handler =>
    (request) => {
      const customer = books.customers.get(Number(request.params.customerID)) ?? notFound('Customer');
      if (customer.kind !== kind) elsewhere(pathOf(customer));
      const { Profile, Address, BillingAddress, ...fields } = readBody<Partial<CustomerBody>>(
        request,
        bodies[kind].partial(),
      );
      Object.assign(customer.Address, Address);
      Object.assign(customer.BillingAddress, BillingAddress);
      Object.assign(customer, fields, { notes: Profile?.Notes ?? customer.notes, DateModified: books.now() });
      return NO_CONTENT;
    };
  // Guess: a customer with jobs is kept.
  const remove: Handler = ({ params }) => {
    const customer = books.customers.get(Number(params.customerID)) ?? notFound('Customer');
    if ([...books.jobs.values()].some((job) => job.customer === customer))
      refuse(null, 'The customer has jobs.');
    books.customers.delete(customer.ID);
    return NO_CONTENT;
  };
  return {
    'GET /customers/companies/': (request) =>
      list(
        request,
        views.companies,
        [...books.customers.values()].filter(({ kind }) => kind === 'companies'),
      ),
    'PATCH /customers/companies/{customerID}': update('companies'),
    'PATCH /customers/individuals/{customerID}': update('individuals'),
    'DELETE /customers/companies/{customerID}': remove,
    'DELETE /customers/individuals/{customerID}': remove,
    'GET /customers/': (request) => list(request, views.both, books.customers.values()),
    'GET /customers/{customerID}': get('both'),
    'GET /customers/companies/{customerID}': get('companies'),
    'GET /customers/individuals/{customerID}': get('individuals'),
    'POST /customers/companies/': post('companies'),
    'POST /customers/individuals/': post('individuals'),
  };
}
