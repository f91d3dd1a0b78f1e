import type { ReactNode } from 'react';
import { useShow, useView } from '../shell/view';
import { ChoiceFilter } from '../ui/filters';
import { usePage } from '../ui/pager';
import { Empty } from '../ui/states';
import type { Column } from '../ui/table';

// The gateway gives entries by day alone, so the browser sorts by amount, and only a list that it has whole.

const MAX_SORTED = 250;
const BY_AMOUNT = 'AMOUNT_DESC';

interface Order {
  byAmount: boolean;
  /** The variables that read the rows. */
  page: ReturnType<typeof usePage>;
  sorts: Record<'day' | 'amount', Column<unknown>['sort']>;
}

export function useEntryOrder(days: 'ascending' | 'descending'): Order {
  const byAmount = useView('sort').sort === BY_AMOUNT;
  const page = usePage();
  const show = useShow();
  return {
    byAmount,
    page: byAmount ? { first: MAX_SORTED, after: undefined } : page,
    sorts: {
      day: { order: byAmount ? undefined : days, choose: () => show({ sort: '' }) },
      amount: { order: byAmount ? 'descending' : undefined, choose: () => show({ sort: BY_AMOUNT }) },
    },
  };
}

export function OrderFilter({ byDay }: { byDay: string }): ReactNode {
  return (
    <ChoiceFilter
      name="sort"
      label="Order"
      options={[
        ['', byDay],
        [BY_AMOUNT, 'Largest first'],
      ]}
    />
  );
}

export function TooManyToSort(): ReactNode {
  return (
    <Empty title="Too many entries to sort by amount">
      Choose a shorter period, with at most {MAX_SORTED} entries.
    </Empty>
  );
}
