import { setImmediate } from 'node:timers/promises';
import type { BankTransaction } from '../../domain/bank-transaction.js';
import { add, compare, sum, toDecimal, type Decimal } from '../../domain/decimal.js';
import { GatewayError } from '../../domain/errors.js';
import { isCurrencyCode, money } from '../../domain/money.js';

export const MAX_FILE_BYTES = 100 * 1024 * 1024;
export const MAX_LINES = 200_000;
const MAX_WARNINGS = 50;
const MAX_TEXT_LENGTH = 4000;
const MAX_FIELD_LENGTH = 200;

export type StatementFormat = 'camt.052' | 'camt.053' | 'camt.054' | 'MT940' | 'OFX' | 'CSV';

export interface Statement {
  format: StatementFormat;
  lines: BankTransaction[];
  warnings: string[];
}

type Optional = 'account' | 'payerName' | 'payerAccount' | 'text' | 'bankReference';
export type LineFields = Omit<BankTransaction, Optional> & { [Name in Optional]?: string | null | undefined };

/** Collects what a reader finds, within the limits. */
export class StatementBuilder {
  private readonly lines: BankTransaction[] = [];
  private readonly warnings: string[] = [];
  private warningCount = 0;
  private pausedAt = performance.now();

  add(line: LineFields): void {
    if (this.lines.length >= MAX_LINES) throw tooManyLines();
    this.lines.push({
      ...line,
      account: toAccount(line.account),
      payerName: tidy(line.payerName, MAX_FIELD_LENGTH),
      payerAccount: toAccount(line.payerAccount),
      text: tidy(line.text, MAX_TEXT_LENGTH),
      bankReference: tidy(isPlaceholder(line.bankReference) ? null : line.bankReference, MAX_FIELD_LENGTH),
    });
  }

  warn(message: string): void {
    if (++this.warningCount <= MAX_WARNINGS) this.warnings.push(tidy(message, MAX_TEXT_LENGTH) ?? '');
  }

  /** Warns where the opening balance and the amounts do not give the closing balance. */
  checkBalances(
    name: string,
    { opening, closing, currency }: { opening: Decimal; closing: Decimal; currency: string },
    amounts: readonly Decimal[],
  ): void {
    const expected = add(opening, sum(amounts));
    if (compare(expected, closing) === 0) return;
    const show = (amount: Decimal): string => money(amount, currency).amount;
    this.warn(
      `${name}: the balances do not add up. The opening balance of ${show(opening)} and the entries give ` +
        `${show(expected)} ${currency}, but the closing balance is ${show(closing)}. Entries may be missing.`,
    );
  }

  /** Lets other requests run. A reader calls this in its loop. */
  async pause(): Promise<void> {
    if (performance.now() - this.pausedAt < 10) return;
    await setImmediate();
    this.pausedAt = performance.now();
  }

  finish(format: StatementFormat): Statement {
    const more = this.warningCount - MAX_WARNINGS;
    const warnings = more > 0 ? [...this.warnings, `There are ${more} more warnings.`] : this.warnings;
    return { format, lines: this.lines, warnings };
  }
}

/** The file cannot be read with certainty. `parameter` names the option that settles it. */
export function unreadable(message: string, parameter?: string): GatewayError {
  return new GatewayError('BAD_USER_INPUT', message, parameter ? { parameter } : {});
}

export function tooManyLines(): GatewayError {
  const message = `A statement may have ${MAX_LINES.toLocaleString('en')} lines. Export a shorter period.`;
  return new GatewayError('LIMIT_EXCEEDED', message);
}

export function tooManyBytes(): GatewayError {
  const message = `A statement may have ${MAX_FILE_BYTES / 1024 / 1024} MB. Export a shorter period.`;
  return new GatewayError('LIMIT_EXCEEDED', message);
}

/** A value from the file, for a message. */
export function quote(value: string | undefined = ''): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

/** Digits with a point or a comma before the fraction, and no thousands separator. */
export function readPlainAmount(text: string | undefined, where: string): Decimal {
  const plain = /^[+-]?(?:\d{1,20}(?:[.,]\d{0,8})?|[.,]\d{1,8})$/.test(text ?? '');
  const amount = plain ? toDecimal(text?.replace(',', '.')) : null;
  if (amount === null) throw unreadable(`${where}: ${quote(text)} is not an amount.`);
  return amount;
}

export function readCurrency(text: string | undefined, where: string): string {
  const code = text?.toUpperCase() ?? '';
  if (isCurrencyCode(code)) return code;
  throw unreadable(
    `${where}: ${text ? `${quote(text)} is not a currency code` : 'the currency is missing'}.`,
  );
}

// The bank's word for a reversal comes first, or after its words for the kind of payment.
const REVERSAL = new RegExp(
  `^(?:(?:${[
    'sepa|ach|payment|transfer|(?:direct )?debit|credit|check|cheque',
    'ls|lastschrift|vir|virement|prlv|pr[eé]l[eè]vement|ch[eè]que|transferencia|recibo|incasso',
  ].join('|')})[ ./-]{1,3}){0,3}(?:${[
    'reversal|reversed|returned|return (?:item|payment|transfer|debit)|chargeback',
    'storn(?:o|ierung|ering)|retoure|r(?:ü|ue)ck(?:buchung|belastung|lastschrift|(?:ü|ue)berweisung)|wiedergutschrift',
    'rejet|rejet[eé]|impay[eé](?= (?:ch[eè]que|prlv|pr[eé]l[eè]vement))|annulation|extourne|contre-?passation',
    'devoluci[oó]n|devuelt[oa]|anulaci[oó]n|retrocesi[oó]n|terugboeking',
  ].join('|')})(?!\\p{L})`,
  'iu',
);

/** For formats that mark a reversal in words alone. */
export function saysReversal(text: string | null | undefined): boolean {
  return REVERSAL.test(text ?? '');
}

/** What banks write where a reference is missing. */
export function isPlaceholder(text: string | null | undefined): boolean {
  return /^\s*(?:NONREF|NOTPROVIDED|NOT PROVIDED|N\/A|0*)\s*$/i.test(text ?? '');
}

/** The parts that say something, each once. */
export function joinText(parts: readonly (string | null | undefined)[]): string {
  return [...new Set(parts.map((part) => part?.trim()).filter((part) => !isPlaceholder(part)))].join(' ');
}

function tidy(text: string | null | undefined, length: number): string | null {
  if (!text) return null;
  const short = text.trimStart().slice(0, length);
  return (
    short
      .replace(/[\s\p{Cc}\p{Cs}\u200b\ufeff]+/gu, ' ')
      .trim()
      .normalize() || null
  );
}

function toAccount(text: string | null | undefined): string | null {
  const account = text
    ?.slice(0, MAX_FIELD_LENGTH)
    .replace(/[^a-z0-9]/gi, '')
    .toUpperCase();
  return account && /[1-9]/.test(account) ? account : null;
}
