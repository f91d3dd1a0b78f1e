import { toDecimal, type Decimal } from '../../../domain/decimal.js';
import { textOf, type Row } from '../wire.js';

/**
 * What the gateway keeps in a payment's `ref_ext`, as Dolibarr has no field for it or never gives it back:
 * `MARKER bank=1 12=40.02 ref:TEXT`.
 */
export interface PaymentTag {
  marker: string;
  /** The number of the payment that this one takes back. */
  reverses?: string | undefined;
  bankAccountId?: number | undefined;
  /** Each invoice's share in a foreign currency. Converted back, 40.02 USD at 1.25 would read as 40.03. */
  foreignShares: readonly (readonly [key: string, amount: Decimal])[];
  /** The whole reference, where the payment's number cannot hold it. */
  reference?: string | undefined;
}

const TAG_LENGTH = 255;
const REFERENCE = ' ref:';
/** What Dolibarr strips, or an older database cannot store. */
const UNSAFE = /["<>\\&%/\p{Cc}\u{10000}-\u{10ffff}]/gu;

/** Leaves out what has no room: shares first, then the bank account. Undefined where the reference has none. */
export function encodeTag(tag: PaymentTag): string | undefined {
  const { marker, reverses, bankAccountId, foreignShares, reference } = tag;
  const start = reverses === undefined ? marker : `${marker} reverses=${encodeURIComponent(reverses)}`;
  const end = reference === undefined ? '' : REFERENCE + reference.replace(UNSAFE, encodeURIComponent);
  if (start.length + end.length > TAG_LENGTH) return undefined;
  const words = [
    ...(bankAccountId === undefined ? [] : [`bank=${bankAccountId}`]),
    ...foreignShares.map(([key, amount]) => `${key}=${amount}`),
  ];
  const fit = (text: string, word: string): string =>
    `${text} ${word}${end}`.length > TAG_LENGTH ? text : `${text} ${word}`;
  return words.reduce(fit, start) + end;
}

/** Another program's `ref_ext` reads as a tag with a marker alone. */
export function decodeTag(row: Row): PaymentTag {
  const text = textOf(row.ref_ext) ?? '';
  const at = text.indexOf(REFERENCE);
  const [marker = '', ...words] = (at < 0 ? text : text.slice(0, at)).split(' ');
  const values = new Map(words.map((word) => word.split('=') as [string, string | undefined]));
  return {
    marker,
    reverses: decode(values.get('reverses')),
    bankAccountId: Number(values.get('bank')) || undefined,
    foreignShares: [...values].flatMap(([key, value]) => {
      const amount = /^\d+$/.test(key) ? toDecimal(value) : null;
      return amount === null ? [] : [[key, amount] as const];
    }),
    reference: at < 0 ? undefined : decode(text.slice(at + REFERENCE.length)),
  };
}

function decode(text: string | undefined): string | undefined {
  try {
    return text && decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** As much of a text as a one-line field keeps unchanged. */
export function toOneLine(text: string, longest: number): string {
  const plain = text
    .replaceAll('"', "'")
    .replace(/[<>\\\p{Cc}\u{10000}-\u{10ffff}]|(?<=\.\.)\/|(?<=&(?:#\w+|\w{2,}));/gu, ' ');
  return plain.trim().slice(0, longest).trim();
}

export const NUMBER_LENGTH = 50;

/** The tag's reference counts until someone changes the payment's number. */
export function toReference(row: Row): string | null {
  const { reference } = decodeTag(row);
  const number = textOf(row.num);
  return reference !== undefined && toOneLine(reference, NUMBER_LENGTH) === (number ?? '')
    ? reference
    : number;
}
