import { Decimal } from 'decimal.js';

// Amounts are decimal strings from end to end. `Intl` formats one without making a float of it.

const Exact = Decimal.clone({ precision: 100 });

export function minorDigits(currency: string | undefined): number {
  if (!currency) return 2;
  return (
    new Intl.NumberFormat('en', { style: 'currency', currency }).resolvedOptions().maximumFractionDigits ?? 2
  );
}

/** As the gateway's `formatted`, with no digit dropped. */
export function formatMoney(amount: string, currency: string | undefined): string {
  const style = currency ? ({ style: 'currency', currency } as const) : { minimumFractionDigits: 2 };
  return new Intl.NumberFormat('en', { ...style, maximumFractionDigits: 20 }).format(amount as `${number}`);
}

export function formatNumber(value: string): string {
  return new Intl.NumberFormat('en', { maximumFractionDigits: 20 }).format(value as `${number}`);
}

export const sum = (amounts: string[]): string => Exact.sum(0, ...amounts).toFixed();

export const negate = (amount: string): string => new Exact(amount).neg().toFixed();

export const isZero = (amount: string): boolean => new Exact(amount).isZero();

/** A copy of the rows, largest amount first, whatever its sign. */
export function largestFirst<Row>(rows: readonly Row[], amountOf: (row: Row) => string): Row[] {
  return rows.toSorted((a, b) => new Exact(amountOf(b)).abs().comparedTo(new Exact(amountOf(a)).abs()));
}

/** The product of the factors, rounded to the currency's smallest unit. */
export function multiply(currency: string | undefined, ...factors: string[]): string {
  return factors
    .reduce((product, factor) => product.times(factor), new Exact(1))
    .toFixed(minorDigits(currency));
}
