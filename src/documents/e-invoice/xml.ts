export interface Element {
  name: string;
  attributes: Record<string, string>;
  content: string | Element[];
}

type Absent = null | undefined | false;
export type Child = Element | Absent | '' | Child[];

/** Leaves out the characters that XML 1.0 cannot hold in any form. */
export function toXmlText(text: string): string {
  return text.replace(/[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '');
}

/** An element of text, or null where there is none: the standard's profiles refuse empty elements. */
export function leaf(
  name: string,
  text: string | Absent,
  attributes: Element['attributes'] = {},
): Element | null {
  const content = toXmlText(text || '').trim();
  return content ? { name, attributes, content } : null;
}

/** An element of elements, or null where there is none. */
export function group(name: string, ...children: Child[]): Element | null {
  const element = required(name, {}, children);
  return element.content.length > 0 ? element : null;
}

export function required(name: string, attributes: Element['attributes'], ...children: Child[]): Element {
  const flatten = (child: Child): Element[] =>
    Array.isArray(child) ? child.flatMap(flatten) : child ? [child] : [];
  return { name, attributes, content: flatten(children) };
}

const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#13;',
};
const escape = (text: string): string => text.replace(/[&<>"\r]/g, (character) => ESCAPES[character] ?? '');

export function serialize({ name, attributes, content }: Element, indent = ''): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(value)}"`);
  const inner =
    typeof content === 'string'
      ? escape(content)
      : `\n${content.map((child) => serialize(child, `${indent}  `)).join('')}${indent}`;
  return `${indent}<${name}${pairs.join('')}${content.length > 0 ? `>${inner}</${name}>` : '/>'}\n`;
}

export function toXmlFile(root: Element): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${serialize(root)}`;
}
