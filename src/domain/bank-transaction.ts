import type { Day } from './day.js';
import type { Decimal } from './decimal.js';

/** One booked transaction of a bank statement. */
export interface BankTransaction {
  /** The account that the statement is about. */
  account: string | null;
  bookedOn: Day;
  /** Positive where money came in. */
  amount: Decimal;
  currency: string;
  /** The other party: the payee, where money went out. */
  payerName: string | null;
  payerAccount: string | null;
  text: string | null;
  /** The bank's own id for the transaction. */
  bankReference: string | null;
  /** True where it takes back or returns an earlier transaction. */
  reversal: boolean;
}
