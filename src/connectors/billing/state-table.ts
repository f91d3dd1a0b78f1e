import { sign } from '../../domain/decimal.js';
import type { Guard, StateTable } from '../../domain/state-table.js';

type Rule = Guard<'amountDue'>;

const notPending: Rule = ({ facts }) =>
  facts?.status === 'pending'
    ? 'A payment is reported for the invoice. Confirm it, or mark the invoice unpaid.'
    : undefined;
const notRefunded: Rule = ({ facts }) =>
  facts?.status === 'refunded' ? 'The invoice has been refunded.' : undefined;
const notUnpaid: Rule = ({ facts }) =>
  facts?.status === 'unpaid' ? 'The invoice is unpaid already.' : undefined;
const notFormalized: Rule = ({ facts }) =>
  facts?.formalized === true ? 'An official tax document has been issued for the invoice.' : undefined;
const owesMoney: Rule = ({ amountDue }) =>
  sign(amountDue.amount) > 0 ? undefined : 'Nothing is due on the invoice.';

const ERASES_PAYMENT =
  'Erases the payment, and leaves no record of it. The whole total is due again. No money is sent back.';
const NO_CUSTOMERS = "Billing's API has no call for clients. Create and change them in WISECP.";

/** Billing documents no forbidden transition and no lock on a paid invoice. These rules are the gateway's. */
export const stateTable: StateTable<'amountDue'> = {
  needs: ['amountDue'],
  creates: ['STANDARD'],
  actions: {
    UPDATE: {
      from: ['OPEN', 'PAID', 'VOID'],
      consequence:
        "Changes the invoice's details. A new fee or discount changes what the customer has to pay.",
    },
    DELETE: { from: ['OPEN', 'VOID'], guards: [notPending, notFormalized] },
    VOID: { from: ['OPEN'], guards: [notPending] },
    MARK_PAID: {
      from: ['OPEN'],
      consequence: 'Records a payment of the whole total, as if the money had come in. Nobody is charged.',
    },
    MARK_UNPAID: {
      from: ['OPEN', 'PAID', 'VOID'],
      guards: [notUnpaid, notRefunded],
      consequence: ({ status }) => {
        if (status === 'VOID') return 'Opens the cancelled invoice again, so the whole total is due.';
        return status === 'PAID'
          ? ERASES_PAYMENT
          : 'Drops the payment that was reported. The total stays due.';
      },
    },
    MARK_PENDING: {
      from: ['OPEN'],
      guards: [notPending, owesMoney],
      consequence:
        'Notes that the customer has reported a payment. The total stays due until that is confirmed.',
    },
    MARK_REFUNDED: {
      from: ['PAID'],
      guards: [notRefunded],
      consequence:
        'Records for good that the whole payment went back, and cancels the sale. Whether Billing also sends the money back depends on the installation.',
    },
    EDIT_LINES: { from: ['OPEN'], guards: [notPending, notFormalized] },
    RECORD_PAYMENT: {
      from: ['OPEN'],
      guards: [owesMoney],
      consequence: 'Records money that has already come in. It must be the whole total. Nobody is charged.',
    },
    UPDATE_PAYMENT: { from: ['PAID'] },
    REVERSE_PAYMENT: { from: ['PAID'], guards: [notRefunded], consequence: ERASES_PAYMENT },
  },
  unsupported: {
    ISSUE: 'Billing has no drafts: an invoice is open from the start.',
    REVERT_TO_DRAFT: 'Billing has no drafts.',
    REMOVE_LINE: 'Billing cannot remove a line. Set its price to zero, or move it to another invoice.',
    APPLY_DISCOUNT: 'Billing holds no discounts for a customer. A discount is set on the invoice itself.',
    APPLY_DEPOSIT: "A customer's credit balance can only be used in Billing itself.",
    CREDIT:
      'Billing has no credit notes. Give an unpaid invoice a discount or void it, and mark a paid one refunded.',
    WRITE_OFF: 'Billing cannot close an invoice as a bad debt. Void it, which cancels the sale.',
    customerCreate: NO_CUSTOMERS,
    customerUpdate: NO_CUSTOMERS,
    accountPaymentRecord:
      "Billing's API does not reach a client's credit balance. Add the money to it in WISECP.",
  },
};
