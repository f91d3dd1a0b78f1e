import { toHtml } from '../../../domain/text.js';

// Simpro has no hidden field that can be set on create, so an operation's marker is a last line of the notes.
// Simpro or its editor may change the tags around that line, or add text after it.
const MARKER_LINE = /(<p>)?Gateway ref\. ([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})(<\/p>)?/g;

export function markedNotes(note: string | null | undefined, marker: string | null): string {
  return toHtml(note ?? '') + (marker === null ? '' : `<p>Gateway ref. ${marker}</p>`);
}

export function splitNotes(notes: string | null): { html: string; marker: string | null } {
  let marker: string | null = null;
  const html = (notes ?? '').replace(MARKER_LINE, (_, open?: string, found?: string, close?: string) => {
    marker = found ?? null;
    return open && close ? '' : (open ?? close ?? '');
  });
  return { html, marker };
}
