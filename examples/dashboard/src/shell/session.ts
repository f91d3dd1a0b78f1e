import { createContext, use } from 'react';
import type { BackendFragment } from '../generated/graphql';

export interface Session {
  /** The key's or the token's name. */
  name: string;
  can: (scope: 'write' | 'admin') => boolean;
  backends: BackendFragment[];
  /** True where every backend has an index, so that no list waits for a backend and every report is whole. */
  indexed: boolean;
}

export const SessionContext = createContext<Session | undefined>(undefined);

/** Whether a backend takes an input, such as `InvoiceLineInput.taxRate`. A form leaves out those that it refuses. */
export function useTakes(backendId: string | undefined): (path: string) => boolean {
  const backend = useSession().backends.find(({ id }) => id === backendId);
  return (path) => !backend?.unsupportedInputs.some((input) => input.path === path);
}

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('useSession needs a SessionContext above it.');
  return session;
}
