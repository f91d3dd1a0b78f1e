import { negate } from '../../../domain/decimal.js';
import type { OwnField } from '../../connector.js';
import type { SimproApi } from '../api.js';
import { toAmounts } from '../mappers/lines.js';
import { factsOf } from '../mappers/standing.js';
import * as wire from '../wire.js';
import { loadCreditNotes } from './parts.js';

/** The fields of `SimproInvoiceDetails` that cost a call. */
export function detailFields(api: SimproApi): Record<string, OwnField> {
  return {
    async creditNotes({ invoice, context }) {
      if (!invoice) return null;
      return (await loadCreditNotes(api, invoice, context)).map(({ ID, Type, Stage, DateIssued, Total }) => ({
        number: String(ID),
        type: Type,
        stage: Stage,
        issuedOn: DateIssued,
        amounts: toAmounts({ ExTax: negate(Total.ExTax), IncTax: negate(Total.IncTax) }, invoice.currency),
      }));
    },
    async retainagesHeld({ invoice, context }) {
      if (!invoice || !factsOf(invoice).isRetainage) return [];
      const row = await api.get(`/invoices/${invoice.externalId}`, context);
      return wire.parse(wire.retainagesHeld, row, 'retainage claim').RetainagesHeld.map((held) => ({
        invoice: api.keyOf(held.InvoiceID),
        progressClaimNumber: held.ProgressClaimNumber,
        amounts: toAmounts(held, invoice.currency),
      }));
    },
  };
}
