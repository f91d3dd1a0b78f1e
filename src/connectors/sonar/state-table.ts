import { compare, sign, sum } from '../../domain/decimal.js';
import type { ActionRule, Guard, StateTable } from '../../domain/state-table.js';
import { MANUAL_METHODS, type Settings } from './settings.js';

type Needs = 'payments' | 'amountCredited' | 'amountDue';

export function isManual(method: string | null): boolean {
  return MANUAL_METHODS.some((manual) => manual === method);
}

export const ONLY_MANUAL = 'Sonar changes the reference only of a cash, check, wire or other manual payment.';

const hasManualPayment: Guard<Needs> = ({ payments }) => {
  if (payments.length === 0) return 'The invoice has no payment.';
  return payments.some(({ method }) => isManual(method)) ? undefined : ONLY_MANUAL;
};

const hasCredit: Guard<Needs> = ({ payments, amountCredited, writtenOff }) =>
  payments.length > 0 || writtenOff !== undefined || sign(amountCredited.amount) !== 0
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

const hasPayment: Guard<Needs> = ({ payments }) =>
  payments.length > 0 ? undefined : 'The invoice has no payment.';

const canBeCredited: Guard<Needs> = ({ facts, payments, amountCredited, amountDue, writtenOff }) => {
  const parts = [amountDue, amountCredited, ...payments.map(({ amount }) => amount)];
  const total = sum([...parts.map(({ amount }) => amount), writtenOff?.amount ?? '0']);
  if (compare(String(facts?.credited ?? amountCredited.amount), total) >= 0)
    return 'Nothing is left to credit on this invoice.';
  // A repeat under another key would give a credit twice that Sonar did not apply.
  return facts?.unapplied && sign(amountDue.amount) > 0
    ? `Discount ${String(facts.unapplied)} was made for this invoice, and is not wholly applied. Apply it first.`
    : undefined;
};

const ACTIONS: StateTable<Needs>['actions'] = {
  // Sonar also refuses to delete what its billing run made, but no field tells which invoices those are.
  DELETE: {
    from: ['OPEN', 'PAID'],
    guards: [canChange],
    consequence:
      "Removes the invoice, but the customer still owes its charges. They go back to the customer's account, as do its payments and credits.",
  },
  VOID: {
    from: ['OPEN', 'PAID'],
    guards: [canChange],
    consequence:
      "Cancels the invoice's charges for good. Its payments and credits go back to the customer's account. No money is sent back.",
  },
  RECORD_PAYMENT: { from: ['OPEN'] },
  UPDATE_PAYMENT: { from: ['OPEN', 'PAID'], guards: [hasManualPayment] },
  REVERSE_PAYMENT: {
    from: ['OPEN', 'PAID'],
    guards: [hasPayment],
    consequence:
      'Takes a payment back in the books, so its amount is due again. No money is sent back, and Sonar can no longer refund that payment.',
  },
  APPLY_DISCOUNT: { from: ['OPEN'] },
  APPLY_DEPOSIT: { from: ['OPEN'] },
  // Not on a void invoice: its credits are what cancels it, and without them it would be owed again.
  REVERSE_CREDIT: {
    from: ['OPEN', 'PAID'],
    guards: [hasCredit],
    consequence:
      "Moves a payment or a credit back to the customer's account, so its amount is due on this invoice again.",
  },
  FREEZE: {
    from: ['OPEN', 'PAID'],
    guards: [isNotFrozen],
    consequence: 'Locks the invoice, so that it cannot be voided, deleted or credited. No amount changes.',
  },
  UNFREEZE: {
    from: ['OPEN', 'PAID', 'VOID'],
    guards: [isFrozen],
    consequence: 'Unlocks the invoice. No amount changes.',
  },
  LINK: {
    from: ['OPEN', 'PAID'],
    guards: [isNoChild],
    consequence:
      "Shows another invoice's balance with this one's, for good. What is owed in all stays the same.",
  },
};

const WRITE_OFF: ActionRule<Needs> = {
  from: ['OPEN'],
  guards: [canChange],
  consequence:
    'Gives up what is still due by a credit with no tax, so the invoice counts as paid. Its payments stay.',
};

export function createStateTable({ creditServiceIds, writeOffServiceId }: Settings): StateTable<Needs> {
  return {
    needs: ['payments', 'amountCredited', 'amountDue'],
    creates: ['STANDARD'],
    actions: {
      ...ACTIONS,
      ...(creditServiceIds.length > 0 && {
        CREDIT: { from: ['OPEN', 'PAID'], guards: [canChange, canBeCredited] },
      }),
      ...(writeOffServiceId !== undefined && { WRITE_OFF }),
    },
    unsupported: {
      ISSUE: NO_DRAFTS,
      REVERT_TO_DRAFT: NO_DRAFTS,
      UPDATE: NO_EDITS,
      EDIT_LINES: NO_EDITS,
      REMOVE_LINE: NO_EDITS,
      MARK_PAID: BY_BALANCE,
      MARK_UNPAID: BY_BALANCE,
      CREDIT:
        "Sonar credits through a service. Make credit adjustments in Sonar, and name them in the backend's creditServiceIds.",
      WRITE_OFF:
        "Sonar writes off through a service. Make an untaxed credit adjustment in Sonar, and name it in the backend's writeOffServiceId.",
    },
  };
}
