import { loadEach, type Connector } from 'invoice-gateway';
import type { AcmeApi } from '../api.js';
import { toInvoice } from '../mappers/invoice.js';

/** Acme neither sorts nor pages, so a list is everything. The gateway filters, sorts and pages it. */
export function invoiceReads(
  api: AcmeApi,
): Pick<Connector, 'getInvoices' | 'findInvoiceByNumber' | 'listInvoices'> {
  return {
    getInvoices: (keys, _want, context) =>
      loadEach(keys, async (key) => {
        const found = await api.invoice(key, context);
        return found && toInvoice(found);
      }),
    async findInvoiceByNumber(number, _want, context) {
      const [found] = await api.invoices({ number }, context);
      return found ? toInvoice(found) : null;
    },
    async listInvoices(_query, context) {
      return { invoices: (await api.invoices({}, context)).map(toInvoice), more: false };
    },
  };
}
