import type { Books } from './books.js';
import { addUp, createInvoice } from './invoicing.js';

/** Drafts that Dolibarr's own pages can store, and its API cannot. Each has its case as the customer's reference. */
export function addPageDrafts(books: Books): void {
  const { country, htmlField, mandatoryField, boundLines } = books.installation;
  if (country === 'ES') addWithheldDraft(books);
  if (htmlField) addHtmlDraft(books);
  if (boundLines)
    createInvoice(books, {
      socid: 1,
      ref_client: 'BOUND',
      lines: [{ subprice: 100, qty: 1, fk_code_ventilation: 1 }],
    });
  // Made before the field was.
  if (mandatoryField)
    createInvoice(books, { socid: 1, ref_client: 'MANDATORY', lines: [{ subprice: 100, qty: 1 }] });
}

/** 1000.00 with 21% VAT and 15% IRPF. */
function addWithheldDraft(books: Books): void {
  const lines = [{ desc: 'Consulting', subprice: 1000, qty: 1, tva_tx: 21, product_type: 1 }];
  const invoice = createInvoice(books, { socid: 1, ref_client: 'IRPF', lines });
  for (const line of invoice.lines) {
    line.totals.gross = line.foreignTotals.gross = 1060;
    const withheld = { localtax2_tx: '-15.0000', localtax2_type: '5', total_localtax2: '-150.00000000' };
    Object.assign(line.columns, withheld);
  }
  addUp(invoice);
}

/** One of its two extra fields holds HTML. */
function addHtmlDraft(books: Books): void {
  const { columns } = createInvoice(books, { socid: 1, ref_client: 'HTML' });
  columns.array_options = { options_terms: '<b>Net</b> "30"', options_site: 'Lyon' };
}
