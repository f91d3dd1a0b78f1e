import type { PaymentMethod, Product } from '../../../domain/catalog.js';
import { compare, toDecimal } from '../../../domain/decimal.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Catalog } from '../../catalog.js';
import { NUMERIC_ID, type Row } from '../../rows.js';
import { orNull } from '../api.js';
import { parse } from '../wire.js';
import type { Instance } from './instance.js';
import { loadTaxRate } from './services.js';

const PAYMENT_METHODS: PaymentMethod[] = [
  { key: 'wire', name: 'Wire transfer', kind: 'BANK_TRANSFER' },
  { key: 'check', name: 'Check', kind: 'CHEQUE' },
  { key: 'cash', name: 'Cash', kind: 'CASH' },
  { key: 'other', name: 'Other', kind: 'OTHER' },
];

export function createCatalog(sonar: Instance): Catalog {
  /** Only a one-time service: a recurring one would be billed again every month. */
  async function loadProduct(row: Row, context: CallContext): Promise<Product | null> {
    if (row.type !== 'one time' || row.application !== 'debit') return null;
    const service = parse('service', row);
    if (service.active === false) return null;
    const rate = await loadTaxRate(sonar, service, context);
    return {
      key: service.id,
      code: null,
      name: service.name ?? `Service ${service.id}`,
      unitPrice: sonar.optionalMoney(service.amount),
      taxRate: rate ?? null,
    };
  }

  return {
    products: {
      async list(_query, context) {
        const rows = await sonar.services(context);
        const products = await Promise.all(rows.map((row) => loadProduct(row, context)));
        return { products: products.filter((product) => product !== null), more: false };
      },
      async get(key, context) {
        const path = `/system/services/${key}`;
        const row =
          NUMERIC_ID.test(key) && (await context.once(path, () => orNull(sonar.api.get(path, context))));
        return row ? loadProduct(row, context) : null;
      },
    },
    // A line can have only the rates that have a service.
    taxRates: () =>
      Promise.resolve(
        Object.keys(sonar.settings.servicesByTaxRate)
          .flatMap((rate) => toDecimal(rate) ?? [])
          .sort(compare)
          .map((rate) => ({ name: `${rate} %`, rate })),
      ),
    paymentMethods: () => Promise.resolve(PAYMENT_METHODS),
  };
}
