import { hash } from 'node:crypto';
import type { Backend } from '../connectors/backend.js';
import { sign } from '../domain/decimal.js';
import { BackendError, GatewayError } from '../domain/errors.js';
import type { Invoice } from '../domain/invoice.js';
import type { KeptDocuments, KeptKey } from '../store/documents.js';
import { findProblems, type Places } from './e-invoice/rules.js';
import { buildModel } from './model/build.js';
import {
  DOCUMENT_PARTS,
  type DocumentProblem,
  type InvoiceModel,
  type Parties,
  type WholeInvoice,
} from './model/model.js';
import { completeParties, loadBuyer, loadSeller } from './parties.js';
import { ask, profileOf, type DocumentReader } from './reader.js';
import type { DocumentFormat } from './renderer.js';

/** One invoice, in one request. */
export interface InvoiceRequest {
  reader: DocumentReader;
  backend: Backend;
  invoice: WholeInvoice;
  store: Omit<KeptDocuments, 'linkSecret'>;
}

export function placesOf({ id }: Backend): Places {
  return { settings: `backends.${id}.documents`, backend: `backend "${id}"` };
}

export function usesOwnPdf(backend: Backend): boolean {
  return backend.connector.pdf !== undefined && profileOf(backend).pdf === 'backend';
}

/** Never from the index, which lacks some of what a document needs. Null where the invoice is gone. */
export async function loadWholeInvoice(
  reader: DocumentReader,
  backend: Backend,
  key: string,
): Promise<WholeInvoice | null> {
  const { invoices } = reader.loaders(backend);
  const found = await invoices.load(key, new Set(DOCUMENT_PARTS));
  if (!found) return null;
  const invoice = { ...found };
  await invoices.fill(invoice, DOCUMENT_PARTS);
  return invoice as WholeInvoice;
}

function toKeptKey({ backend, invoice }: InvoiceRequest, part: KeptKey['part']): KeptKey {
  const { key, customerKey, number, issuedOn, dueOn, note, totals, lines } = invoice;
  const contents = [
    dueOn,
    note,
    totals.total.amount,
    lines.map((line) => [line.description, line.subtotal?.amount]),
  ];
  const edition = hash('sha256', JSON.stringify([customerKey, number, issuedOn, part === 'pdf' && contents]));
  return { backend: backend.id, invoiceKey: key, part, edition };
}

async function loadParties({ reader, backend, invoice }: InvoiceRequest): Promise<Parties> {
  const [seller, buyer] = await Promise.all([
    loadSeller(backend, reader.loaders(backend).calls, backend.connector.sellerKey?.(invoice)),
    loadBuyer(reader, backend, invoice.customerKey, invoice.embeddedCustomer),
  ]);
  return { seller, buyer };
}

async function loadPreceding({
  reader,
  backend,
  invoice,
}: InvoiceRequest): Promise<InvoiceModel['preceding']> {
  const key = invoice.creditedInvoiceKey;
  const other: Invoice | null = key ? await reader.loaders(backend).invoices.load(key, new Set()) : null;
  // Another customer's invoice is not this one's to see.
  if (!other?.number || other.customerKey !== invoice.customerKey) return null;
  return { number: other.number, issuedOn: other.issuedOn };
}

export async function loadPayUrl({ reader, backend, invoice }: InvoiceRequest): Promise<string | null> {
  if (invoice.status !== 'OPEN' || sign(invoice.amountDue.amount) <= 0) return null;
  const { calls } = reader.loaders(backend);
  return (
    (await ask(backend, () => backend.connector.payUrls?.([invoice], calls).then(([url]) => url))) ?? null
  );
}

export function checkPdf({ seller }: Pick<Parties, 'seller'>, { settings }: Places): DocumentProblem[] {
  return seller.name ? [] : [{ rule: null, message: `The seller has no name. Set ${settings}.seller.name.` }];
}

/**
 * The model of a document, and what keeps it from being made. An issued invoice's first document fixes its parties.
 * They change after that only to gain what another format cannot do without. The bank account is always today's.
 */
export async function prepareInvoice(
  request: InvoiceRequest,
  format: DocumentFormat,
): Promise<{ model: InvoiceModel; problems: DocumentProblem[] }> {
  const { reader, backend, invoice, store } = request;
  const key = toKeptKey(request, 'parties');
  const isDraft = invoice.status === 'DRAFT';
  const [today, preceding, kept] = await Promise.all([
    loadParties(request),
    loadPreceding(request),
    store.get(key),
  ]);

  async function judge({ seller, buyer }: Parties): ReturnType<typeof prepareInvoice> {
    await reader.turns?.next();
    const parties = { seller: { ...seller, bankAccount: today.seller.bankAccount }, buyer };
    const model = buildModel(invoice, parties, profileOf(backend), { preceding, payUrl: null });
    return { model, problems: (format === 'PDF' ? checkPdf : findProblems)(model, placesOf(backend)) };
  }

  if (isDraft && kept !== undefined) await store.forget(backend.id, invoice.key);
  if (isDraft || kept === undefined) {
    const fresh = await judge(today);
    if (isDraft || fresh.problems.length > 0) return fresh;
    const offered = JSON.stringify(today);
    const stored = await store.keep(key, offered);
    return stored === offered ? fresh : judge(JSON.parse(stored) as Parties);
  }
  const parties = JSON.parse(kept) as Parties;
  const asKept = await judge(parties);
  if (asKept.problems.length === 0 || kept === JSON.stringify(today)) return asKept;
  const completed = completeParties(parties, today);
  const mended = await judge(completed);
  if (mended.problems.length === 0) await store.replace(key, JSON.stringify(completed));
  else if ((await judge(today)).problems.length < mended.problems.length) {
    const message = `The parties have changed since this invoice's first document. "documents --refresh" takes today's.`;
    mended.problems.push({ rule: null, message });
  }
  return mended;
}

/** A backend may print today's addresses on an old invoice, so an issued invoice's first PDF is kept. */
export async function loadOwnPdf(request: InvoiceRequest): Promise<Buffer | null> {
  const { reader, backend, invoice, store } = request;
  const key = toKeptKey(request, 'pdf');
  const isDraft = invoice.status === 'DRAFT';
  const kept = await store.get(key);
  if (kept !== undefined && !isDraft) return Buffer.from(kept, 'base64');
  if (kept !== undefined) await store.forget(backend.id, invoice.key);

  const given = await ask(backend, () => backend.connector.pdf?.(invoice, reader.loaders(backend).calls));
  if (!given) return null;
  const bytes = Buffer.from(given);
  if (!bytes.subarray(0, 1024).includes('%PDF-'))
    throw backend.toGatewayError(new BackendError('BACKEND_BAD_REPLY', "The invoice's PDF is no PDF."));
  if (isDraft) return bytes;
  // So that a later e-invoice names the same parties. Credentials that may not read customers still get the PDF.
  const parties = await loadParties(request).catch((error: unknown) => {
    if (error instanceof GatewayError && error.code === 'BACKEND_UNAUTHORIZED') return null;
    throw error;
  });
  if (parties) await store.keep(toKeptKey(request, 'parties'), JSON.stringify(parties));
  return Buffer.from(await store.keep(key, bytes.toString('base64')), 'base64');
}
