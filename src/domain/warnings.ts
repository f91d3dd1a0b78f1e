import type { FieldPath } from './errors.js';

export type WarningCode =
  | 'PAYMENT_IN_FUTURE'
  | 'PAYMENT_BEFORE_INVOICE'
  | 'DUPLICATE_PAYMENT'
  | 'TAX_RATE_AS_FRACTION'
  | 'PRODUCT_TAX_MAY_NOT_APPLY'
  | 'CREDIT_ABOVE_INVOICE'
  | 'WRITTEN_DIFFERENTLY';

/** Something that the caller should know of a write that is valid. */
export interface Warning {
  code: WarningCode;
  message: string;
  field?: FieldPath | undefined;
}

export type Warn = (code: WarningCode, message: string, field?: FieldPath) => void;

/** True where the input may be a mistake. The other kind only says how it was written. */
export function isDoubt({ code }: Warning): boolean {
  return code !== 'WRITTEN_DIFFERENTLY';
}
