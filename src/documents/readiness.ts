import type { Backend } from '../connectors/backend.js';
import type { Diagnosis } from '../connectors/connector.js';
import type { CallContext } from '../upstream/call-context.js';
import { checkSeller } from './e-invoice/rules.js';
import { checkPdf, placesOf, usesOwnPdf } from './invoices.js';
import { loadSeller } from './parties.js';
import { profileOf } from './reader.js';

/** Whether the seller is known well enough. What one invoice or customer lacks shows in its own `problems`. */
export async function diagnoseDocuments(backend: Backend, calls: CallContext): Promise<Diagnosis> {
  const seller = await loadSeller(backend, calls);
  const places = placesOf(backend);
  const subject = 'documents';
  const problems = [...checkSeller(seller, places)].map(({ message }) => message);
  if (problems.length > 0) {
    const hasPdfs = usesOwnPdf(backend) || checkPdf({ seller }, places).length === 0;
    const verdict = hasPdfs ? 'ready for PDFs, not for e-invoices' : 'not ready for PDFs or e-invoices';
    return { subject, result: 'unavailable', message: `${verdict}. ${problems.join(' ')}` };
  }
  const notes = [
    `ready for PDFs and e-invoices from ${seller.name?.replace(/\.$/, '')}.`,
    profileOf(backend).zeroRates.length === 0 &&
      `Invoices with untaxed lines need ${places.settings}.zeroRates.`,
    !seller.bankAccount && `To show a bank account, set ${places.settings}.seller.bankAccount.`,
  ];
  return { subject, result: 'ok', message: notes.filter(Boolean).join(' ') };
}
