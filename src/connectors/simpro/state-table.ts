import type { StateTable } from '../../domain/state-table.js';
import type { InputSupport } from '../input-support.js';
import { KINDS } from './mappers/invoice.js';
import { factsOf } from './mappers/standing.js';
import type { Settings } from './settings.js';

const BILLS_JOBS =
  'A Simpro invoice bills work on a job. Change what a draft claims of the job, or delete it and create another.';
const FOLLOWS_BALANCE = 'In Simpro, only payments and credit notes decide whether an invoice is paid.';

/** What Simpro's API lets one do to an approved invoice is not documented, so this keeps to the web app's rules. */
const stateTable: StateTable = {
  needs: [],
  creates: KINDS,
  actions: {
    UPDATE: {
      from: ['DRAFT', 'OPEN', 'PAID'],
      consequence: ({ status }) =>
        status === 'DRAFT'
          ? 'Changes the dates, the texts or what the draft claims. No payment changes.'
          : undefined,
    },
    DELETE: { from: ['DRAFT'] },
    ISSUE: {
      from: ['DRAFT'],
      guards: [
        ({ kind }) =>
          kind === 'CLAIM_REQUEST'
            ? 'A request for claim is only a proposal. Convert it to a deposit or a progress claim first.'
            : undefined,
      ],
    },
    VOID: {
      from: ['OPEN', 'PAID'],
      consequence:
        "Cancels the invoice with a credit note, so its work can be billed again. What was paid stays as the customer's credit, and no money is sent back.",
    },
    CREDIT: {
      from: ['OPEN', 'PAID'],
      guards: [
        (invoice) =>
          factsOf(invoice).isRetainage
            ? 'A retainage claim has no cost centres to credit. Void it, and raise another for the right amount.'
            : undefined,
      ],
      consequence:
        "Lowers what is due, tax included. Credit beyond that takes the invoice's balance below zero. No money is sent back.",
    },
    RECORD_PAYMENT: { from: ['OPEN'] },
  },
  unsupported: {
    EDIT_LINES: BILLS_JOBS,
    REMOVE_LINE: BILLS_JOBS,
    MARK_PAID: FOLLOWS_BALANCE,
    MARK_UNPAID: FOLLOWS_BALANCE,
    REVERT_TO_DRAFT: 'An approved Simpro invoice is voided and raised again.',
    UPDATE_PAYMENT: 'Simpro advises against editing a recorded payment.',
    REVERSE_PAYMENT:
      'Simpro can only delete a payment, and advises against it. Delete it in Simpro, or ask whoever runs the gateway to set allowPaymentDeletion.',
    WRITE_OFF:
      'Simpro has no write-off. Credit what is due, and book it as bad debt in your accounting package.',
    accountPaymentRecord:
      'A Simpro payment always belongs to an invoice. Raise a deposit invoice, and pay that.',
    APPLY_DISCOUNT: "In Simpro a discount is part of an item's price on the job.",
    APPLY_DEPOSIT: 'In Simpro a deposit uses up part of the job, and later invoices claim only the rest.',
  },
};

export function createStateTable({ allowPaymentDeletion }: Settings): StateTable {
  if (!allowPaymentDeletion) return stateTable;
  const { REVERSE_PAYMENT: _, ...unsupported } = stateTable.unsupported ?? {};
  const REVERSE_PAYMENT = {
    from: ['OPEN', 'PAID', 'VOID'],
    consequence:
      'Erases the payment from every invoice that it covers, as if it had never been entered, so past balances change too. A copy in your accounting package stays. No money is sent back.',
  } as const;
  return { ...stateTable, actions: { ...stateTable.actions, REVERSE_PAYMENT }, unsupported };
}

export const inputs: InputSupport = {
  'InvoiceCreateInput.purchaseOrder': true,
  'InvoiceLineInput.discountPercent': true,
  'CustomerCreateInput.address': true,
  'CustomerCreateInput.taxId': true,
  'CustomerCreateInput.registrationId': true,
  'PaymentReverseInput.reversedOn': { refused: 'Simpro deletes the payment, so the reversal has no day.' },
  'PaymentReverseInput.reason': 'inOperation',
};
