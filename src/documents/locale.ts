const LANGUAGES = ['en', 'fr', 'de', 'es'] as const;
export type Language = (typeof LANGUAGES)[number];

export const LOCALE_RULE = 'must be English, French, German or Spanish, as a tag such as "en-GB" or "de"';

export interface Locale {
  language: Language;
  /** Language and region, with no extension that could ask for another calendar or other digits. */
  tag: string;
}

/** Null for a malformed tag, and for a language in which there are no documents. */
export function parseLocale(text: string): Locale | null {
  try {
    const { language: given, region } = new Intl.Locale(text);
    const language = LANGUAGES.find((known) => known === given);
    return language ? { language, tag: region ? `${language}-${region}` : language } : null;
  } catch {
    return null;
  }
}
