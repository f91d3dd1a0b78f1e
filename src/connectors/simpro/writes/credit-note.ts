import { abs, compare, subtract, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { minorDigits, money } from '../../../domain/money.js';
import { toHtml } from '../../../domain/text.js';
import type { CreditNoteWrite } from '../../corrections.js';
import { step } from '../../steps.js';
import type { Steps } from '../../writes.js';
import { idOfKey, type SimproApi } from '../api.js';
import { markedNotes } from '../mappers/marker.js';
import { factsOf } from '../mappers/standing.js';
import { loadCreditNotes } from '../reads/parts.js';
import * as wire from '../wire.js';
import { planCreditClaims, sumCredited } from './credit-claims.js';
import { createOnce, deleteOnce, locateInvoice, type Body } from './steps.js';

interface Plan {
  body: Body;
  currency: string;
  total: Decimal;
  /** How many minor units the total may be off: Simpro rounds the amount and the tax of a part of an item itself. */
  roundings: number;
}

const PATH = '/creditNotes/';

/** The note is made pending, and approved only once it shows the right amount, since Simpro prices it itself. */
export function creditNoteCreate(api: SimproApi): CreditNoteWrite<Plan> {
  return {
    async loadCredited(invoice, context) {
      const notes = await loadCreditNotes(api, invoice, context);
      const { total, applied, balance } = factsOf(invoice);
      const credited = sumCredited(notes);
      // The balance also shows credit that was spread onto the invoice, which no list does.
      const shown = subtract(subtract(total, applied), balance);
      return compare(shown, credited.total) > 0 ? { ...credited, total: shown } : credited;
    },

    async plan(request, { calls }) {
      const { invoice, issuedOn, reason, total, lines } = request;
      const { row } = await locateInvoice(api, invoice, calls);
      const centers = wire.parse(wire.invoiceCostCenters, row, 'invoice');
      const claims = planCreditClaims(request, centers, await loadCreditNotes(api, invoice, calls));
      return {
        body: {
          Type: 'Credit',
          Stage: 'Pending',
          InvoiceNo: idOfKey(invoice.key),
          DateIssued: issuedOn,
          Description: reason && toHtml(reason),
          ...claims,
        },
        currency: invoice.currency,
        total,
        roundings: claims.PerItem
          ? 2 * lines.filter(({ line, quantity }) => quantity !== line.quantity).length
          : 0,
      };
    },

    async run(plan, steps) {
      const { body } = plan;
      let isFresh = false;
      // The marker stays, and prints: a restored store needs it to know that this credit was given.
      const id = await createOnce(api, steps, 'credit note', {
        onSend: () => (isFresh = true),
        path: PATH,
        body: { ...body, Notes: markedNotes('', steps.marker) },
        search: { filters: { InvoiceNo: String(body.InvoiceNo) } },
      });
      steps.leftBehind(`Simpro credit note ${id} is made for this invoice. Approve or delete it in Simpro.`);
      const read = (): Promise<wire.WireCreditNote> => readCreditNote(api, id, steps);
      const made = await steps.remember('as made', async () => {
        const note = await read();
        return { fault: describeFault(note, plan), isApproved: note.Stage === 'Approved', isFresh };
      });
      if (made.fault) {
        // Someone may have corrected and approved it while its reply was lost.
        if (made.isApproved && !made.isFresh) throw new Refusal('VERIFICATION_FAILED', made.fault);
        await deleteOnce(api, steps, 'delete credit note', PATH + id);
        const isGone = await steps.remember(
          'is deleted',
          async () => !(await api.get(PATH + id, steps.calls)),
        );
        if (isGone) steps.leftBehind(null);
        throw new Refusal('VERIFICATION_FAILED', isGone ? `${made.fault} It was deleted.` : made.fault);
      }
      if (!made.isApproved) {
        const isApproved = async (): Promise<boolean> => (await read()).Stage === 'Approved';
        await step(
          steps,
          'approve',
          () => api.write('PATCH', PATH + id, { Stage: 'Approved' }, steps.calls),
          isApproved,
        );
        if (!(await steps.remember('is approved', isApproved)))
          throw new Refusal('REJECTED_BY_BACKEND', `Simpro took credit note ${id}, but keeps it pending.`);
      }
      steps.leftBehind(null);
      return undefined;
    },

    // Credit beyond what is due stays on the invoice, as a balance below zero.
    expect({ invoice, total }, { roundings }, invoiceKey) {
      if (invoiceKey === null) return {};
      const near = subtract(invoice.amountDue.amount, total);
      return { values: { amountDue: { near, roundings } } };
    },
  };
}

async function readCreditNote(api: SimproApi, id: number, steps: Steps): Promise<wire.WireCreditNote> {
  const row = await api.get(PATH + id, steps.calls);
  if (row === null) throw new Refusal('REJECTED_BY_BACKEND', `Simpro no longer has credit note ${id}.`);
  return wire.parse(wire.creditNote, row, 'credit note');
}

function describeFault({ Type, DateIssued, Total }: wire.WireCreditNote, plan: Plan): string | null {
  const { body, currency, total } = plan;
  if (compare(abs(subtract(Total.IncTax, total)), `${plan.roundings}e-${minorDigits(currency)}`) > 0) {
    const [made, asked] = [Total.IncTax, total].map((amount) => money(amount, currency).amount);
    return `Simpro made the credit note for ${made} ${currency}, not ${asked}.`;
  }
  if (Type !== body.Type) return `Simpro gave the credit note the type ${Type}.`;
  return DateIssued === body.DateIssued
    ? null
    : `Simpro dated the credit note ${DateIssued ?? 'with no day'}.`;
}
