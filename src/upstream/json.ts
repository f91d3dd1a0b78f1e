import { isAscii } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { isSafeNumber } from 'lossless-json';

// Any number of up to 15 digits survives a float.
const LONG_NUMBERS = /([:,[]\s*)(?=-?[\d.]{16})(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?)/gi;
// Written out, V8 skips through a text for it several times faster than for `[\d.]{16}`.
const LONG_RUN = new RegExp('[\\d.]'.repeat(16));
// No float prints with more than 17 significant digits.
const TOO_MANY_DIGITS = /^-?[1-9][\d.]{18,}[1-9]$/;
const BARE_NUMBER = /^\s*-?\d/;
// A string with no end runs to the end of the text, so that no stretch is scanned twice.
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/gi;
// In valid JSON a quote that follows a comma and precedes a letter opens a string, so this never cuts into one.
const NULL_MEMBERS = /(?:,[ \n]*"[a-z]\w*": ?null)+/gi;

/** `JSON.parse`, but a number that a float cannot hold exactly comes as a string. */
export function parseExactly(text: string): unknown {
  if (BARE_NUMBER.test(text)) return parseTokenByToken(text);
  if (!LONG_RUN.test(text)) return JSON.parse(text);
  const quoted = text.replace(LONG_NUMBERS, (_, lead: string, digits: string) => lead + quoteUnsafe(digits));
  try {
    return JSON.parse(quoted);
  } catch {
    // A match inside a string ends that string just before a digit, which is never valid. So it cannot pass unseen.
    return parseTokenByToken(text);
  }
}

function parseTokenByToken(text: string): unknown {
  return JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : quoteUnsafe(token))),
  );
}

function quoteUnsafe(digits: string): string {
  return !TOO_MANY_DIGITS.test(digits) && isSafeNumber(digits) ? digits : `"${digits}"`;
}

/**
 * The same JSON less most members that are null. Where records are mostly such members this pays for itself twice
 * over: V8 keeps an object of 128 members or more as a hash table, which is slow to build and to collect.
 */
export function withFewerNulls(utf8: readonly Buffer[]): string {
  const dropNulls = (chunk: Buffer): string => chunk.toString('latin1').replace(NULL_MEMBERS, '');
  if (utf8.every((chunk) => isAscii(chunk))) return utf8.map(dropNulls).join('');
  const decoder = new StringDecoder();
  // Decoding UTF-8 costs far more than copying bytes, so only what is left of each chunk is decoded.
  const pieces = utf8.map((chunk) => decoder.write(Buffer.from(dropNulls(chunk), 'latin1')));
  return pieces.join('') + decoder.end();
}
