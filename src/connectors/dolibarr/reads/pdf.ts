import { Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Api } from '../api.js';
import { textOf, unreadable } from '../wire.js';
import type { InvoiceRows } from './invoice-rows.js';

const MODULE = 'facture';

/**
 * The stored PDF. An issued invoice's is never built again, as that would print today's addresses over the document
 * that the customer got. With `rebuildPdf`, one is built for a draft, and for an invoice that has none yet.
 */
export async function loadPdf(
  api: Api,
  invoices: InvoiceRows,
  { key }: Invoice,
  context: CallContext,
): Promise<Uint8Array | null> {
  const row = await invoices.row(key, 'id,ref,statut,status,last_main_doc', context);
  const number = textOf(row?.ref);
  if (!row || number === null) return null;
  const lastBuilt = textOf(row.last_main_doc) ?? '';
  // Validation renames a draft's PDF, which still shows the draft's number.
  const isDrafts = textOf(row.statut ?? row.status) === '0' || lastBuilt.includes('(PROV');
  const { rebuildPdf } = api.settings;
  const stored = isDrafts && rebuildPdf ? null : await download(api, number, lastBuilt, context);
  if (stored || !rebuildPdf) return stored;
  await buildPdf(api, number, context);
  return download(api, number, lastBuilt, context);
}

/** Does nothing where Dolibarr refuses, as it does for a key that may not write. */
export async function buildPdf(api: Api, number: string, context: CallContext): Promise<void> {
  // Dolibarr looks the invoice up by the file's name, which can hold no slash. Its database's usual collation takes
  // the full-width slash for one. It then stores the PDF under the usual name, and answers 404.
  const original_file = `${toFileName(number)}/${number.replaceAll('/', '\uff0f')}.pdf`;
  try {
    await api.write('PUT', '/documents/builddoc', context, { modulepart: MODULE, original_file });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

async function download(
  api: Api,
  number: string,
  lastBuilt: string,
  context: CallContext,
): Promise<Uint8Array | null> {
  const name = toFileName(number);
  // A template of the company's own may give the file another name.
  const [folder, file] = lastBuilt.split('/').slice(-2);
  const names = new Set([...(folder === name && file?.endsWith('.pdf') ? [file] : []), `${name}.pdf`]);
  for (const candidate of names) {
    const query = { modulepart: MODULE, original_file: `${name}/${candidate}` };
    const reply = await api.row('/documents/download', context, query);
    if (reply) return Buffer.from(textOf(reply.content) ?? unreadable('content'), 'base64');
  }
  return null;
}

/** The name that Dolibarr gives an invoice's folder and PDF. */
function toFileName(number: string): string {
  return number
    .replace(/[À-ÿ]/g, (letter) => letter.normalize('NFD').charAt(0))
    .replace(/[<>/\\?*|":;$°`]|--+/g, '_')
    .replace(/\s+-(?=\S)/g, ' _')
    .replaceAll('..', '');
}
