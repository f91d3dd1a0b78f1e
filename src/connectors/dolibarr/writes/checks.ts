import { abs, compare, fractionDigits, type Decimal } from '../../../domain/decimal.js';
import type { FieldPath } from '../../../domain/errors.js';
import { invalid } from '../../inputs.js';
import { storedText } from '../wire.js';

// What version 22 strikes from a note, even outside a tag: a script's URL, and the names of a browser's events.
const EVENTS =
  `abort after animation auxclick before begin blur cancel canplay change click close contextmenu copy
  cuechange cut dblclick drag drop durationchange emptied end error finish focus formdata gotpointercapture hashchange
  input invalid key load lostpointercapture mouse offline online pagehide pageshow paste pause play pointer progress
  ratechange repeat reset resize scroll search seeked seeking select show stalled start submit suspend timeupdate
  toggle touch transition unload volumechange waiting wheel`.split(/\s+/);
const SCRIPT_LIKE = new RegExp(
  `${'javascript:'.split('').join('\\s*')}|on(?:${EVENTS.join('|')})[a-z]{0,40}\\s*=`,
  'i',
);
// Dolibarr computes in floats, which hold 15 digits.
const LARGEST = '999999999999';

/** The first thing that Dolibarr would strip from a one-line text. */
export function findStripped(text: string): string | undefined {
  return /["<>\\\p{Cc}]|\.\.\/|&(?:#\w+|\w{2,});/u.exec(text)?.[0];
}

/** The first thing that Dolibarr would strip from a note or a description. */
export function findScript(text: string): string | undefined {
  return SCRIPT_LIKE.exec(text)?.[0];
}

/** A one-line text, which Dolibarr would otherwise cut, or strip of some characters. */
export function checkedText(value: string, longest: number, field: FieldPath): string {
  if (value.length > longest) throw invalid(`Dolibarr keeps at most ${longest} characters here.`, field);
  const lost = findStripped(value);
  if (lost) throw invalid(`Dolibarr would drop ${JSON.stringify(lost)} from this text.`, field);
  return value;
}

/** A note or a description, as it is to be sent. */
export function checkedRichText(value: string, field: FieldPath): string {
  const lost = findScript(value);
  if (lost) throw invalid(`Dolibarr takes ${JSON.stringify(lost)} for a script, and would drop it.`, field);
  return storedText(value);
}

export function checkedNumber(value: Decimal, digits: number, field: FieldPath): Decimal {
  if (fractionDigits(value) > digits)
    throw invalid(`${value} is too precise: Dolibarr would round it to ${digits} decimal places.`, field);
  if (compare(abs(value), LARGEST) > 0)
    throw invalid(`${value} is too large for Dolibarr to hold exactly.`, field);
  return value;
}

export function checkedPercent(value: Decimal, field: FieldPath, lowest: Decimal = '0'): Decimal {
  if (compare(value, lowest) < 0 || compare(value, '100') > 0)
    throw invalid(`A percentage is from ${lowest} to 100, and this is ${value}.`, field);
  return checkedNumber(value, 4, field);
}
