import { sign } from '../../domain/decimal.js';
import type { Guard, StateTable } from '../../domain/state-table.js';
import { MANUAL_METHODS } from './settings.js';

type Needs = 'payments' | 'amountCredited';

export function isManual(method: string | null): boolean {
  return MANUAL_METHODS.some((manual) => manual === method);
}

export const ONLY_MANUAL = 'Sonar changes the reference only of a cash, check, wire or other manual payment.';

const hasManualPayment: Guard<Needs> = ({ payments }) => {
  if (payments.length === 0) return 'The invoice has no payment.';
  return payments.some(({ method }) => isManual(method)) ? undefined : ONLY_MANUAL;
};

const hasCredit: Guard<Needs> = ({ payments, amountCredited }) =>
  payments.length > 0 || sign(amountCredited.amount) !== 0
    ? undefined
    : 'Nothing has been applied to the invoice.';

const isFrozen: Guard<Needs> = ({ facts }) => (facts?.frozen ? undefined : 'The invoice is not frozen.');
const isNotFrozen: Guard<Needs> = ({ facts }) =>
  facts?.frozen ? 'The invoice is frozen already.' : undefined;

const canChange: Guard<Needs> = ({ facts }) =>
  facts?.frozen ? 'The invoice is frozen. Unfreeze it first.' : undefined;

const isNoChild: Guard<Needs> = ({ facts }) =>
  facts?.master ? 'The invoice is linked to a master itself, so it can have no children.' : undefined;

const NO_DRAFTS = 'Sonar has no drafts: an invoice is issued when it is made.';
const NO_EDITS = 'Sonar cannot change an invoice. Void it and make a new one.';
const BY_BALANCE = "A Sonar invoice's status follows its balance. Record a payment, or reverse a credit.";

export const stateTable: StateTable<Needs> = {
  needs: ['payments', 'amountCredited'],
  creates: ['STANDARD'],
  actions: {
    // Sonar also refuses to delete what its billing run made, but no field tells which invoices those are.
    DELETE: { from: ['OPEN', 'PAID'], guards: [canChange] },
    VOID: { from: ['OPEN', 'PAID'], guards: [canChange] },
    RECORD_PAYMENT: { from: ['OPEN'] },
    UPDATE_PAYMENT: { from: ['OPEN', 'PAID'], guards: [hasManualPayment] },
    APPLY_DISCOUNT: { from: ['OPEN'] },
    APPLY_DEPOSIT: { from: ['OPEN'] },
    // Not on a void invoice: its credits are what cancels it, and without them it would be owed again.
    REVERSE_CREDIT: { from: ['OPEN', 'PAID'], guards: [hasCredit] },
    FREEZE: { from: ['OPEN', 'PAID'], guards: [isNotFrozen] },
    UNFREEZE: { from: ['OPEN', 'PAID', 'VOID'], guards: [isFrozen] },
    LINK: { from: ['OPEN', 'PAID'], guards: [isNoChild] },
  },
  unsupported: {
    ISSUE: NO_DRAFTS,
    REVERT_TO_DRAFT: NO_DRAFTS,
    UPDATE: NO_EDITS,
    EDIT_LINES: NO_EDITS,
    REMOVE_LINE: NO_EDITS,
    MARK_PAID: BY_BALANCE,
    MARK_UNPAID: BY_BALANCE,
  },
};
