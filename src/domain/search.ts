import type { InvoiceHead } from './invoice.js';

// Letters that Unicode does not take apart into a base letter and an accent.
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
};

/** A name or other free text as a search compares it: without case and accents. */
export function foldText(text: string | null | undefined): string {
  return (text ?? '')
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[ßæœøłđıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .replace(/[\0\p{Cs}]/gu, '\ufffd');
}

/** A number or reference as a search compares it: without spaces and dashes too. */
export function foldNumber(text: string | null | undefined): string {
  return foldText(text).replace(/[\s\p{Pd}]/gu, '');
}

/** The number and the purchase order, parted so that no search matches across them. */
export function searchableNumbers({
  number,
  purchaseOrder,
}: Pick<InvoiceHead, 'number' | 'purchaseOrder'>): string {
  return `${foldNumber(number)} ${foldNumber(purchaseOrder)}`.trim();
}

/** Whether a search finds an invoice by its number, its purchase order or the backend's own id. */
export function findsByNumber(
  invoice: Pick<InvoiceHead, 'number' | 'purchaseOrder' | 'externalId'>,
  text: string,
): boolean {
  const wanted = foldNumber(text);
  if (wanted === '') return (invoice.number ?? '').includes(text);
  return invoice.externalId === text.trim() || searchableNumbers(invoice).includes(wanted);
}

export function findsByName(name: string | null | undefined, text: string): boolean {
  return foldText(name).includes(foldText(text));
}
