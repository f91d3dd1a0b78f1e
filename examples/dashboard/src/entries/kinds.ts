import type { EntryKind, MovementFragment } from '../generated/graphql';
import { sum } from '../money';

/** The kinds of entry that make up a figure. */
export const KIND_SETS = {
  invoiced: { label: 'All that was invoiced', kinds: ['INVOICE', 'CREDIT_NOTE', 'VOID'] },
  collected: { label: 'All that was collected', kinds: ['PAYMENT', 'REFUND', 'REVERSAL'] },
} satisfies Record<string, { label: string; kinds: EntryKind[] }>;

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
