import type { CreditedSoFar } from '../../../domain/credit-notes.js';
import { abs, add, negate, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { BackendError } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { factsOf } from '../mappers/facts.js';
import { allOf, among } from '../mappers/sql-filters.js';
import { amountOf, rowsOf, textOf, type Row } from '../wire.js';
import { IDS_A_CALL, type InvoiceRows } from './invoice-rows.js';

/** Starts the `ref_ext` of a credit note's line. The id of the line that it credits follows. */
export const CREDITED_LINE = 'credits line ';

/** The issued credit notes that name this invoice as their source, wherever their credit was used. */
export async function loadCreditNoteRows(
  invoices: InvoiceRows,
  invoice: Invoice,
  context: CallContext,
): Promise<Row[]> {
  const where = allOf(
    among('t.fk_facture_source', [invoice.key]),
    among('t.type', [2]),
    among('t.fk_statut', [1, 2]),
  );
  const notes = await invoices.rowsWhere(where, 'id,total_ttc,multicurrency_total_ttc,lines', context);
  if (notes.length >= IDS_A_CALL)
    throw new BackendError('BACKEND_BAD_REPLY', 'The invoice has too many credit notes to read them all.');
  return notes;
}

export async function loadCredited(
  invoices: InvoiceRows,
  invoice: Invoice,
  context: CallContext,
): Promise<CreditedSoFar> {
  const notes = await loadCreditNoteRows(invoices, invoice, context);
  const prefix = factsOf(invoice).rate === null ? '' : 'multicurrency_';
  const lines = notes.flatMap((note) => rowsOf(note.lines));
  const quantities: Record<string, Decimal> = {};
  for (const line of lines) {
    const tag = textOf(line.ref_ext);
    if (!tag?.startsWith(CREDITED_LINE)) continue;
    const key = tag.slice(CREDITED_LINE.length);
    quantities[key] = add(quantities[key] ?? '0', abs(amountOf(line, 'qty')));
  }
  return {
    total: negate(sum(notes.map((note) => amountOf(note, `${prefix}total_ttc`)))),
    shares: lines.map((line) => ({
      rate: toDecimal(line.tva_tx),
      net: negate(amountOf(line, `${prefix}total_ht`)),
      tax: negate(amountOf(line, `${prefix}total_tva`)),
    })),
    quantities,
  };
}
