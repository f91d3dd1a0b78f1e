import type { Backend } from '../connectors/backend.js';
import type { Catalog } from '../connectors/catalog.js';
import {
  INPUT_PATHS,
  MUTATION_ACTIONS,
  whyInputUnsupported,
  whyMutationUnsupported,
  type CoreMutation,
} from '../connectors/input-support.js';
import { decodeCatalogId, encodeCatalogId, type CatalogType, type Product } from '../domain/catalog.js';
import { BackendError, GatewayError } from '../domain/errors.js';
import { compareKeys } from '../domain/order.js';
import { containsText } from '../domain/text.js';
import type { Resolvers } from '../generated/resolvers.js';
import type { CallContext } from '../upstream/call-context.js';

/** Gives up to `count` products after a key. */
async function listProducts(
  products: NonNullable<Catalog['products']>,
  { search, afterKey, count }: { search: string | undefined; afterKey: string | null; count: number },
  calls: CallContext,
): Promise<Product[]> {
  const found: Product[] = [];
  for (let after = afterKey; found.length < count;) {
    const page = await products.list({ search, afterKey: after, limit: count }, calls);
    const start = after;
    const rows = page.products
      .filter(({ key }) => start === null || compareKeys(key, start) > 0)
      .sort((a, b) => compareKeys(a.key, b.key));
    found.push(
      ...rows.filter(({ code, name }) => !search || containsText(name, search) || containsText(code, search)),
    );
    if (!page.more) break;
    after = rows.at(-1)?.key ?? null;
    if (after === null) throw new BackendError('BACKEND_BAD_REPLY', 'The list of products does not advance.');
  }
  return found.slice(0, count);
}

function withIds<T extends { key: string }>(
  backend: Backend,
  type: CatalogType,
  records: readonly T[],
): (T & { id: string })[] {
  return records.map((record) => ({ ...record, id: encodeCatalogId(type, backend.id, record.key) }));
}

/** Null where the connector has no such list. */
async function read<T>(backend: Backend, loading: Promise<T> | undefined): Promise<T | null> {
  return (await loading?.catch((error: unknown) => Promise.reject(backend.toGatewayError(error)))) ?? null;
}

export const catalogResolvers: Resolvers = {
  Backend: {
    async products(backend, { search, first, after }, context) {
      const afterKey = after ? decodeCatalogId('Product', backend.id, after) : null;
      if (after && afterKey === null)
        throw new GatewayError('BAD_USER_INPUT', '"after" is not a cursor of this list.');
      const { products } = backend.connector.catalog ?? {};
      const size = first ?? 25;
      const query = { search: search?.trim() || undefined, afterKey, count: size + 1 };
      const found = await read(backend, products && listProducts(products, query, context.calls(backend)));
      if (!found) return null;
      const nodes = withIds(backend, 'Product', found.slice(0, size));
      const pageInfo = {
        hasNextPage: found.length > size,
        hasPreviousPage: afterKey !== null,
        startCursor: nodes[0]?.id ?? null,
        endCursor: nodes.at(-1)?.id ?? after ?? null,
      };
      return { nodes, pageInfo };
    },
    taxRates: (backend, _, context) =>
      read(backend, backend.connector.catalog?.taxRates?.(context.calls(backend))),
    async paymentMethods(backend, _, context) {
      const methods = await read(
        backend,
        backend.connector.catalog?.paymentMethods?.(context.calls(backend)),
      );
      return methods && withIds(backend, 'PaymentMethod', methods);
    },
    async costCenters(backend, _, context) {
      const options = await read(backend, backend.connector.catalog?.costCenters?.(context.calls(backend)));
      return options && withIds(backend, 'CostCenterOption', options);
    },
    unsupportedInputs: (backend) =>
      INPUT_PATHS.flatMap((path) => {
        const reason = whyInputUnsupported(backend, path);
        return reason === undefined ? [] : { path, reason };
      }),
    unsupportedMutations: (backend) =>
      (Object.keys(MUTATION_ACTIONS) as CoreMutation[]).flatMap((name) => {
        const reason = whyMutationUnsupported(backend, name);
        return reason === undefined ? [] : { name, reason };
      }),
  },
};
