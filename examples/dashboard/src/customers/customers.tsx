import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useSession } from '../shell/session';
import { to, useView } from '../shell/view';
import { oneOf } from '../ui/filters';
import { Page } from '../ui/page';
import { Debtors } from './debtors';
import { Directory } from './directory';
import { Groups } from './groups';

const TABS = {
  debtors: { label: 'Who owes', Content: Debtors },
  all: { label: 'All customers', Content: Directory },
  groups: { label: 'Groups', Content: Groups },
};

export function Customers(): ReactNode {
  const { indexed } = useSession();
  const view = useView('tab', 'currency');
  const tab = oneOf(TABS, view.tab) ?? (indexed || view.currency ? 'debtors' : 'all');
  const { Content } = TABS[tab];
  return (
    <Page title="Customers">
      <nav className="tabs" aria-label="Customers">
        {Object.entries(TABS).map(([name, { label }]) => (
          <Link
            key={name}
            to={to('/customers', { tab: name })}
            aria-current={name === tab ? 'page' : undefined}
          >
            {label}
          </Link>
        ))}
      </nav>
      <Content />
    </Page>
  );
}
