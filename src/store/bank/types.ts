import type { BankTransaction } from '../../domain/bank-transaction.js';
import type { Day } from '../../domain/day.js';
import type { Decimal } from '../../domain/decimal.js';

export interface BankStatement {
  id: string;
  format: string;
  warnings: string[];
  lineCount: number;
  newLineCount: number;
  firstDay: Day | null;
  lastDay: Day | null;
  /** Epoch milliseconds. */
  importedAt: number;
  importedBy: string;
}

export interface BankLine extends BankTransaction {
  id: string;
  /** Of the first statement that had it. */
  format: string;
  similarTo: string | null;
  ignored: boolean;
}

/** PLANNED has surely not been sent, and SENT may have landed. FAILED and REVERSED left no money in the backend. */
export type BankPaymentState = 'PLANNED' | 'SENT' | 'RECORDED' | 'FAILED' | 'REVERSED';

/** One backend's payment for a line, or for a part of it. */
export interface BankPayment {
  lineId: string;
  position: number;
  state: BankPaymentState;
  backend: string;
  customerKey: string | null;
  payerAccount: string | null;
  amount: Decimal;
  allocations: { invoiceKey: string; amount: Decimal }[];
  /** What is sent, the same on every try. Null for a payment that someone else entered. */
  input: Record<string, unknown> | null;
  /** As the first invoice lists it. */
  shareKey: string | null;
  /** Of the whole payment. */
  paymentKey: string | null;
  /** Why it is not RECORDED. */
  message: string | null;
  recordedBy: string;
  /** The idempotency key of the request that made it. */
  requestKey: string | null;
}

export interface BankClaim {
  lineId: string;
  /** The backend's id and the invoice's key. */
  invoice: string;
  amount: Decimal;
}

export interface BankStore {
  getStatement(id: string): Promise<BankStatement | undefined>;
  /** Newest first. */
  listStatements(limit: number, after?: BankStatement): Promise<BankStatement[]>;
  /** The statement can be found only once all its lines can. */
  addStatement(statement: BankStatement, lineIds: readonly string[]): Promise<void>;
  addLines(lines: readonly BankLine[]): Promise<void>;
  getLines(ids: readonly string[]): Promise<BankLine[]>;
  /** In the file's order, from a position that counts from 0. */
  listLines(statementId: string, from: number, limit: number): Promise<BankLine[]>;
  listLinesOn(day: Day): Promise<BankLine[]>;
  listByAmount(amounts: readonly Decimal[], from: Day, to: Day): Promise<BankLine[]>;
  setIgnored(lineId: string, ignored: boolean): Promise<void>;

  /** By line, then by position. */
  listPayments(lineIds: readonly string[]): Promise<BankPayment[]>;
  /** All or none. */
  savePayments(payments: readonly BankPayment[]): Promise<void>;
  /** The RECORDED ones among these payments of a backend. */
  findRecorded(backend: string, paymentKeys: readonly string[]): Promise<BankPayment[]>;
  /** The ids of the lines that have a PLANNED or SENT payment. */
  listUnfinished(limit: number): Promise<string[]>;
  /** For whom each account has paid. */
  listAccountHolders(
    accounts: readonly string[],
  ): Promise<{ account: string; backend: string; customerKey: string }[]>;

  /** Those on any of the invoices, and those of any of the lines. */
  listClaims(invoices: readonly string[], lineIds: readonly string[]): Promise<BankClaim[]>;
  replaceClaims(lineIds: readonly string[], claims: readonly BankClaim[]): Promise<void>;
}
