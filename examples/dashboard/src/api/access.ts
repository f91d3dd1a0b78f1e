import { makeVar } from '@apollo/client';

/** The explorer reads this item too. */
const STORED = 'invoice-gateway.token';

/** The gateway's words, once it has asked for a key or turned down the one that it got. */
export const refusal = makeVar<string | undefined>(undefined);

export const hasToken = (): boolean => localStorage.getItem(STORED) !== null;

export function authorization(): Record<string, string> {
  const token = localStorage.getItem(STORED);
  return token === null ? {} : { authorization: `Bearer ${token}` };
}

// Each of these loads the page anew, so that nothing read with one key is shown under another.

export function signIn(token: string): void {
  localStorage.setItem(STORED, token);
  location.reload();
}

export function signOut(): void {
  localStorage.removeItem(STORED);
  location.reload();
}

// Another tab has signed in or out.
addEventListener('storage', ({ key }) => (key === STORED || key === null) && location.reload());
