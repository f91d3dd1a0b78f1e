import { z } from 'zod';
import {
  invoiceTotal,
  isVoided,
  itemTotal,
  sum,
  type Books,
  type CreditNote,
  type Invoice,
  type Payment,
} from './books.js';
import { byId, refuse } from './http.js';
import { claimBody, complete, stage } from './invoicing.js';
import { PAYMENT_METHODS } from './setup.js';

export const paymentBody = z.strictObject({
  Payment: z.strictObject({
    PaymentMethod: z.int(),
    DepositAccount: z.string().min(1),
    Date: z.iso.date(),
    FinanceCharge: z.number().optional(),
    CheckNo: z.string().optional(),
    Details: z.string().optional(),
  }),
  Notes: z.string().optional(),
  Invoices: z.array(z.strictObject({ Invoice: z.int(), Amount: z.number() })).min(1),
});

export const creditNoteBody = z.strictObject({
  Type: z.enum(['Credit', 'Void', 'NegativeJob']),
  CostCenters: z.array(claimBody),
  DateIssued: z.iso.date(),
  Stage: stage.optional(),
  PerItem: z.boolean().optional(),
  OrderNo: z.string().optional(),
  Description: z.string().optional(),
  Notes: z.string().optional(),
});

/** The web app's rule for credit notes. Guess: the API holds to it, and for payments too. */
function assertRaised(invoice: Invoice, path: string): void {
  if (invoice.Stage === 'Pending' || invoice.Type === 'RequestForClaim')
    refuse(path, `Invoice ${invoice.ID} has not been raised.`);
  if (isVoided(invoice)) refuse(path, `Invoice ${invoice.ID} has been voided.`);
}

/** Guesses: an overpayment is taken, a negative amount is not, and the invoice's `DateModified` stays. */
export function createPayment(books: Books, body: z.infer<typeof paymentBody>): Payment {
  const { PaymentMethod, CheckNo = '', ...fields } = body.Payment;
  const method =
    byId(PAYMENT_METHODS, PaymentMethod) ?? refuse('/Payment/PaymentMethod', 'Invalid payment method.');
  const shares = body.Invoices.map(({ Invoice, Amount }) => {
    const invoice = books.invoices.get(Invoice) ?? refuse('/Invoices', `Invoice ${Invoice} does not exist.`);
    assertRaised(invoice, '/Invoices');
    if (Amount <= 0) refuse('/Invoices', 'The amount must be more than zero.');
    return { invoice, Amount };
  });
  const payment: Payment = {
    ...books.stamp('payment'),
    method,
    Payment: {
      FinanceCharge: 0,
      CheckNo: CheckNo.slice(0, books.habits.checkNoLength),
      Details: '',
      ...fields,
    },
    Status: '',
    isApplied: true,
    Notes: body.Notes ?? '',
    shares,
  };
  books.payments.set(payment.ID, payment);
  for (const invoice of new Set(shares.map((share) => share.invoice))) invoice.payments.push(payment);
  return payment;
}

export function deletePayment(books: Books, payment: Payment): void {
  books.payments.delete(payment.ID);
  for (const { invoice } of payment.shares)
    invoice.payments = invoice.payments.filter((other) => other !== payment);
}

/**
 * Guesses: a void is for the full amount, but its `CostCenters` must have the form that the invoice was billed in.
 * A credit on a consolidated tax invoice takes a cost centre whole, whatever `Claim` says. Nothing stops credits from
 * adding up to more than the invoice. The invoice's `DateModified` stays.
 */
export function createCreditNote(
  books: Books,
  invoice: Invoice,
  { CostCenters, PerItem, ...fields }: z.infer<typeof creditNoteBody>,
): CreditNote {
  assertRaised(invoice, '/InvoiceNo');
  const voids = fields.Type === 'Void';
  const asked = CostCenters.map(({ ID, Claim, Items }) => {
    const claim =
      invoice.claims.find(({ center }) => center.ID === ID) ??
      refuse('/CostCenters', `Cost center ${ID} is not on this invoice.`);
    if (voids && Claim && (invoice.PerItem || invoice.Type === 'TaxInvoice'))
      refuse('/CostCenters', 'A claim does not apply to this invoice.');
    if (Items && !(PerItem && invoice.PerItem))
      refuse('/CostCenters', 'Items apply to a credit per item only.');
    const credited = Items?.map(({ ID: id, Quantity }) => {
      const item =
        byId(claim.center.items, id) ?? refuse('/CostCenters', `Item ${id} is not on this invoice.`);
      return itemTotal(claim.center, item, Quantity);
    });
    const quantities = new Map(Items?.map(({ ID: id, Quantity }) => [id, Quantity]));
    if (credited) return { ...claim, quantities, ...sum(credited) };
    const isConsolidated = invoice.Type === 'TaxInvoice' && !invoice.PerItem;
    return Claim && !isConsolidated ? { ...claim, ...complete(claim.center, Claim) } : claim;
  });
  const note: CreditNote = {
    ...books.stamp('creditNote'),
    Stage: 'Pending',
    OrderNo: '',
    Description: '',
    Notes: '',
    PerItem: PerItem ?? false,
    ...fields,
    invoice,
    claims: voids ? invoice.claims : asked,
    total: voids ? invoiceTotal(invoice) : sum(asked),
  };
  books.creditNotes.set(note.ID, note);
  invoice.creditNotes.push(note);
  return note;
}

export function deleteCreditNote(books: Books, note: CreditNote): void {
  books.creditNotes.delete(note.ID);
  note.invoice.creditNotes = note.invoice.creditNotes.filter((other) => other !== note);
}
