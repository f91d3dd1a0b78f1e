import type { FreeForm } from './php-values.js';

/*
 * Billing has no field for an outside reference, and several fields do not read back as written. So each write
 * leaves a tag: an invoice's in a last line of its staff note, an item's in its attributes. The last few tags
 * stay, so that a later write does not hide one whose outcome is still unknown.
 */

const KEPT = 5;
const NOTE_LINE = /(?:\r?\n)?\[gateway ref: ([0-9a-f ]+)\]/;
const ATTRIBUTE = 'gateway_ref';

/** The last group of a UUID v4 is 48 random bits. */
function toTag(marker: string): string {
  return marker.slice(-12);
}

function addTag(tags: unknown, marker: string): string {
  return [...(typeof tags === 'string' ? tags.split(' ') : []), toTag(marker)].slice(-KEPT).join(' ');
}

export function plainNote(notes: string | null): string {
  return (notes ?? '').replace(NOTE_LINE, '');
}

/** `note`, with the tags of the `previous` notes and a new one. */
export function markNote(note: string, previous: string | null, marker: string): string {
  const line = `[gateway ref: ${addTag(NOTE_LINE.exec(previous ?? '')?.[1], marker)}]`;
  const plain = plainNote(note);
  return plain === '' ? line : `${plain}\n${line}`;
}

export function isNoteMarked(notes: string | null | undefined, marker: string): boolean {
  return notes?.includes(toTag(marker)) ?? false;
}

export function plainAttributes(attributes: FreeForm): FreeForm {
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => name !== ATTRIBUTE));
}

export function markAttributes(attributes: FreeForm, marker: string): FreeForm {
  return { ...attributes, [ATTRIBUTE]: addTag(attributes[ATTRIBUTE], marker) };
}

export function areAttributesMarked(attributes: FreeForm, marker: string): boolean {
  const tags = attributes[ATTRIBUTE];
  return typeof tags === 'string' && tags.includes(toTag(marker));
}
