import { useReactiveVar } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { NavLink } from 'react-router';
import { hasToken, signOut } from '../api/access';
import { connection } from '../api/client';
import { Icon } from '../ui/icon';
import { SCREENS } from './screens';
import { useSession } from './session';

const CONNECTIONS = { connecting: 'Connecting…', live: 'Live', lost: 'Reconnecting…' };

export function Sidebar({ onSkip }: { onSkip: () => void }): ReactNode {
  const session = useSession();
  const state = useReactiveVar(connection);
  return (
    <header className="sidebar">
      <button className="button skip" onClick={onSkip}>
        Skip to the content
      </button>
      <span className="brand">
        <img src="icon.svg" alt="" width={26} height={26} />
        Receivables
      </span>
      <nav aria-label="Screens">
        {SCREENS.map(
          ({ path, menu }) =>
            menu && (
              <NavLink key={path} to={path} end>
                <Icon name={menu.icon} /> {menu.label}
              </NavLink>
            ),
        )}
      </nav>
      <div className="account">
        <span className={`connection ${state}`} role="status" aria-label="Live updates">
          {CONNECTIONS[state]}
        </span>
        <a className="explorer" href="graphql">
          API explorer
        </a>
        {hasToken() && (
          <>
            <small className="viewer">
              {session.name}
              {!session.can('write') && ' (read only)'}
            </small>
            <button className="link" onClick={signOut}>
              Sign out
            </button>
          </>
        )}
      </div>
    </header>
  );
}
