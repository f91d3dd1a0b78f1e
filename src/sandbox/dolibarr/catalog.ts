import type { Handler } from '../sandbox.js';
import { round, type Books } from './books.js';
import { List } from './lists.js';
import { bodyOf, fail, found, ok, toNumber, toText } from './php.js';
import type { Reply } from './shapes.js';

/** A few rows of Dolibarr's dictionaries. Their ids differ between installations. */
export const COUNTRIES = Object.entries({
  FR: 1,
  BE: 2,
  IT: 3,
  ES: 4,
  DE: 5,
  CH: 6,
  GB: 7,
  US: 11,
  CA: 14,
}).map(([code, id]) => ({ id: String(id), code }));
const STATES = [
  { id: '1201', country: '11', code_departement: 'TX', name: 'Texas' },
  { id: '1160', country: '11', code_departement: 'AK', name: 'Alaska' },
  { id: '75', country: '1', code_departement: '69', name: 'Rhône' },
];

export function addProduct(books: Books, input: Reply): number {
  const { ref, label, type, tva_tx, status, price_base_type = 'HT' } = input;
  const factor = 1 + toNumber(tva_tx) / 100;
  const price = price_base_type === 'TTC' ? round(toNumber(input.price_ttc) / factor) : toNumber(input.price);
  const id = books.next('product');
  books.products.set(id, {
    ref,
    label,
    type: String(toNumber(type)),
    price: price.toFixed(8),
    price_ttc: (toNumber(input.price_ttc) || price * factor).toFixed(8),
    price_base_type,
    tva_tx: toNumber(tva_tx).toFixed(3),
    status: String(toNumber(status)),
  });
  return id;
}

/** Products, countries and states. */
export function catalogRoutes(books: Books): Record<string, Handler> {
  const withoutCountry = ({ country: _, ...state }: (typeof STATES)[number]): Reply => state;
  return {
    'POST /products': (request) => ok(addProduct(books, bodyOf(request, 'ref', 'label'))),
    'GET /products': ({ query }) =>
      new List<{ id: number; row: Reply }>({
        version: books.version,
        rows: new Map([...books.products].map(([id, row]) => [id, { id, row }])),
        render: ({ id, row }): Reply => ({ id: String(id), ...row }),
        noMatch: books.version === 16 ? 'No product found' : undefined,
        columns: {
          't.rowid': ({ id }) => id,
          't.ref': ({ row }) => toText(row.ref),
          't.label': ({ row }) => toText(row.label),
          't.tosell': ({ row }) => toNumber(row.status),
        },
      }).answer(query),
    'GET /products/{id}': ({ params }) =>
      ok({ id: params.id, ...found(books.products, params.id, 'Product') }),
    'GET /setup/dictionary/countries/byCode/{code}': ({ params }) =>
      ok(COUNTRIES.find(({ code }) => code === params.code) ?? fail(404, 'Country not found')),
    'GET /setup/dictionary/states': ({ query }) =>
      ok(STATES.filter(({ country }) => country === (query.get('country') ?? country)).map(withoutCountry)),
    'GET /setup/dictionary/states/{id}': ({ params }) =>
      ok(withoutCountry(STATES.find(({ id }) => id === params.id) ?? fail(404, 'State not found'))),
  };
}
