import { useQuery } from '@apollo/client/react';
import { useEffect, useRef, type ReactNode } from 'react';
import { FRESH } from '../api/client';
import { refreshAll } from '../api/refresh';
import { useRead } from '../api/use-read';
import { HealthDocument, ProbeDocument } from '../generated/graphql';
import { Notice } from '../ui/states';

// Asking for health costs the gateway no call to a backend.
const HEALTH_POLL_MS = 3000;

/** Names each backend that does not answer, and has the screen read again when that changes. */
export function BackendBanner(): ReactNode {
  const { data, previousData } = useQuery(HealthDocument, { ...FRESH, pollInterval: HEALTH_POLL_MS });
  const backends = (data ?? previousData)?.backends;
  const failing = (backends ?? []).filter(
    ({ health }) => health?.status === 'DOWN' || health?.status === 'DEGRADED',
  );
  const ids = failing.map(({ id }) => id);
  useRead(ProbeDocument, ids.length > 0 ? { backends: ids } : null, { patient: true });

  const state = backends && JSON.stringify(ids);
  const lastState = useRef(state);
  useEffect(() => {
    if (lastState.current && lastState.current !== state) refreshAll();
    lastState.current = state;
  }, [state]);

  if (failing.length === 0) return null;
  return (
    <Notice
      tone="bad"
      actions={
        <button className="button" onClick={refreshAll}>
          Check again
        </button>
      }
    >
      {failing.map(({ id, health }) => (
        <p key={id}>
          <strong>{id} is down.</strong> Its figures may be missing or out of date.
          <small>{health?.message}</small>
        </p>
      ))}
    </Notice>
  );
}
