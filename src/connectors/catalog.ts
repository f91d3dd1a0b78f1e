import type { CostCenterOption, PaymentMethod, Product, TaxRate } from '../domain/catalog.js';
import type { CallContext } from '../upstream/call-context.js';

/** What a backend offers for new invoices and payments. Each list that it has turns on the input that names it. */
export interface Catalog {
  /** For `InvoiceLineInput.product`. */
  products?: {
    /** Those that are for sale. */
    list(query: ProductQuery, context: CallContext): Promise<ProductPage>;
    /** The key comes from a caller. Null where it names no product. */
    get(key: string, context: CallContext): Promise<Product | null>;
  };
  taxRates?(context: CallContext): Promise<TaxRate[]>;
  /** For a payment's `method` and `methodId`. Of several of one kind, `method` takes the first. */
  paymentMethods?(context: CallContext): Promise<PaymentMethod[]>;
  /** For `InvoiceLineInput.costCenter`. */
  costCenters?(context: CallContext): Promise<CostCenterOption[]>;
}

export interface ProductQuery {
  /** Plain text to find in the code or the name, in any letter case. The core checks every row again. */
  search: string | undefined;
  /** Products come in `compareKeys` order. The key is from a caller's cursor. */
  afterKey: string | null;
  limit: number;
}

/** In any order, and extra rows do no harm, but with no gap. A provider that cannot page returns everything. */
export interface ProductPage {
  products: Product[];
  more: boolean;
}
