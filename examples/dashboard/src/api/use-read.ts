import type { OperationVariables, TypedDocumentNode } from '@apollo/client';
import { skipToken, useQuery } from '@apollo/client/react';
import { useEffect, useEffectEvent } from 'react';
import type { SourceRowFragment } from '../generated/graphql';
import { useSession } from '../shell/session';
import { useSettled } from '../ui/use-settled';
import { FRESH, HURRIED } from './client';
import { changes, coalesce } from './refresh';

const LATE_MS = 500;
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 30_000;

export interface Reading<Data> {
  /** While `loading`, the answer to the question before, if any. */
  data: Data | undefined;
  /** The same, but only where it answers the present question and lacks no backend. For a figure shown alone. */
  whole: Data | undefined;
  loading: boolean;
  error: unknown;
  /** The backends whose part of the answer is not whole. */
  gaps: SourceRowFragment[];
}

interface Options {
  /** Only a change to this invoice makes it read again. */
  invoice?: string;
  /** Also reads again at this interval. */
  pollMs?: number;
  /** Never makes do with a part of the answer. */
  patient?: boolean;
}

/**
 * A query that stays up to date: it is read again after each change, and for as long as a backend's part is missing.
 * With null for `variables`, nothing is read.
 */
export function useRead<Data extends object, Variables extends OperationVariables>(
  document: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables> | null,
  { invoice, pollMs, patient }: Options = {},
): Reading<Data> {
  const query = useQuery<Data, OperationVariables>(
    document,
    variables ? { ...FRESH, variables, pollInterval: pollMs } : skipToken,
  );
  const error = variables ? query.error : undefined;
  const full = variables ? query.data : undefined;

  // A backend that hangs must not hold up the others. While the whole answer is late, a hurried one stands in.
  const awaited = variables && !full && !error ? JSON.stringify(variables) : '';
  const late = useSettled(awaited, LATE_MS, '') === awaited && awaited !== '';
  const hurry = !useSession().indexed && late && !patient && variables;
  const part = useQuery<Data, OperationVariables>(
    document,
    hurry ? { ...FRESH, ...HURRIED, pollInterval: FIRST_RETRY_MS, variables } : skipToken,
  );
  const answer = full ?? (hurry ? part.data : undefined);

  const loading = awaited !== '' && !answer;
  const data = loading ? query.previousData : answer;
  const gaps = findGaps(data);

  const readAgain = useEffectEvent(async () => variables && (await query.refetch()));
  useEffect(() => {
    let shown = true;
    const refresh = coalesce(async () => shown && (await readAgain()));
    const watch = changes.subscribe((changed) => (!invoice || !changed || changed === invoice) && refresh());
    return () => {
      shown = false;
      watch.unsubscribe();
    };
  }, [invoice]);

  // Asking again does not give a backend an index.
  const incomplete = findGaps(full).some(({ code }) => code !== 'INDEX_REQUIRED');
  useEffect(() => {
    if (!incomplete) return;
    let timer: number | undefined;
    let wanted = true;
    function retryIn(ms: number): void {
      const next = (): void => void (wanted && retryIn(Math.min(ms * 2, LONGEST_RETRY_MS)));
      timer = setTimeout(() => void readAgain().then(next, next), ms);
    }
    retryIn(FIRST_RETRY_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [incomplete]);

  return { data, whole: loading || gaps.length > 0 ? undefined : data, loading, error, gaps };
}

/** Every list and report has `sources`. */
function findGaps(data: object | undefined): SourceRowFragment[] {
  const results = Object.values(data ?? {}) as ({ sources?: SourceRowFragment[] } | null)[];
  const gaps = results.flatMap((result) => result?.sources ?? []).filter(({ complete }) => !complete);
  return [...new Map(gaps.map((gap) => [gap.backend.id, gap])).values()];
}
