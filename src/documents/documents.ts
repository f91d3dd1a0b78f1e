import type { Backend } from '../connectors/backend.js';
import { GatewayError } from '../domain/errors.js';
import type { Invoice } from '../domain/invoice.js';
import { toCustomerId } from '../reports/groups.js';
import { readStatement, type StatementReport } from '../reports/statement.js';
import type { KeptDocuments } from '../store/documents.js';
import { nameInvoiceFile, nameStatementFile, toFile, type DocumentFile } from './files.js';
import {
  loadOwnPdf,
  loadPayUrl,
  loadWholeInvoice,
  prepareInvoice,
  usesOwnPdf,
  type InvoiceRequest,
} from './invoices.js';
import { createLinks, type InvoiceSubject, type Links, type StatementSubject } from './links.js';
import { LOCALE_RULE, parseLocale } from './locale.js';
import type { DocumentProblem, InvoiceModel } from './model/model.js';
import { stationeryOf, type DocumentReader } from './reader.js';
import { render, type DocumentFormat } from './renderer.js';
import type { DocumentSettings } from './settings.js';
import { findLetterhead, loadStatement, type StatementReader } from './statements.js';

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
  offerStatement(reader: StatementReader, report: StatementReport, locale: string | null): Promise<Offer>;
  makeStatement(reader: StatementReader, subject: StatementSubject): Promise<Outcome>;
  verifyLink: Links['verify'];
}

const refuse = (problems: DocumentProblem[]): Offer => ({
  url: null,
  expiresAt: null,
  fileName: null,
  problems,
});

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
    const message = `It has too many lines: a document holds at most ${settings.maxLines} (documents.maxLines).`;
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
        if (problems.length > 0) return refuse(problems);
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

    async offerStatement(reader, report, locale) {
      const letterhead = await findLetterhead(reader, report);
      if ('problems' in letterhead) return refuse(letterhead.problems);
      const { from, to, currencies } = report;
      const customers = report.customers.map(({ backend, key }) =>
        toCustomerId({ backend: backend.id, key }),
      );
      const subject = { format: 'STATEMENT', customers, currencies, from, to, locale } as const;
      const fileName = nameStatementFile(report);
      return { ...(await links.sign(subject, fileName, reader.viewer.name)), fileName, problems: [] };
    },

    async makeStatement(reader, { customers, currencies, from, to, locale }) {
      const report = await readStatement(reader, { from, to, filter: { customers, currencies } });
      const letterhead = await findLetterhead(reader, report);
      if ('problems' in letterhead) return letterhead;
      const model = await loadStatement(reader, report, letterhead, settings.maxLines);
      if (!model.buyer.name) return { problems: [{ rule: null, message: 'There is no such customer.' }] };
      const problems = checkLength(model.accounts.flatMap(({ lines }) => lines).length);
      if (problems.length > 0) return { problems };
      const job = {
        format: 'STATEMENT',
        model,
        stationery: stationeryOf(letterhead.backend, locale),
      } as const;
      return {
        file: toFile(nameStatementFile(report), await render(job, reader.viewer.name, reader.signal)),
      };
    },

    verifyLink: (token) => links.verify(token),
  };
}
