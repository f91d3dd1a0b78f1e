import { foldText } from './search.js';

/** Capitals without accents. */
export function toCapitals(text: string): string {
  return foldText(text).toUpperCase();
}

/** Letters and digits alone. */
export function compactText(text: string): string {
  return toCapitals(text).replace(/[^\p{L}\d]/gu, '');
}

/** What is left of an invoice or order number however a payer writes it: `24010012` for `FA2401-0012`. */
export function toNumberKey(number: string | null | undefined): string | null {
  const compact = compactText((number ?? '').slice(0, 100));
  return compact.replace(/^\D*0*(?=\d)/, '') || null;
}

// Legal forms, titles and joining words, which banks and payers add and drop.
const FILLERS = new Set(
  `LTD LIMITED LLC LLP INC INCORPORATED CORP CORPORATION CO COMPANY PLC PTY GMBH MBH AG KG UG OHG GBR EV SA SAS SASU
  SARL EURL SNC SCI STE SL SLU SRL SPA BV NV VOF BVBA AB OY APS THE AND UND ET EN Y MR MRS MS MISS DR M MME MLLE HERR
  FRAU SR SRA DHR MEVR`.split(/\s+/),
);

/** A name's words. MÜLLER, MUELLER and MULLER are one. */
export function toNameWords(name: string): string[] {
  const plain = toCapitals(name).replace(/(?<=\b\p{L})\.(?=\p{L}\b)|['’]/gu, '');
  const words = plain.match(/[\p{L}\d]+/gu) ?? [];
  return words.filter((word) => !FILLERS.has(word)).map((word) => word.replace(/(?<=[AOU])E/g, ''));
}

/** Equal for two spellings of a name, in whatever order its words come. */
export function toNameKey(name: string | null | undefined): string | null {
  return (
    toNameWords((name ?? '').slice(0, 200))
      .sort()
      .join(' ') || null
  );
}
