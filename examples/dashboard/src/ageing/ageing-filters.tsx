import type { ReactNode } from 'react';
import { useToday } from '../shell/today';
import { ChoiceFilter, DayFilter } from '../ui/filters';
import type { Ageing } from './use-ageing';

interface Props {
  ageing: Ageing;
  /** Shows what is open in each currency. */
  withSums?: boolean;
}

export function AgeingFilters({ ageing: { totals, currency }, withSums }: Props): ReactNode {
  const today = useToday();
  return (
    <>
      {currency && (
        <ChoiceFilter
          name="currency"
          label="Currency"
          options={totals.map((each) => [
            each.currency,
            withSums ? `${each.currency} · ${each.total.formatted}` : each.currency,
          ])}
          fallback={currency}
        />
      )}
      <DayFilter name="on" label="As of" fallback={today} />
    </>
  );
}
