import { multiply, round, type Decimal } from '../../../domain/decimal.js';
import type { Invoice } from '../../../domain/invoice.js';
import { minorDigits } from '../../../domain/money.js';

// A type and not an interface, so that it fits the domain's record of facts.
export type Facts = {
  /** Units of the invoice's currency for one of the company's. Null where they are the same currency. */
  rate: Decimal | null;
  /** In the company's currency, and kept even where the invoice is closed. */
  remainder: Decimal;
  hasPayments: boolean;
  /** What they come to, in the company's currency. */
  bookedPaid: Decimal;
  /** Whether Dolibarr has flagged it paid. */
  isPaid: boolean;
  /** Whether a credit was used against the remainder. One used as a line does not count. */
  hasCredits: boolean;
  /** What those credits come to, in the company's currency. */
  bookedCredit: Decimal;
  /** What the payments come to in a foreign currency, where they leave no remainder. */
  paidInFull: Decimal | null;
  closeCode: string | null;
  /** Whether a line is bound to a ledger account, which is all that the API shows of the books. Needs the lines. */
  isInAccounts?: boolean;
};

export function factsOf(invoice: Invoice): Facts {
  return invoice.facts as Facts;
}

/** An amount in the company's currency as one in the invoice's. Dolibarr rounded it, so this can be a little off. */
export function converted(amount: Decimal, rate: Decimal | null, currency: string): Decimal {
  return rate === null || amount === '0' ? amount : round(multiply(amount, rate), minorDigits(currency));
}

/**
 * Whether what is paid or credited on the invoice comes from the rate, and so may be off by a rounding. On one that
 * payments alone or credits alone have settled, it is the total.
 */
export function isConverted(invoice: Invoice): boolean {
  const { rate, remainder, isPaid, hasPayments, hasCredits } = factsOf(invoice);
  if (rate === null || !(hasPayments || hasCredits)) return false;
  return (hasPayments && hasCredits) || !isPaid || remainder !== '0';
}
