import type { Handler } from '../sandbox.js';
import { COMPANY_CURRENCY, RATES, now, round, sum, type Books, type Customer } from './books.js';
import { COUNTRIES } from './catalog.js';
import { PAYMENT_MODES, PAYMENT_TERMS, STAFF } from './dictionaries.js';
import { bodyOf, fail, found, ok, toNumber, toText } from './php.js';
import { amounts, type Renderer } from './render.js';
import type { Reply } from './shapes.js';
import { describeUser, findUser } from './users.js';

const CONSTANTS = new Map([
  ['MAIN_MONNAIE', COMPANY_CURRENCY],
  ['MAIN_MAX_DECIMALS_TOT', '2'],
  ['MAIN_MAX_DECIMALS_UNIT', '5'],
]);
const CUSTOMER_COLUMNS = [
  'email',
  'phone',
  'address',
  'zip',
  'town',
  'country_code',
  'country_id',
  'state_id',
  'tva_intra',
  'idprof1',
  'ref_ext',
  'client',
  'typent_code',
  'cond_reglement_id',
  'mode_reglement_id',
  'localtax1_assuj',
  'localtax2_assuj',
];

function readColumns(input: Reply): Reply {
  const given = CUSTOMER_COLUMNS.filter((name) => input[name] != null).map((name): [string, string] => [
    name,
    toText(input[name]),
  ]);
  const columns = Object.fromEntries(given);
  if ('country_id' in columns)
    columns.country_code = COUNTRIES.find(({ id }) => id === columns.country_id)?.code ?? '';
  else if (columns.country_code)
    columns.country_id = COUNTRIES.find(({ code }) => code === columns.country_code)?.id ?? '0';
  return columns;
}

export function createCustomer(books: Books, input: Reply, at = now()): Customer {
  const id = books.next('customer');
  const code_client = `CU2601-${String(id).padStart(5, '0')}`;
  const customer = {
    id,
    name: toText(input.name),
    columns: { ...readColumns(input), code_client, date_creation: at, date_modification: at },
  };
  books.customers.set(id, customer);
  return customer;
}

/** Everything beside invoices: set-up, third parties, contacts and templates. */
export function otherRoutes(books: Books, render: Renderer): Record<string, Handler> {
  return {
    'GET /status': () => {
      const clock = {
        environment: 'non-production',
        timestamp_now_utc: now(),
        timestamp_php_tz: books.zone,
        date_tz: books.localTime(now()),
      };
      const version =
        books.version === 22
          ? { dolibarr_version: '22.0.4', ...(!books.installation.production && clock) }
          : { dolibarr_version: '16.0.3' };
      return ok({ success: { code: 200, access_locked: '0', ...version } });
    },
    'GET /setup/conf/{name}': ({ params: { name = '' } }) =>
      ok(CONSTANTS.get(name) ?? fail(400, 'Error Bad or unknown value for constantname')),
    'GET /setup/dictionary/payment_types': () => ok(PAYMENT_MODES),
    'GET /setup/dictionary/payment_terms': () => ok(PAYMENT_TERMS),
    ...(books.version === 22 && {
      'GET /multicurrencies/bycode/{code}': ({ params: { code = '' } }) =>
        ok({ code, name: code, rate: { rate: RATES[code] ?? fail(404, 'Currency not found') } }),
    }),
    'GET /users/info': describeUser,
    'GET /users/{id}': ({ params }) => ok(params.id === STAFF.id ? STAFF : fail(404, 'User not found')),
    'POST /thirdparties': (request) => {
      const input = bodyOf(request);
      if (input.name == null) fail(400, 'name field missing');
      return ok(Object.assign(createCustomer(books, input), { sellerId: findUser(request)?.id }).id);
    },
    'GET /thirdparties/{id}': ({ params }) =>
      ok(render.customer(found(books.customers, params.id, 'Thirdparty'))),
    'PUT /thirdparties/{id}': (request) => {
      const customer = found(books.customers, request.params.id, 'Thirdparty');
      const input = bodyOf(request);
      customer.name = toText(input.name ?? customer.name);
      Object.assign(customer.columns, readColumns(input), { date_modification: now() });
      return ok(render.customer(customer));
    },
    'POST /contacts': (request) => {
      const { lastname, firstname = '', email = '', socid } = bodyOf(request, 'lastname');
      const id = books.next('contact');
      books.contacts.set(id, { lastname, firstname, email, socid: toText(socid) });
      return ok(id);
    },
    'GET /contacts/{id}': ({ params }) =>
      ok({ id: params.id, ...found(books.contacts, params.id, 'Contact') }),
    'GET /invoices/templates/{id}': ({ params }) => {
      const template = books.templates.get(Number(params.id));
      if (!template) return ok(render.template({ total_ttc: 0 }));
      const { title, customerId, lines } = template;
      const net = sum(lines, (line) => toNumber(line.subprice) * toNumber(line.qty));
      const tax = round(net * 0.2);
      return ok(
        render.template({
          ...amounts('total', { net, tax, gross: net + tax }),
          id: params.id,
          entity: '1',
          ref: title,
          title,
          titre: title,
          socid: String(customerId),
          frequency: '1',
          unit_frequency: 'm',
          date_when: books.midnight('2027-01-01'),
          date_last_gen: '',
          suspended: '0',
          auto_validate: '0',
          generate_pdf: '1',
          usenewprice: '0',
          cond_reglement_id: '1',
          cond_reglement_code: 'RECEP',
          mode_reglement_id: '0',
          multicurrency_tx: '1.00000000',
          lines: lines.map((line) => ({ ...line, ...amounts('total', { net, tax, gross: net + tax }) })),
        }),
      );
    },
  };
}
