import type { Backend } from '../connectors/backend.js';
import { GatewayError } from '../domain/errors.js';
import type { Invoice } from '../domain/invoice.js';
import type { KeptDocuments } from '../store/documents.js';
import { nameInvoiceFile, toFile, type DocumentFile } from './files.js';
import {
  loadOwnPdf,
  loadPayUrl,
  loadWholeInvoice,
  prepareInvoice,
  usesOwnPdf,
  type InvoiceRequest,
} from './invoices.js';
import { createLinks, type InvoiceSubject, type Links } from './links.js';
import { LOCALE_RULE, parseLocale } from './locale.js';
import type { DocumentProblem, InvoiceModel } from './model/model.js';
import { stationeryOf, type DocumentReader } from './reader.js';
import { render, type DocumentFormat } from './renderer.js';
import type { DocumentSettings } from './settings.js';

/** A link, or the reasons why there is none. */
export interface Offer {
  url: string | null;
  expiresAt: Date | null;
  fileName: string | null;
  problems: DocumentProblem[];
}

export type Outcome = { file: DocumentFile } | { problems: DocumentProblem[] };

type Choice = Pick<InvoiceSubject, 'format' | 'locale'>;

export interface Documents {
  /** For an invoice that the reader's viewer may see. It renders nothing. */
  offerInvoice(
    reader: DocumentReader,
    backend: Backend,
    invoice: Invoice,
    choice: Choice,
  ): Promise<Offer | null>;
  /** Null where the invoice is gone, or is no longer that customer's. */
  makeInvoice(reader: DocumentReader, backend: Backend, subject: InvoiceSubject): Promise<Outcome | null>;
  verifyLink: Links['verify'];
}

/** Gives the tag that a link carries. */
export function checkLocale(locale: string | null | undefined): string | null {
  if (locale == null) return null;
  const tag = parseLocale(locale)?.tag;
  if (!tag) throw new GatewayError('BAD_USER_INPUT', `"locale" ${LOCALE_RULE}.`);
  return tag;
}

export function createDocuments(settings: DocumentSettings, store: KeptDocuments): Documents {
  const links = createLinks(settings, store);

  /** A page of documents must not take the store from other callers. */
  const inTurns = (reader: DocumentReader): InvoiceRequest['store'] => ({
    get: (key) => reader.readStore(() => store.get(key)),
    keep: (key, content) => reader.readStore(() => store.keep(key, content)),
    replace: (key, content) => reader.readStore(() => store.replace(key, content)),
    forget: (backend, key) => reader.readStore(() => store.forget(backend, key)),
  });

  async function find(
    reader: DocumentReader,
    backend: Backend,
    { key, customerKey, mayBeDraft }: InvoiceSubject,
  ): Promise<InvoiceRequest | null> {
    const invoice = await loadWholeInvoice(reader, backend, key);
    const isAllowed = invoice?.customerKey === customerKey && (mayBeDraft || invoice.status !== 'DRAFT');
    return isAllowed ? { reader, backend, invoice, store: inTurns(reader) } : null;
  }

  function checkLength(lines: number): DocumentProblem[] {
    const message = `It has ${lines} lines, and a document holds at most ${settings.maxLines} (documents.maxLines).`;
    return lines > settings.maxLines ? [{ rule: null, message }] : [];
  }

  async function prepare(
    request: InvoiceRequest,
    format: DocumentFormat,
  ): Promise<{ model?: InvoiceModel; problems: DocumentProblem[] }> {
    const problems = checkLength(request.invoice.lines.length);
    return problems.length > 0 ? { problems } : prepareInvoice(request, format);
  }

  return {
    async offerInvoice(reader, backend, invoice, { format, locale }) {
      const { key, customerKey } = invoice;
      const subject = {
        format,
        locale,
        backend: backend.id,
        key,
        customerKey,
        mayBeDraft: reader.viewer.seesDrafts,
      };
      if (format !== 'PDF' || !usesOwnPdf(backend)) {
        const request = await find(reader, backend, subject);
        if (!request) return null;
        const { problems } = await prepare(request, format);
        if (problems.length > 0) return { url: null, expiresAt: null, fileName: null, problems };
      }
      const fileName = nameInvoiceFile(invoice, format);
      return { ...(await links.sign(subject, fileName, reader.viewer.name)), fileName, problems: [] };
    },

    async makeInvoice(reader, backend, subject) {
      const { format, locale } = subject;
      const request = await find(reader, backend, subject);
      if (!request) return null;
      const name = nameInvoiceFile(request.invoice, format);
      const own = format === 'PDF' && usesOwnPdf(backend) ? await loadOwnPdf(request) : null;
      if (own) return { file: toFile(name, own) };

      const { model, problems } = await prepare(request, format);
      if (!model || problems.length > 0) return { problems };
      if (name.endsWith('.pdf')) model.payUrl = await loadPayUrl(request);
      const job = { format, model, stationery: stationeryOf(backend, locale) };
      return { file: toFile(name, await render(job, reader.viewer.name, reader.signal)) };
    },

    verifyLink: (token) => links.verify(token),
  };
}
