import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useRead } from '../api/use-read';
import { BalancesDocument, CustomersDocument, type MemberFragment } from '../generated/graphql';
import { useSession } from '../shell/session';
import { to, useView } from '../shell/view';
import { BackendFilter, Filters, only, SearchFilter } from '../ui/filters';
import { Loaded, NoRows } from '../ui/loaded';
import { Card } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { Table } from '../ui/table';
import { countOf } from '../words';

export function Directory(): ReactNode {
  const view = useView('search', 'backend');
  const { indexed } = useSession();
  const filter = { nameContains: view.search.trim() || undefined, backends: only(view.backend) };
  const list = useRead(CustomersDocument, { filter, ...usePage() });
  const found = list.data?.customers;
  const ids = found?.nodes.map(({ id }) => id) ?? [];
  const balances = useRead(BalancesDocument, ids.length > 0 ? { customers: ids, credit: indexed } : null);

  function showBalance({ id, backend }: MemberFragment): ReactNode {
    if (balances.loading) return <span className="muted">…</span>;
    if (!balances.data || balances.gaps.some((gap) => gap.backend.id === backend.id))
      return <span className="muted">Not known</span>;
    const totals = balances.data.agedReceivables.byCustomer.find(
      ({ customerId }) => customerId === id,
    )?.totals;
    if (!totals) return <span className="muted">Nothing owed</span>;
    return (
      <span className="owed">
        {totals.map(({ balance, total }) => (balance ?? total).formatted).join(' and ')}
      </span>
    );
  }

  return (
    <Card
      title={typeof found?.totalCount === 'number' ? countOf(found.totalCount, 'customer') : 'All customers'}
    >
      <Filters>
        <SearchFilter placeholder="Name" />
        <BackendFilter />
      </Filters>
      <Loaded reading={list} what="customers">
        {({ customers: { nodes } }) =>
          nodes.length === 0 ? (
            <NoRows title="No customers to show" />
          ) : (
            <Table
              label="Customers"
              rows={nodes}
              rowKey={({ id }) => id}
              columns={[
                {
                  title: 'Name',
                  cell: ({ id, name }) => <Link to={to('/statement', { customers: id })}>{name}</Link>,
                },
                { title: 'E-mail', type: 'plain', cell: ({ email }) => email },
                {
                  title: 'Backend',
                  type: 'plain',
                  cell: ({ backend }) => <span className="tag">{backend.id}</span>,
                },
                { title: 'Balance', type: 'number', cell: showBalance },
              ]}
            />
          )
        }
      </Loaded>
      <Pager list={list} pageInfo={found?.pageInfo} />
    </Card>
  );
}
