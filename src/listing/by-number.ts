import type { Backend } from '../connectors/backend.js';
import { BackendError } from '../domain/errors.js';
import type { Invoice, Want } from '../domain/invoice.js';
import { visibleCustomerKeys, visibleStatuses } from '../domain/viewer.js';
import { walkLive } from './live-source.js';
import type { Reader } from './targets.js';

const PAGE_SIZE = 25;

/**
 * A customer's token searches its own invoices alone. Another customer's invoice, with the same number or
 * unreadable, can then neither hide the right one nor show that it exists.
 */
export async function findByNumber(
  reader: Reader,
  backend: Backend,
  number: string,
  want: Want,
): Promise<Invoice | null> {
  const calls = reader.calls(backend);
  const customerKeys = visibleCustomerKeys(reader.viewer, backend.id, undefined);
  if (!customerKeys) return backend.connector.findInvoiceByNumber(number, want, calls);

  const filter = {
    customerKeys,
    numberContains: number,
    statuses: visibleStatuses(reader.viewer, undefined),
  };
  const query = { filter, sort: 'ISSUED_ON_DESC', start: null, limit: PAGE_SIZE, want } as const;
  const problems: string[] = [];
  for await (const { invoices } of walkLive(backend, query, () => calls, problems)) {
    const found = invoices.find((invoice) => invoice.number === number);
    if (found) return found;
  }
  if (problems.length > 0) throw new BackendError('BACKEND_BAD_REPLY', 'Some invoices could not be read.');
  return null;
}
