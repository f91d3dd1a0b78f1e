import { to } from '../shell/view';
import { addDays } from '../ui/days';

interface Age {
  label: string;
  fromDays?: number;
  toDays?: number;
}

export type AgeName = '' | 'overdue' | (typeof BUCKETS)[number];

/** The gateway's usual buckets, in its order. */
export const BUCKETS = ['current', 'days1', 'days31', 'days61', 'days91'] as const;

export const AGES: Record<AgeName, Age> = {
  '': { label: 'Any age' },
  overdue: { label: 'Overdue', fromDays: 1 },
  current: { label: 'Not overdue', toDays: 0 },
  days1: { label: '1–30 days', fromDays: 1, toDays: 30 },
  days31: { label: '31–60 days', fromDays: 31, toDays: 60 },
  days61: { label: '61–90 days', fromDays: 61, toDays: 90 },
  days91: { label: 'Over 90 days', fromDays: 91 },
};

export interface AgedScope {
  currency: string;
  on: string | undefined;
  today: string;
  indexed: boolean;
}

/** Leads to the invoices of an age. Without an index, the list of invoices by due date comes nearest. */
export function toAged(age: AgeName, { currency, on, today, indexed }: AgedScope): string {
  if (indexed || on) return to('/open-invoices', { currency, on, age });
  const { fromDays, toDays } = AGES[age];
  return to('/invoices', {
    currency,
    status: 'OPEN',
    dueFrom: toDays === undefined ? '' : addDays(today, -toDays),
    dueTo: fromDays === undefined ? '' : addDays(today, -fromDays),
  });
}
