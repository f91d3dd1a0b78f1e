import { add, sign } from '../../../domain/decimal.js';
import { BackendError, Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import type { InvoiceRequest, Write } from '../../writes.js';
import { idOfKey, type SimproApi } from '../api.js';
import { factsOf, toStanding } from '../mappers/standing.js';
import { getInvoices, HEAD_ONLY } from '../reads/invoices.js';
import { loadCreditNotes } from '../reads/parts.js';
import * as wire from '../wire.js';
import { creditAll } from './credit-claims.js';
import { patch, type Patch } from './patch.js';
import { createOnce, deleteOnce, locateInvoice, type Body } from './steps.js';

export function invoiceIssue(api: SimproApi): Write<InvoiceRequest, Patch> {
  return {
    plan: async ({ invoice }, { calls }) => ({
      path: await locatePath(api, invoice, calls),
      currency: invoice.currency,
      body: { Stage: 'Approved' },
      customFields: [],
    }),
    run: (plan, steps) => patch(api, plan, steps),
    expect: () => ({}),
  };
}

export function invoiceDelete(api: SimproApi): Write<InvoiceRequest, string> {
  return {
    plan: ({ invoice }, { calls }) => locatePath(api, invoice, calls),
    run: (path, steps) => deleteOnce(api, steps, 'delete', path),
    expect: () => ({}),
  };
}

/** Simpro has no void flag to set: voiding is an approved credit note of the type Void, for the whole invoice. */
export function invoiceVoid(api: SimproApi): Write<InvoiceRequest, Body> {
  return {
    async plan({ invoice }, context) {
      const { row } = await locateInvoice(api, invoice, context.calls);
      const today = await context.today();
      return {
        Type: 'Void',
        Stage: 'Approved',
        InvoiceNo: idOfKey(invoice.key),
        DateIssued: invoice.issuedOn && invoice.issuedOn > today ? invoice.issuedOn : today,
        ...creditAll(invoice, wire.parse(wire.invoiceCostCenters, row, 'invoice')),
      };
    },
    async run(body, steps) {
      const id = await createOnce(api, steps, 'credit note', {
        path: '/creditNotes/',
        body,
        search: {
          columns: ['ID', ...Object.keys(wire.creditNoteState.shape)],
          filters: { InvoiceNo: String(body.InvoiceNo) },
        },
        // An invoice is voided only once, so the note needs no marker, which would print on it.
        isIt: (row) =>
          Object.entries(wire.parse(wire.creditNoteState, row, 'credit note')).every(
            ([name, value]) => body[name] === value,
          ),
        async confirmAbsent() {
          const { row } = await locateInvoice(api, { externalId: String(body.InvoiceNo) }, steps.calls);
          const { IncTax, AmountApplied, BalanceDue } = wire.parse(wire.invoiceHead, row, 'invoice').Total;
          if (sign(IncTax) > 0 && sign(add(AmountApplied, BalanceDue)) <= 0)
            throw new BackendError(
              'BACKEND_BAD_REPLY',
              'Simpro lists no void for the invoice, yet shows it credited in full.',
            );
        },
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
    expect: () => ({}),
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
