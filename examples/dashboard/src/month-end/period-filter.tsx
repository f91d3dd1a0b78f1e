import type { ReactNode } from 'react';
import { useToday } from '../shell/today';
import { useShow } from '../shell/view';
import { monthRange } from '../ui/days';
import { Select } from '../ui/fields';
import { formatMonth } from '../words';

type Days = Record<'from' | 'to', string>;

/** Sets the first and the last day at once, to a month or a year. */
export function PeriodFilter({ days }: { days: Days }): ReactNode {
  const show = useShow();
  const periods = listPeriods(useToday());
  const chosen = periods.find(({ from, to }) => from === days.from && to === days.to);
  return (
    <Select
      name="period"
      label="Period"
      wide
      options={[
        ...(chosen ? [] : [['', 'Other days'] as const]),
        ...periods.map(({ name }) => [name, name] as const),
      ]}
      value={chosen?.name ?? ''}
      onChange={({ target }) => {
        const period = periods.find(({ name }) => name === target.value);
        if (period) show({ from: period.from, to: period.to });
      }}
    />
  );
}

/** The last 24 months, and then the years that they fall in. One that is not over ends today. */
function listPeriods(today: string): (Days & { name: string })[] {
  const months = Array.from({ length: 24 }, (_, back) => monthRange(today, -back));
  const years = [...new Set(months.map(({ from }) => from.slice(0, 4)))];
  return [
    ...months.map((month) => ({ ...month, name: formatMonth(month.from) })),
    ...years.map((year) => ({ from: `${year}-01-01`, to: `${year}-12-31`, name: `The year ${year}` })),
  ].map((period) => (period.to > today ? { ...period, to: today, name: `${period.name} so far` } : period));
}
