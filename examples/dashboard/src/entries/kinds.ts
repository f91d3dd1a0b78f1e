import type { EntryKind, MovementFragment } from '../generated/graphql';
import { isZero, sum } from '../money';

/** The kinds of entry that make up a figure. */
export const KIND_SETS = {
  // Applied credit sums to zero, but for what two invoices would both count: a deposit, say, and its final invoice.
  invoiced: { label: 'All invoiced', kinds: ['INVOICE', 'CREDIT_NOTE', 'VOID', 'APPLICATION'] },
  collected: { label: 'All collected', kinds: ['PAYMENT', 'REFUND', 'REVERSAL'] },
} satisfies Record<string, { label: string; kinds: EntryKind[] }>;

/** A set's kinds, without applied credit where that cancels out in each currency and would only be clutter. */
export function listKinds(
  set: keyof typeof KIND_SETS,
  totals: { movements: MovementFragment[] }[],
): EntryKind[] {
  const cancelsOut = totals.every(({ movements }) => isZero(addMovements(movements, ['APPLICATION']).amount));
  return KIND_SETS[set].kinds.filter((kind) => kind !== 'APPLICATION' || !cancelsOut);
}

/** With no `kinds`, all of them. */
export function addMovements(
  movements: MovementFragment[],
  kinds: EntryKind[] | undefined,
): { amount: string; count: number } {
  const chosen = movements.filter(({ kind }) => kinds?.includes(kind) ?? true);
  return {
    amount: sum(chosen.map(({ amount }) => amount.amount)),
    count: chosen.reduce((all, { count }) => all + count, 0),
  };
}
