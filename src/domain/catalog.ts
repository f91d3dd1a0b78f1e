import type { Decimal } from './decimal.js';
import type { Money } from './money.js';

export interface Product {
  key: string;
  code: string | null;
  name: string;
  /** Before tax. */
  unitPrice: Money | null;
  /** Null where the backend does not tell it. */
  taxRate: Decimal | null;
}

export interface TaxRate {
  name: string;
  rate: Decimal;
}

export type PaymentMethodKind = 'BANK_TRANSFER' | 'CARD' | 'CASH' | 'CHEQUE' | 'DIRECT_DEBIT' | 'OTHER';

export interface PaymentMethod {
  key: string;
  name: string;
  kind: PaymentMethodKind;
}

/** A cost centre that a new line can be booked to. */
export interface CostCenterOption {
  key: string;
  name: string;
}

export type CatalogType = 'Product' | 'PaymentMethod' | 'CostCenterOption';

export function encodeCatalogId(type: CatalogType, backend: string, key: string): string {
  return Buffer.from(`${type}:${backend}:${key}`).toString('base64url');
}

/** The key in an id of this type and backend. Null for any other id. */
export function decodeCatalogId(type: CatalogType, backend: string, id: string): string | null {
  const key = Buffer.from(id.slice(0, 512), 'base64url').toString().slice(`${type}:${backend}:`.length);
  return key !== '' && encodeCatalogId(type, backend, key) === id ? key : null;
}
