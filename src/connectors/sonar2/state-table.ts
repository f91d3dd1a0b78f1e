import { add, compare, sign } from '../../domain/decimal.js';
import type { ActionRule, Guard, StateTable } from '../../domain/state-table.js';
import type { InputSupport } from '../input-support.js';
import { MANUAL_METHODS, type Settings } from './settings.js';

type Needs = 'payments' | 'amountCredited' | 'totals';

export const ONLY_MANUAL = 'Sonar changes the reference only of a payment that went through no processor.';

export function isManual(method: string | null): boolean {
  return MANUAL_METHODS.some((manual) => manual === method);
}

const canChange: Guard<Needs> = ({ facts }) =>
  facts?.frozen ? 'The invoice is frozen. Unfreeze it first.' : undefined;

const hasPayment: Guard<Needs> = ({ payments }) =>
  payments.length > 0 ? undefined : 'The invoice has no payment.';

const hasManualPayment: Guard<Needs> = ({ payments }) =>
  payments.some(({ method }) => isManual(method)) ? undefined : ONLY_MANUAL;

const hasCredit: Guard<Needs> = ({ payments, amountCredited, writtenOff }) =>
  payments.length > 0 || writtenOff !== undefined || sign(amountCredited.amount) !== 0
    ? undefined
    : 'Nothing has been applied to the invoice.';

const hasRestToCredit: Guard<Needs> = ({ totals, amountCredited, writtenOff }) =>
  compare(add(amountCredited.amount, writtenOff?.amount ?? '0'), totals.total.amount) < 0
    ? undefined
    : 'Nothing is left to credit on this invoice.';

const OPEN: ActionRule<Needs> = { from: ['OPEN'], guards: [canChange] };
const LIVE: ActionRule<Needs> = { from: ['OPEN', 'PAID'], guards: [canChange] };

const ACTIONS: StateTable<Needs>['actions'] = {
  UPDATE: { ...LIVE, consequence: 'Changes the note. No amount changes.' },
  DELETE: {
    ...LIVE,
    consequence:
      "Removes the invoice, but the customer still owes its charges. They go back to the customer's account, as do its payments and credits.",
  },
  VOID: {
    ...LIVE,
    consequence:
      "Cancels the invoice's charges for good. Its payments and credits go back to the customer's account. No money is sent back.",
  },
  SEND: { from: LIVE.from },
  RECORD_PAYMENT: OPEN,
  UPDATE_PAYMENT: { from: LIVE.from, guards: [hasPayment, hasManualPayment] },
  REVERSE_PAYMENT: { from: LIVE.from, guards: [canChange, hasPayment] },
  APPLY_FUNDS: {
    ...OPEN,
    consequence:
      "Uses the customer's unapplied payments and credit, as Sonar chooses, and lowers what is due by as much.",
  },
  VOID_CREDIT: {
    from: LIVE.from,
    guards: [canChange, hasCredit],
    consequence:
      "Moves a payment or a credit back to the customer's account, so its amount is due on this invoice again.",
  },
  SET_FROZEN: {
    from: LIVE.from,
    consequence: 'Locks the invoice against changes and payments, or unlocks it. No amount changes.',
  },
};

const WRITE_OFF: ActionRule<Needs> = {
  ...OPEN,
  consequence:
    'Gives up what is still due by a credit with no tax, so the invoice counts as paid. Its payments stay.',
};

const NO_DRAFTS = 'Sonar has no drafts: an invoice is issued when it is made.';
const NO_EDITS = "Sonar cannot change an invoice's lines. Void it and make a new one.";
const BY_BALANCE = "A Sonar invoice's status follows its balance. Record a payment, or void a credit.";
const NO_CHOICE =
  "Sonar chooses by itself which of the customer's funds an invoice takes. Use invoiceApplyFunds.";

export function createStateTable({ creditServiceIds, writeOffServiceId }: Settings): StateTable<Needs> {
  return {
    needs: ['payments', 'amountCredited', 'totals'],
    creates: ['STANDARD'],
    actions: {
      ...ACTIONS,
      ...(creditServiceIds.length > 0 && { CREDIT: { ...LIVE, guards: [canChange, hasRestToCredit] } }),
      ...(writeOffServiceId !== undefined && { WRITE_OFF }),
    },
    unsupported: {
      ISSUE: NO_DRAFTS,
      REVERT_TO_DRAFT: NO_DRAFTS,
      EDIT_LINES: NO_EDITS,
      REMOVE_LINE: NO_EDITS,
      MARK_PAID: BY_BALANCE,
      MARK_UNPAID: BY_BALANCE,
      APPLY_DISCOUNT: NO_CHOICE,
      APPLY_DEPOSIT: NO_CHOICE,
      CREDIT:
        "Sonar credits through a service. Make credit adjustments in Sonar, and name them in the backend's creditServiceIds.",
      WRITE_OFF:
        "Sonar writes off through a service. Make an untaxed credit adjustment in Sonar, and name it in the backend's writeOffServiceId.",
    },
  };
}

const NO_NUMBERS = {
  refused: 'A Sonar account has no tax or registration number. Use a custom field in Sonar.',
};
const FIXED_DATES = { refused: "Sonar cannot change an invoice's dates. Void it and make a new one." };

export const inputs: InputSupport = {
  'InvoiceCreateInput.purchaseOrder': 'inNote',
  'InvoiceLineInput.discountPercent': 'inPrice',
  'InvoiceUpdateInput.issuedOn': FIXED_DATES,
  'InvoiceUpdateInput.dueOn': FIXED_DATES,
  'CreditNoteCreateInput.issuedOn': { refused: 'Sonar dates a credit on the day that it is made.' },
  'PaymentReverseInput.reversedOn': { refused: 'Sonar dates a reversal on the day that it is made.' },
  'CustomerCreateInput.address': true,
  'CustomerCreateInput.taxId': NO_NUMBERS,
  'CustomerCreateInput.registrationId': NO_NUMBERS,
};
