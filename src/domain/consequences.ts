import type { InvoiceWith, Part } from './invoice.js';
import type { CoreAction, StateTable } from './state-table.js';

const USUAL: Record<CoreAction, string> = {
  UPDATE: 'Changes the dates or the note. No payment changes.',
  DELETE: 'Removes the invoice for good. Nothing is owed on it afterwards.',
  ISSUE: 'The customer owes the total from then on.',
  REVERT_TO_DRAFT: 'The customer no longer owes the total, until the invoice is issued again.',
  VOID: 'Cancels the invoice and keeps the record. Nothing is owed on it afterwards.',
  MARK_PAID: 'Closes the invoice and records no payment. What is still due is given up.',
  MARK_UNPAID: 'Opens the invoice again. Its payments stay, and the rest is due again.',
  EDIT_LINES: 'Changes the total, and so what the customer has to pay.',
  REMOVE_LINE: "Takes the line's amount out of the total.",
  RECORD_PAYMENT: 'Records money that has already changed hands, and lowers what is due. Nobody is charged.',
  UPDATE_PAYMENT: "Changes a payment's reference. No amount changes.",
  APPLY_DISCOUNT: "Uses up some of the customer's credit, and lowers what is due by as much.",
  APPLY_DEPOSIT: 'Uses up money that the customer paid earlier, and lowers what is due by as much.',
  CREDIT:
    "Lowers what is due, tax included. What the invoice cannot take becomes the customer's credit. No money is sent back.",
  REVERSE_PAYMENT: 'Takes a payment back in the books, so its amount is due again. No money is sent back.',
  WRITE_OFF: 'Gives up what is still due, and closes the invoice. Its payments stay.',
  SEND: 'E-mails the invoice to the customer, which cannot be taken back. No amount changes.',
};

const UNSTATED = 'The provider does not say what this does to money.';

/** What an action does to money. The invoice must hold `status` and the table's `needs`. */
export function describeConsequence(
  table: StateTable,
  action: string,
  invoice: InvoiceWith<'status'>,
): string {
  const own = table.actions[action]?.consequence;
  const text = typeof own === 'function' ? own(invoice as InvoiceWith<Part>) : own;
  return text ?? (USUAL as Partial<Record<string, string>>)[action] ?? UNSTATED;
}
