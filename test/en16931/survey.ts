import { Decimal } from 'decimal.js';
import { expect } from 'vitest';
import { open, readXml } from '../documents/support.js';
import { validate } from './validator.js';

const SELECTION = `number externalId kind status backend { id } tax { amount } total { amount } amountDue { amount }
  UBL: document(format: UBL) { url problems { rule message } } CII: document(format: CII) { url }`;

const TOTALS = {
  UBL: ['TaxTotal/TaxAmount', 'TaxInclusiveAmount', 'PayableAmount'],
  CII: ['TaxTotalAmount', 'GrandTotalAmount', 'DuePayableAmount'],
};

/** Validates both syntaxes of each invoice that has them, compares their totals with the API's, and prints the counts. */
export async function survey(gateway, filter = {}) {
  const invoices = await gateway.allInvoices(SELECTION, { filter, first: 25 });
  const given = invoices.filter(({ UBL }) => UBL.url);
  for (const syntax of ['UBL', 'CII'] as const) {
    const files = [];
    for (const invoice of given) files.push(String(await open(gateway, invoice[syntax].url)));
    const findings = await validate(syntax, files);
    for (const [index, invoice] of given.entries()) {
      const name = `${syntax} of ${invoice.backend.id} ${invoice.number}`;
      const sign = invoice.kind === 'CREDIT_NOTE' ? -1 : 1;
      const read = readXml(files[index]);
      invoice[syntax].totals = TOTALS[syntax].map((path) =>
        new Decimal(read(path)[0]).times(sign).toFixed(2),
      );
      expect.soft(findings[index], name).toEqual([]);
      expect
        .soft(invoice[syntax].totals.map(Number), name)
        .toEqual([invoice.tax, invoice.total, invoice.amountDue].map(({ amount }) => Number(amount)));
    }
  }

  const counts = {};
  for (const { backend, status, UBL } of invoices) {
    const outcome = UBL.url
      ? 'file'
      : [...new Set(UBL.problems.map(({ rule }) => rule ?? status))].join(' + ');
    const own = (counts[backend.id] ??= { invoices: 0 });
    own.invoices++;
    own[outcome] = (own[outcome] ?? 0) + 1;
  }
  console.log(counts);
  return { invoices, counts };
}
