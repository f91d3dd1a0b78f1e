import type { InvoiceHead } from '../domain/invoice.js';
import type { Period } from '../reports/scope.js';
import type { DocumentFormat } from './renderer.js';

export interface DocumentFile {
  name: string;
  type: string;
  bytes: Buffer;
}

const ENDINGS: Record<DocumentFormat, string> = {
  PDF: 'pdf',
  UBL: 'ubl.xml',
  CII: 'cii.xml',
  FACTUR_X: 'factur-x.pdf',
};

/** Keeps letters and digits alone, as a backend's users can type anything into a number or a name. */
export function toFileStem(prefix: string, text: string | null): string {
  const words = (text ?? '').normalize('NFKD').replace(/\p{M}/gu, '').match(/\w+/g) ?? [];
  return [prefix, ...words].join('-').slice(0, 100);
}

export function nameInvoiceFile({ kind, number }: InvoiceHead, format: DocumentFormat): string {
  return `${toFileStem(kind === 'CREDIT_NOTE' ? 'credit-note' : 'invoice', number)}.${ENDINGS[format]}`;
}

export function nameStatementFile({ from, to }: Period): string {
  return `statement-${from}-${to}.pdf`;
}

export function toFile(name: string, bytes: Buffer): DocumentFile {
  return { name, type: name.endsWith('.xml') ? 'application/xml; charset=utf-8' : 'application/pdf', bytes };
}
