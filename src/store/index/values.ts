import type { RichText } from '../../domain/text.js';

// A noncharacter, which no text is meant to hold. It starts a value that is stored as JSON.
const JSON_MARK = '\uffff';
const NOT_PLAIN = /[\0\p{Cs}\uffff]/u;

/** Text is stored as it is, unless it is HTML or has a character that SQL cannot hold. */
export function encodeText<T extends RichText | null | undefined>(
  text: T,
): T extends RichText ? string : null;
export function encodeText(text: RichText | null | undefined): string | null {
  if (text === null || text === undefined) return null;
  return typeof text === 'string' && !NOT_PLAIN.test(text) ? text : JSON_MARK + JSON.stringify(text);
}

export function decodeRichText(stored: string | null): RichText | null {
  return stored?.startsWith(JSON_MARK) ? (JSON.parse(stored.slice(1)) as RichText) : stored;
}

export function decodeText<T extends string | null>(stored: T): T {
  return decodeRichText(stored) as T;
}

/** Text as `containsText` compares it, less the characters that SQL cannot hold. */
export function lowerCase(text: string | null): string {
  return (text ?? '').toLowerCase().replace(/[\0\p{Cs}]/gu, '\ufffd');
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
