import type { PaymentMethod, PaymentMethodKind, Product } from '../../../domain/catalog.js';
import { money } from '../../../domain/money.js';
import { containsText } from '../../../domain/text.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Catalog, ProductPage, ProductQuery } from '../../catalog.js';
import { NUMERIC_ID } from '../../rows.js';
import type { SimproApi } from '../api.js';
import * as wire from '../wire.js';
import { readPages } from './search.js';
import { loadHomeCurrency, readList, readTaxCodes } from './setup.js';

/** The default columns hold purchase prices, which are never asked for. */
const COLUMNS = Object.keys(wire.catalogItem.shape);

/** Simpro's own types are only Bank, Card and Other, so the name that the business chose tells more. */
const METHOD_NAMES: [RegExp, PaymentMethodKind][] = [
  [/\bche(que|ck)s?\b/i, 'CHEQUE'],
  [/\bcash\b/i, 'CASH'],
  [/\bdirect debit\b/i, 'DIRECT_DEBIT'],
  [/\b(card|visa|mastercard|amex|eftpos)\b/i, 'CARD'],
  [/\b(transfer|eft|bacs|direct (credit|deposit))\b/i, 'BANK_TRANSFER'],
];
const METHOD_TYPES: Partial<Record<string, PaymentMethodKind>> = { Bank: 'BANK_TRANSFER', Card: 'CARD' };

export function createCatalog(api: SimproApi): Catalog {
  return {
    products: {
      list: (query, context) => listProducts(api, query, context),
      async get(key, context) {
        const item = await readCatalogItem(api, key, context);
        return item && toProduct(item, await loadHomeCurrency(api, context));
      },
    },
    taxRates: async (context) =>
      (await readTaxCodes(api, context))
        .filter(({ Archived, ReverseTaxEnabled }) => !Archived && !ReverseTaxEnabled)
        .map(({ ID, Code, Rate }) => ({ name: Code ?? `Tax code ${ID}`, rate: Rate })),
    async paymentMethods(context) {
      const rows = await readList(api, '/setup/accounts/paymentMethods/', wire.listedPaymentMethod, context);
      // Of several of one kind, the first is taken, so the configured one leads.
      const rank = ({ ID }: wire.WirePaymentMethod): number => Number(ID !== api.settings.paymentMethodId);
      return rows.sort((a, b) => rank(a) - rank(b)).map(toPaymentMethod);
    },
    costCenters: async (context) =>
      (await readList(api, '/setup/accounts/costCenters/', wire.choice, context)).map(({ ID, Name }) => ({
        key: String(ID),
        name: Name ?? `Cost centre ${ID}`,
      })),
  };
}

/** Null where there is none, or it is archived. */
export function readCatalogItem(
  api: SimproApi,
  key: string,
  context: CallContext,
): Promise<wire.WireCatalogItem | null> {
  return context.once(`/catalogs/${key}`, async () => {
    const row = NUMERIC_ID.test(key)
      ? await api.get(`/catalogs/${key}`, context, { columns: COLUMNS.join(',') })
      : null;
    const item = row && wire.parse(wire.catalogItem, row, 'catalogue item');
    return item && !item.Archived ? item : null;
  });
}

/** The search is never sent: Simpro's `%` has no escape, and its `searchText` is not documented. */
async function listProducts(
  api: SimproApi,
  { search = '', afterKey, limit }: ProductQuery,
  context: CallContext,
): Promise<ProductPage> {
  const after = afterKey !== null && NUMERIC_ID.test(afterKey) ? Number(afterKey) : 0;
  const filters = { Archived: 'false', ID: after > 0 ? `gt(${after})` : undefined };
  const currency = await loadHomeCurrency(api, context);
  const products: Product[] = [];
  for await (const { rows, more } of readPages(
    api,
    { path: '/catalogs/', columns: COLUMNS, filters },
    context,
  )) {
    const items = rows
      .map((row) => wire.parse(wire.catalogItem, row, 'catalogue item'))
      .filter(({ ID, Archived }) => ID > after && !Archived)
      .filter(({ Name, PartNo }) => containsText(Name, search) || containsText(PartNo, search));
    products.push(...items.map((item) => toProduct(item, currency)));
    if (products.length >= limit) return { products, more };
  }
  return { products, more: false };
}

function toProduct(
  { ID, PartNo, Name, SellPrice, SalesTaxCode }: wire.WireCatalogItem,
  currency: string,
): Product {
  return {
    key: String(ID),
    code: PartNo,
    name: Name ?? `Catalogue item ${ID}`,
    unitPrice: SellPrice === null ? null : money(SellPrice, currency),
    taxRate: SalesTaxCode?.Rate ?? null,
  };
}

function toPaymentMethod({ ID, Name, Type }: wire.WirePaymentMethod): PaymentMethod {
  const named = METHOD_NAMES.find(([pattern]) => pattern.test(Name ?? ''))?.[1];
  return {
    key: String(ID),
    name: Name ?? `Payment method ${ID}`,
    kind: named ?? METHOD_TYPES[Type ?? ''] ?? 'OTHER',
  };
}
