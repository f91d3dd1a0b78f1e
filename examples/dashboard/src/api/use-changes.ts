import { useEffect } from 'react';
import { defer, repeat, retry, switchMap, tap, timeout } from 'rxjs';
import { ChangesDocument, CursorDocument } from '../generated/graphql';
import { client, connection } from './client';
import { changes, refreshAll } from './refresh';

const RECONNECT_MS = 3000;
const CURSOR_MS = 10_000;

/**
 * Passes on each change to an invoice. `firstCursor` was taken before the first read, and a reconnection takes a
 * new one before it reads everything again, so no change falls between the two.
 */
export function useChanges(firstCursor: string | undefined): void {
  useEffect(() => {
    let attempts = 0;
    async function takeCursor(): Promise<string> {
      if (attempts++ === 0 && firstCursor) return firstCursor;
      const { data, error } = await client.query({ query: CursorDocument, fetchPolicy: 'no-cache' });
      if (!data) throw new Error('There is no cursor to subscribe from.', { cause: error });
      refreshAll();
      return data.changeCursor;
    }
    const stream = defer(takeCursor)
      .pipe(
        // A connection that has died in silence never answers.
        timeout(CURSOR_MS),
        switchMap((after) =>
          client.subscribe({ query: ChangesDocument, variables: { after }, fetchPolicy: 'no-cache' }),
        ),
        tap({ finalize: () => connection('lost') }),
        retry({ delay: RECONNECT_MS }),
        repeat({ delay: RECONNECT_MS }),
      )
      .subscribe(({ data }) => data && changes.next(data.invoiceChanged.invoiceId));
    return () => stream.unsubscribe();
  }, [firstCursor]);
}
