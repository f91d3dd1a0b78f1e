import { skipToken, useQuery, useReactiveVar } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { hasToken, refusal } from './api/access';
import { FRESH } from './api/client';
import { BackendsDocument, CursorDocument, ViewerDocument } from './generated/graphql';
import { Layout } from './shell/layout';
import { SessionContext } from './shell/session';
import { SignIn } from './shell/sign-in';
import { Failure, Skeleton } from './ui/states';

/** Finds out who is there, and then shows the screens or asks for a key. */
export function App(): ReactNode {
  const refused = useReactiveVar(refusal);
  const who = useQuery(ViewerDocument, FRESH);
  const viewer = who.data?.viewer;
  const mayRead = viewer?.scopes.includes('read');
  const start = useQuery(BackendsDocument, mayRead ? FRESH : skipToken);
  const cursor = useQuery(CursorDocument, mayRead ? FRESH : skipToken);
  const error = who.error ?? start.error;

  if (refused) return <SignIn problem={hasToken() ? refused : undefined} />;
  if (viewer && !mayRead)
    return (
      <SignIn problem={`The key “${viewer.name}” may not read invoices. Use one with the scope “read”.`} />
    );
  if (!viewer || !start.data || cursor.loading) {
    return (
      <main className="card doorway">
        {error ? (
          <Failure title="The dashboard could not start" error={error} onRetry={() => location.reload()} />
        ) : (
          <Skeleton label="Loading the dashboard" rows={4} />
        )}
      </main>
    );
  }
  const can = (scope: string): boolean => viewer.scopes.includes(scope);
  const { backends } = start.data;
  return (
    <SessionContext
      value={{ name: viewer.name, can, backends, indexed: backends.every(({ index }) => index) }}
    >
      <Layout changeCursor={cursor.data?.changeCursor} />
    </SessionContext>
  );
}
