import type { Address } from './customer.js';
import { foldText } from './search.js';

const LANGUAGES = ['en', 'fr', 'de', 'es', 'nl', 'it', 'pt', 'tr'];
const ALIASES = {
  uk: 'GB',
  'great britain': 'GB',
  usa: 'US',
  'united states of america': 'US',
  turkey: 'TR',
};
// Intl names these too, though they are no countries, or have a newer code.
const NOT_COUNTRIES = /^(AC|CP|CQ|DG|EA|EU|EZ|IC|QO|TA|UN|XA|XB|ZZ)$/;

let codes: Map<string, string> | undefined;

/** ISO 3166-1 alpha-2: the connector's own, or else what `country` names. Null where that is no known code or name. */
export function countryCode({
  countryCode: given,
  country,
}: Pick<Address, 'country' | 'countryCode'>): string | null {
  if (given) return given;
  return country ? ((codes ??= listCodes()).get(foldText(country).trim()) ?? null) : null;
}

function listCodes(): Map<string, string> {
  const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  const candidates = letters
    .flatMap((first) => letters.map((second) => first + second))
    .filter(
      (code) => !NOT_COUNTRIES.test(code) && Intl.getCanonicalLocales(`und-${code}`)[0] === `und-${code}`,
    );
  const all = new Map(Object.entries(ALIASES));
  for (const language of LANGUAGES) {
    const names = new Intl.DisplayNames(language, { type: 'region', fallback: 'none' });
    for (const code of candidates) {
      const name = names.of(code);
      if (name) all.set(foldText(name), code).set(code.toLowerCase(), code);
    }
  }
  return all;
}
