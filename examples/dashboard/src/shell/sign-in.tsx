import type { ReactNode } from 'react';
import { hasToken, signIn, signOut } from '../api/access';
import { Input } from '../ui/fields';
import { Notice } from '../ui/states';

export function SignIn({ problem }: { problem: string | undefined }): ReactNode {
  return (
    <main className="card doorway">
      <title>Sign in · invoice-gateway</title>
      <form action={(form) => signIn((form.get('token') as string).trim())}>
        <h1>Sign in</h1>
        {problem && <Notice tone="bad">{problem}</Notice>}
        <Input
          name="token"
          label="API key or token"
          hint="This browser keeps it until you sign out."
          type="password"
          // Anything else cannot be sent in a header.
          pattern="\s*[!-~]+\s*"
          title="ASCII letters, digits and punctuation, with no spaces"
          required
          autoFocus
        />
        <button className="button primary">Sign in</button>
        {hasToken() && (
          <button type="button" className="link" onClick={signOut}>
            Forget the last key
          </button>
        )}
      </form>
    </main>
  );
}
