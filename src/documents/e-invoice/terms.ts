import {
  abs,
  add,
  compare,
  divide,
  multiply,
  negate,
  round,
  sign,
  subtract,
  sum,
  toDecimal,
  type Decimal,
} from '../../domain/decimal.js';
import type { InvoiceKind } from '../../domain/invoice.js';
import { minorDigits } from '../../domain/money.js';
import type { BankAccount, Party } from '../../domain/seller.js';
import type { InvoiceModel, Line, Tax, TaxGroup } from '../model/model.js';
import { toVatId } from './codes.js';

// The standard's business terms that UBL and CII share.

export const SPECIFICATION = 'urn:cen.eu:en16931:2017';

/** "One", from UN/ECE Recommendation 20. No backend tells a line's unit. */
export const UNIT = 'C62';

/** UNTDID 4461. */
export const CREDIT_TRANSFER = '30';

/** UNTDID 5189. */
export const DISCOUNT = '95';

/** UNTDID 1001. */
export const TYPE_CODES: Partial<Record<InvoiceKind, string>> = {
  STANDARD: '380',
  CREDIT_NOTE: '381',
  REPLACEMENT: '384',
  DEPOSIT: '386',
  PROGRESS: '326',
};

/** An amount of at most two decimals, written with two. */
export function toAmount(amount: Decimal): string {
  const [whole, fraction = ''] = (toDecimal(amount) ?? amount).split('.');
  return `${whole}.${fraction.padEnd(2, '0')}`;
}

export function isOutOfScope({ taxGroups }: InvoiceModel): boolean {
  return taxGroups.length > 0 && taxGroups.every(({ category }) => category === 'O');
}

/** An invoice outside the scope of VAT may name no VAT number (BR-O-02). */
export function toIdentifiers(
  { taxId, registrationId, address }: Party,
  outOfScope: boolean,
): Record<'vatId' | 'otherTaxId' | 'registrationId', string | null> {
  const vatId = toVatId(taxId, address?.countryCode);
  return { vatId: outOfScope ? null : vatId, otherTaxId: vatId ? null : taxId, registrationId };
}

/** The standard has three street lines. */
export function toStreetLines({ address }: Party): (string | undefined)[] {
  const [first, second, ...rest] = (address?.street ?? '').split(/[\r\n]+/).filter((line) => line.trim());
  return [first, second, rest.join(', ')];
}

export function toPercent({ category, rate }: Tax): Decimal | null {
  return category === 'O' ? null : rate;
}

/** A zero-rated group may give no reason (BR-Z-10). */
export function toExemption({ category, reason, code }: TaxGroup): Pick<Tax, 'reason' | 'code'> {
  return category === 'Z' ? {} : { reason, code };
}

export function isIntraCommunity({ taxGroups }: InvoiceModel): boolean {
  return taxGroups.some(({ category }) => category === 'K');
}

/** The seller's account. A credit note is not paid into it. */
export function toPayeeAccount({ kind, seller }: InvoiceModel): BankAccount | null {
  return kind === 'CREDIT_NOTE' ? null : seller.bankAccount;
}

export function toAccountId({ iban, branchCode, number }: BankAccount): string {
  return iban ?? [branchCode, number].filter(Boolean).join(' ');
}

export interface Pricing {
  quantity: Decimal;
  /** Never negative (BR-27): the quantity carries the sign. */
  price: Decimal;
  /** Set where the price is that of several units. */
  baseQuantity?: Decimal;
  discount?: { percent: Decimal; base: Decimal; amount: Decimal };
}

/** Quantity, price and discount that give the line's net amount. Where the backend's do not, the net is the price. */
export function toPricing(
  { quantity, unitPrice, discountPercent, net: given }: Line,
  currency: string,
): Pricing {
  const net = given ?? '0';
  if (quantity !== null && unitPrice !== null) {
    const digits = Math.min(2, minorDigits(currency));
    const gross = multiply(quantity, unitPrice);
    const expected = divide(multiply(gross, subtract('100', discountPercent ?? '0')), '100', digits);
    if (compare(abs(subtract(expected, net)), `1e-${digits}`) <= 0) {
      const base = round(gross, digits);
      return {
        quantity: sign(unitPrice) < 0 ? negate(quantity) : quantity,
        price: abs(unitPrice),
        ...(discountPercent && { discount: { percent: discountPercent, base, amount: subtract(base, net) } }),
      };
    }
  }
  const units = quantity === null || sign(quantity) === 0 ? '1' : abs(quantity);
  return {
    quantity: sign(net) < 0 ? negate(units) : units,
    price: abs(net),
    ...(compare(units, '1') !== 0 && { baseQuantity: units }),
  };
}

export function toSums(model: InvoiceModel): Record<'allowances' | 'charges' | 'net' | 'prepaid', Decimal> {
  const amounts = model.adjustments.map(({ amount }) => amount);
  return {
    allowances: negate(sum(amounts.filter((amount) => sign(amount) < 0))),
    charges: sum(amounts.filter((amount) => sign(amount) > 0)),
    net: add(model.subtotal, sum(amounts)),
    prepaid: sum([model.paid, model.credited, model.transferred]),
  };
}
