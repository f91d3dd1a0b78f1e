import type { PaymentMethodKind, Product } from '../../../domain/catalog.js';
import { toDecimal } from '../../../domain/decimal.js';
import { money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Catalog } from '../../catalog.js';
import { isRow } from '../../rows.js';
import { toContent, toRows, type Api } from '../api.js';
import { allOf, anyOf, contains } from '../mappers/sql-filters.js';
import { idOf, isId, textOf, unreadable, type Row } from '../wire.js';
import { loadCompany, loadDictionary } from './setup.js';

const METHOD_KINDS: Partial<Record<string, PaymentMethodKind>> = {
  VIR: 'BANK_TRANSFER',
  CB: 'CARD',
  LIQ: 'CASH',
  CHQ: 'CHEQUE',
  PRE: 'DIRECT_DEBIT',
};
const MODULE_OFF = 501;

/** No route lists the VAT rates. */
export function createCatalog(api: Api): Catalog {
  return {
    products: {
      async list({ search, afterKey, limit }, context) {
        const answer = await api.read('/products', context, {
          sqlfilters: allOf(
            '(t.tosell:=:1)',
            search !== undefined && anyOf(contains('t.ref', search), contains('t.label', search)),
            afterKey !== null && `(t.rowid:>:${Number(afterKey) || 0})`,
          ),
          sortfield: 't.rowid',
          sortorder: 'ASC',
          limit,
          properties: 'id,ref,label,price,tva_tx',
        });
        const rows = answer.status === MODULE_OFF ? [] : toRows(toContent(answer, '/products'));
        const { currency } = await loadCompany(api, context);
        return { products: rows.map((row) => toProduct(row, currency)), more: rows.length >= limit };
      },
      async get(key, context) {
        const row = await loadProductRow(api, key, context);
        return row && toProduct(row, (await loadCompany(api, context)).currency);
      },
    },
    paymentMethods: async (context) =>
      (await loadDictionary(api, 'payment_types', context)).map(({ code, label }) => ({
        key: code,
        name: label ?? code,
        kind: METHOD_KINDS[code] ?? 'OTHER',
      })),
  };
}

/** Null where there is none, or the key may not read products. */
export async function loadProductRow(api: Api, key: string, context: CallContext): Promise<Row | null> {
  const path = `/products/${key}`;
  const row = isId(key) ? await context.once(path, () => api.getIfOffered(path, context)) : null;
  return isRow(row) ? row : null;
}

function toProduct(row: Row, currency: string): Product {
  const price = toDecimal(row.price);
  return {
    key: idOf(row.id) ?? unreadable('id'),
    code: textOf(row.ref),
    name: textOf(row.label) ?? textOf(row.ref) ?? '',
    unitPrice: price === null ? null : money(price, currency),
    taxRate: toDecimal(row.tva_tx),
  };
}
