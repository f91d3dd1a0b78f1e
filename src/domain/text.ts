import { createRequire } from 'node:module';
import { Parser } from 'htmlparser2';
import type Sanitize from 'sanitize-html';

/** Plain text, or a provider's untrusted HTML. It is converted only when a caller asks for it. */
export type RichText = string | { html: string };

const BLOCKS = new Set('p div li tr h1 h2 h3 h4 h5 h6 blockquote pre table ul ol'.split(' '));
const UNSEEN = new Set(['script', 'style', 'title']);

export function plainText(text: RichText): string {
  if (typeof text === 'string') return text;
  let plain = '';
  let unseen = 0;
  const endLine = (): void => {
    if (plain !== '' && !plain.endsWith('\n')) plain += '\n';
  };
  new Parser({
    onopentag(name): void {
      if (UNSEEN.has(name)) unseen++;
      else if (name === 'br') plain += '\n';
      else if (BLOCKS.has(name)) endLine();
    },
    onclosetag(name): void {
      if (UNSEEN.has(name)) unseen--;
      else if (name === 'td' || name === 'th') plain += ' ';
      else if (BLOCKS.has(name)) endLine();
    },
    ontext(piece): void {
      if (unseen === 0) plain += piece.replace(/[ \t\r\n]*[\r\n][ \t\r\n]*/g, ' ');
    },
  }).end(text.html);
  return plain
    .split('\n')
    .map((line) => line.replaceAll('\u00a0', ' ').trim())
    .join('\n')
    .trim();
}

// It brings a CSS parser and a second HTML parser, and most gateways are never asked for HTML.
let sanitize: typeof Sanitize | undefined;

/** HTML that is safe to put in a page: formatting and links stay, scripts, styles and images go. */
export function safeHtml(text: RichText): string {
  if (typeof text === 'string') return toHtml(text);
  sanitize ??= createRequire(import.meta.url)('sanitize-html') as typeof Sanitize;
  return sanitize(text.html, { allowedAttributes: { a: ['href'] }, allowProtocolRelative: false });
}

/** Plain text for a provider's HTML field. {@link plainText} reads it back. */
export function toHtml(text: string): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/\r?\n/g, '<br>');
}

/** The one meaning of "contains" in every filter. */
export function containsText(text: string | null | undefined, part: string): boolean {
  const whole = (text ?? '').toLowerCase();
  return whole.length >= part.length && whole.includes(part.toLowerCase());
}
