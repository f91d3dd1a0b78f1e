import { sign } from '../../domain/decimal.js';
import type { Guard, StateTable } from '../../domain/state-table.js';
import { factsOf } from './mappers/facts.js';
import { KINDS } from './mappers/invoice.js';
import type { Settings } from './settings.js';

// Dolibarr's API guards little: it drafts a paid invoice, pays a draft, and turns an unpaid deposit into credit.

type Needs = 'lines' | 'amountDue';
type Rule = Guard<Needs>;

const hasLines: Rule = ({ lines }) => (lines.length > 0 ? undefined : 'The invoice has no lines.');

const isUntouched: Rule = (invoice) => {
  const { hasPayments, hasCredits } = factsOf(invoice);
  if (hasPayments) return 'The invoice has payments.';
  return hasCredits ? 'A credit note or deposit has been used on the invoice.' : undefined;
};

const isNotInAccounts: Rule = (invoice) =>
  factsOf(invoice).isInAccounts
    ? 'Its lines are bound to ledger accounts, so it may be in the books. Correct it with a credit note.'
    : undefined;

const holdsNoCreditLine: Rule = ({ lines }) =>
  lines.some(({ creditKey }) => creditKey)
    ? "One of its lines uses the customer's credit, which would be lost. Revert it to a draft and remove that line first."
    : undefined;

const wasNeverIssued: Rule = ({ number }) =>
  number?.startsWith('(PROV')
    ? undefined
    : 'The invoice has a number, and deleting it could leave a gap. Issue it and void it instead.';

const hasPayments: Rule = (invoice) =>
  factsOf(invoice).hasPayments ? undefined : 'The invoice has no payments.';

const hasAmountDue: Rule = ({ kind, amountDue }) =>
  sign(amountDue.amount) === (kind === 'CREDIT_NOTE' ? -1 : 1) ? undefined : 'Nothing is due on the invoice.';

const takesCredit: Rule = ({ kind }) =>
  kind === 'CREDIT_NOTE' || kind === 'DEPOSIT'
    ? 'Credit cannot be used on a credit note or a deposit invoice.'
    : undefined;

const canReopen: Rule = (invoice) => {
  const { closeCode, remainder, hasPayments } = factsOf(invoice);
  if (closeCode === 'replaced') return 'Another invoice has replaced this one.';
  const mayBeCredit =
    invoice.status === 'PAID' && (sign(remainder) < 0 || (invoice.kind === 'DEPOSIT' && hasPayments));
  return mayBeCredit
    ? "Its amount may have become the customer's credit, and would then count twice."
    : undefined;
};

const isBooked: Rule = ({ kind }) =>
  kind === 'CREDIT_NOTE' || kind === 'PROFORMA' ? 'A credit note or a pro forma is no debt.' : undefined;

const isNoDeposit: Rule = ({ kind }) =>
  kind === 'DEPOSIT'
    ? "A deposit invoice becomes the customer's credit once it is paid. Void an unpaid one."
    : undefined;

const hasMoneyIn: Rule = (invoice) =>
  sign(factsOf(invoice).bookedPaid) > 0 ? undefined : 'The invoice has no payment to take back.';

const yieldsCredit: Rule = (invoice) => {
  const { remainder, hasPayments, rate } = factsOf(invoice);
  if (invoice.kind === 'DEPOSIT') {
    return hasPayments &&
      sign(invoice.amountDue.amount) <= 0 &&
      (invoice.status === 'OPEN' || sign(remainder) <= 0)
      ? undefined
      : 'A deposit becomes credit only once it is paid in full.';
  }
  if (invoice.status !== 'OPEN') return 'The invoice is closed.';
  if (invoice.kind === 'CREDIT_NOTE') {
    if (hasPayments) return 'Some of it has been refunded, and Dolibarr would credit all of it.';
    return sign(remainder) < 0 ? undefined : 'The credit note is for nothing.';
  }
  return invoice.kind === 'STANDARD' && hasPayments && rate === null && sign(remainder) < 0
    ? undefined
    : "Only a credit note, a paid deposit, or an overpayment in the company's currency can become credit.";
};

const TABLE: StateTable<Needs> = {
  needs: ['lines', 'amountDue'],
  creates: KINDS,
  actions: {
    UPDATE: { from: ['DRAFT', 'OPEN'] },
    DELETE: { from: ['DRAFT'], guards: [isUntouched, wasNeverIssued] },
    ISSUE: { from: ['DRAFT'], guards: [hasLines] },
    REVERT_TO_DRAFT: { from: ['OPEN'], guards: [isUntouched, isNotInAccounts] },
    VOID: { from: ['OPEN'], guards: [isUntouched, holdsNoCreditLine] },
    MARK_PAID: { from: ['OPEN'] },
    MARK_UNPAID: { from: ['PAID', 'UNCOLLECTIBLE', 'VOID'], guards: [canReopen] },
    EDIT_LINES: { from: ['DRAFT'] },
    REMOVE_LINE: { from: ['DRAFT'], guards: [hasLines] },
    RECORD_PAYMENT: { from: ['OPEN'], guards: [hasAmountDue] },
    UPDATE_PAYMENT: { from: ['OPEN', 'PAID', 'UNCOLLECTIBLE'], guards: [hasPayments] },
    APPLY_DISCOUNT: { from: ['DRAFT', 'OPEN'], guards: [takesCredit, hasAmountDue] },
    APPLY_DEPOSIT: { from: ['DRAFT', 'OPEN'], guards: [takesCredit, hasAmountDue] },
    CREDIT: { from: ['OPEN', 'PAID'], guards: [isBooked, isNoDeposit] },
    REVERSE_PAYMENT: {
      from: ['OPEN', 'PAID', 'UNCOLLECTIBLE'],
      guards: [hasMoneyIn, canReopen],
      consequence:
        'Books a negative payment, also in the bank account. The invoice opens again, and all that is unpaid is due. No money is sent back.',
    },
    WRITE_OFF: {
      from: ['OPEN'],
      guards: [isBooked, hasAmountDue],
      consequence:
        'Closes the invoice as a bad debt, and gives up what is still due. Its payments and its VAT stay.',
    },
    MAKE_CREDIT_AVAILABLE: {
      from: ['OPEN', 'PAID'],
      guards: [yieldsCredit],
      consequence:
        "Closes it, and turns its amount or its excess into the customer's credit. No money is sent back.",
    },
    EDIT_CONTACTS: {
      from: ['DRAFT', 'OPEN', 'PAID', 'UNCOLLECTIBLE', 'VOID'],
      consequence: 'Changes who is named on the invoice. No amount changes.',
    },
  },
  unsupported: {
    accountPaymentRecord:
      'Dolibarr books every payment on an invoice. Make a deposit invoice for the amount, and record the payment on that.',
  },
};

export function createStateTable({ allowRedraft }: Settings): StateTable<Needs> {
  if (allowRedraft) return TABLE;
  return {
    ...TABLE,
    actions: Object.fromEntries(Object.entries(TABLE.actions).filter(([name]) => name !== 'REVERT_TO_DRAFT')),
    unsupported: {
      ...TABLE.unsupported,
      REVERT_TO_DRAFT: 'This backend has "allowRedraft: false". Correct the invoice with a credit note.',
    },
  };
}
