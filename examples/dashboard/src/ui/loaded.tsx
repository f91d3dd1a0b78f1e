import { createContext, use, type ReactNode } from 'react';
import { messageOf } from '../api/errors';
import { refreshAll } from '../api/refresh';
import type { Reading } from '../api/use-read';
import { Empty, Failure, Notice, Skeleton } from './states';

interface Props<Data> {
  reading: Reading<Data>;
  /** What is read, to follow "Loading": "invoices". */
  what: string;
  children: (data: Data) => ReactNode;
}

const Incomplete = createContext(false);

/** Shows an answer with all that it lacks, or else that it is on its way, or why there is none. */
export function Loaded<Data>({ reading, what, children }: Props<Data>): ReactNode {
  const { data, error, loading, gaps } = reading;
  if (!data && error) return <Failure title={`Could not load ${what}`} error={error} onRetry={refreshAll} />;
  if (!data) return loading && <Skeleton label={`Loading ${what}`} rows={6} />;
  return (
    <div className="loaded" aria-busy={loading}>
      {gaps.length > 0 && (
        <details className="gaps">
          <summary>Incomplete: {gaps.map(({ backend }) => backend.id).join(', ')}</summary>
          {gaps.map(({ backend, message }) => (
            <p key={backend.id}>
              <strong>{backend.id}:</strong> {message}
            </p>
          ))}
        </details>
      )}
      {error !== undefined && <Notice tone="warn">Some values could not be read. {messageOf(error)}</Notice>}
      <Incomplete value={gaps.length > 0}>{children(data)}</Incomplete>
    </div>
  );
}

/** Stands in for the rows of a `Loaded` answer. It says that there are none only where the answer is whole. */
export function NoRows(props: Parameters<typeof Empty>[0]): ReactNode {
  if (!use(Incomplete)) return <Empty {...props} />;
  return <Empty title="Not known">A backend’s part is missing, and the others have nothing to show.</Empty>;
}
