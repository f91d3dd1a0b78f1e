import { useRead, type Reading } from '../api/use-read';
import { AgeingDocument, type AgedTotalFragment, type AgeingQuery } from '../generated/graphql';
import { useSession } from '../shell/session';
import { useView } from '../shell/view';
import { checkDays } from '../ui/days';

export interface Ageing {
  reading: Reading<AgeingQuery>;
  /** The day in the address. Undefined for now. */
  on: string | undefined;
  errors: Record<string, string>;
  valid: boolean;
  totals: AgedTotalFragment[];
  /** The one in the address, or else the one with the most open invoices. */
  currency: string | undefined;
  total: AgedTotalFragment | undefined;
}

export const countInvoices = (buckets: { count: number }[]): number =>
  buckets.reduce((all, { count }) => all + count, 0);

/** What was owed on the day that the address names, by everyone or by some customers. */
export function useAgeing(customers?: string[]): Ageing {
  const view = useView('on', 'currency');
  const { indexed } = useSession();
  const errors = checkDays(view, ['on']);
  const valid = !errors.on;
  const on = view.on || undefined;
  const reading = useRead(AgeingDocument, valid ? { on, customers, credit: indexed } : null);
  const totals = reading.data?.agedReceivables.totals ?? [];
  const [busiest] = totals.toSorted((a, b) => countInvoices(b.buckets) - countInvoices(a.buckets));
  const currency = view.currency || busiest?.currency;
  return {
    reading,
    on,
    errors,
    valid,
    totals,
    currency,
    total: totals.find((each) => each.currency === currency),
  };
}
