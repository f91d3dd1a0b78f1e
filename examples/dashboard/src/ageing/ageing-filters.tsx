import type { ReactNode } from 'react';
import { useToday } from '../shell/today';
import { ChoiceFilter, DayFilter } from '../ui/filters';
import type { Ageing } from './use-ageing';

export function AgeingFilters({ ageing: { totals, currency } }: { ageing: Ageing }): ReactNode {
  const today = useToday();
  return (
    <>
      {currency && (
        <ChoiceFilter
          name="currency"
          label="Currency"
          options={totals.map((each) => [each.currency, `${each.currency} · ${each.total.formatted}`])}
          fallback={currency}
        />
      )}
      <DayFilter name="on" label="As of" fallback={today} />
    </>
  );
}
