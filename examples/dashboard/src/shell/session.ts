import { createContext, use } from 'react';
import type { BackendFragment } from '../generated/graphql';

export interface Session {
  /** The key's or the token's name. */
  name: string;
  can: (scope: 'write' | 'admin') => boolean;
  backends: BackendFragment[];
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('useSession needs a SessionContext above it.');
  return session;
}
