import { DomUtils, parseDocument } from 'htmlparser2';
import { printInvoice } from '../pdf.js';
import type { Handler, SandboxReply } from '../sandbox.js';
import type { Books, Invoice } from './books.js';
import { bodyOf, fail, ok, toText } from './php.js';
import { COMPANY } from './seller.js';

function pathOf({ ref }: Invoice): string {
  const name = ref.replaceAll('/', '_');
  return `${name}/${name}.pdf`;
}

/** Prints the invoice and its customer as they are now, over any earlier file. */
export function buildDocument(books: Books, invoice: Invoice): void {
  const { ref, type, day, dueDay, lines, foreignTotals, currency, customerId, columns } = invoice;
  const { name = '', columns: customer = {} } = books.customers.get(customerId) ?? {};
  books.documents.set(pathOf(invoice), {
    title: `${type === 2 ? 'Credit note' : 'Invoice'} ${ref}`,
    seller: [COMPANY.name, COMPANY.address, `${COMPANY.zip} ${COMPANY.town}`, `VAT no. ${COMPANY.tva_intra}`],
    buyer: [name, toText(customer.address), `${toText(customer.zip)} ${toText(customer.town)}`],
    facts: [`Date: ${day}`, dueDay ? `Due: ${dueDay}` : '', `Amounts in ${currency}`],
    lines: lines.map((line) => ({
      text: DomUtils.textContent(parseDocument(toText(line.columns.desc))).replace('(DEPOSIT)', 'Deposit'),
      quantity: String(line.quantity),
      amount: line.foreignTotals.net.toFixed(2),
    })),
    totals: {
      'Total before tax': foreignTotals.net.toFixed(2),
      VAT: foreignTotals.tax.toFixed(2),
      Total: foreignTotals.gross.toFixed(2),
    },
  });
  columns.last_main_doc = `facture/${pathOf(invoice)}`;
}

/** Gives the invoice its number. A draft's file is renamed with it, and not printed again. */
export function renumber(books: Books, invoice: Invoice, ref: string): void {
  const text = books.documents.get(pathOf(invoice));
  books.documents.delete(pathOf(invoice));
  invoice.ref = ref;
  if (text) books.documents.set(pathOf(invoice), text);
}

export function documentRoutes(books: Books): Record<string, Handler> {
  function download(path: string): SandboxReply {
    const pdf = printInvoice(books.documents.get(path) ?? fail(404, 'File not found'));
    return ok({
      filename: path.split('/').at(-1),
      'content-type': 'application/pdf',
      filesize: pdf.length,
      content: pdf.toString('base64'),
      encoding: 'base64',
    });
  }

  return {
    'GET /documents/download': ({ query }) => download(query.get('original_file') ?? ''),
    'PUT /documents/builddoc': (request) => {
      const path = toText(bodyOf(request, 'modulepart').original_file);
      // The invoice is found by the file's name. The database takes a full-width slash for a slash.
      const wanted = /([^/]*)\.pdf$/.exec(path)?.[1]?.normalize('NFKC');
      const invoice = [...books.invoices.values()].find(({ ref }) => ref === wanted);
      buildDocument(books, invoice ?? fail(404, 'Invoice not found'));
      return download(path);
    },
  };
}
