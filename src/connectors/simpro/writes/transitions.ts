import { Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import { step } from '../../steps.js';
import type { InvoiceRequest, Write } from '../../writes.js';
import { idOfKey, type SimproApi } from '../api.js';
import { getInvoices, HEAD_ONLY } from '../reads/invoices.js';
import { loadCreditNotes } from '../reads/parts.js';
import { factsOf, toStanding } from '../mappers/standing.js';
import * as wire from '../wire.js';
import { patch, type Patch } from './patch.js';
import { createOnce, locateInvoice, type Body } from './steps.js';

const voiding = wire.creditNote.pick({ Type: true, Stage: true }).extend(wire.creditNoteTarget.shape);

export function invoiceIssue(api: SimproApi): Write<InvoiceRequest, Patch> {
  return {
    plan: async ({ invoice }, { calls }) => ({
      path: await locatePath(api, invoice, calls),
      currency: invoice.currency,
      body: { Stage: 'Approved' },
      customFields: [],
    }),
    run: (plan, steps) => patch(api, plan, steps),
  };
}

export function invoiceDelete(api: SimproApi): Write<InvoiceRequest, string> {
  return {
    plan: ({ invoice }, { calls }) => locatePath(api, invoice, calls),
    async run(path, steps) {
      const isGone = async (): Promise<boolean> => (await api.get(path, steps.calls)) === null;
      return step(steps, 'delete', () => api.write('DELETE', path, undefined, steps.calls), isGone);
    },
  };
}

/** Simpro has no void flag to set: voiding is an approved credit note of the type Void, for the whole invoice. */
export function invoiceVoid(api: SimproApi): Write<InvoiceRequest, Body> {
  return {
    async plan({ invoice }, context) {
      const { row } = await locateInvoice(api, invoice, context.calls);
      const CostCenters = wire
        .parse(wire.invoiceCostCenters, row, 'invoice')
        .CostCenters.map(({ ID, Claim, Total }) => {
          const claim = Claim ?? Total;
          return { ID, Claim: claim ? { ExTax: claim.ExTax, IncTax: claim.IncTax } : undefined };
        });
      return {
        Type: 'Void',
        Stage: 'Approved',
        InvoiceNo: idOfKey(invoice.key),
        DateIssued: await context.today(),
        CostCenters,
      };
    },
    async run(body, steps) {
      const id = await createOnce(api, steps, 'credit note', {
        path: '/creditNotes/',
        body,
        search: {
          columns: ['ID', ...Object.keys(voiding.shape)],
          filters: { InvoiceNo: String(body.InvoiceNo) },
        },
        // An invoice is voided only once, so the note needs no marker, which would print on it.
        isIt: (row) =>
          Object.entries(wire.parse(voiding, row, 'credit note')).every(
            ([name, value]) => body[name] === value,
          ),
      });
      steps.leftBehind(`Simpro credit note ${id} is made for this invoice.`);
      if (!(await steps.remember('is void', () => isVoid(api, Number(body.InvoiceNo), steps.calls)))) {
        throw new Refusal(
          'REJECTED_BY_BACKEND',
          'Simpro took the credit note, but the invoice is not void. Approve, correct or delete the note in Simpro.',
        );
      }
      steps.leftBehind(null);
      return undefined;
    },
  };
}

/** Simpro may keep the note pending, or make it for less than the whole invoice. */
async function isVoid(api: SimproApi, id: number, context: CallContext): Promise<boolean> {
  const invoice = unwrap((await getInvoices(api, [id], HEAD_ONLY, context))[0]);
  return (
    invoice !== null && toStanding(invoice, await loadCreditNotes(api, invoice, context)).status === 'VOID'
  );
}

async function locatePath(api: SimproApi, invoice: Invoice, context: CallContext): Promise<string> {
  return factsOf(invoice).isRetainage
    ? (await locateInvoice(api, invoice, context)).path
    : `/invoices/${invoice.externalId}`;
}
