import { makeVar } from '@apollo/client';
import { useQuery, useReactiveVar } from '@apollo/client/react';
import { useEffect, useRef } from 'react';
import { FRESH, HURRIED } from '../api/client';
import { refreshAll } from '../api/refresh';
import { TodayDocument } from '../generated/graphql';

const POLL_MS = 15_000;

// Until the gateway has answered, the browser's day stands in. Swedish dates are written as YYYY-MM-DD.
const today = makeVar(new Date().toLocaleDateString('sv'));

/** The latest day that any backend has reached. */
export const useToday = (): string => useReactiveVar(today);

/** At a backend's midnight its invoices age, though none of them changes. */
export function useWatchOverMidnight(): void {
  const { data } = useQuery(TodayDocument, { ...FRESH, ...HURRIED, pollInterval: POLL_MS });
  const known = useRef(new Map<string, string>());
  useEffect(() => {
    const days = known.current;
    const answers = (data?.backends ?? []).flatMap(({ id, today: day }) => (day ? { id, day } : []));
    const turned = answers.some(({ id, day }) => (days.get(id) ?? day) !== day);
    for (const { id, day } of answers) days.set(id, day);
    today([...days.values()].sort().at(-1) ?? today());
    if (turned) refreshAll();
  }, [data]);
}
