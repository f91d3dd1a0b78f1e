import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { AgeingFilters } from '../ageing/ageing-filters';
import { useAgeing } from '../ageing/use-ageing';
import { useRead } from '../api/use-read';
import {
  DebtorCountDocument,
  DebtorsDocument,
  type DebtorFragment,
  type MemberFragment,
} from '../generated/graphql';
import { isZero } from '../money';
import { to } from '../shell/view';
import { CsvButton } from '../ui/csv-button';
import { BadDates, Filters } from '../ui/filters';
import { Loaded, NoRows } from '../ui/loaded';
import { Card } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { Table } from '../ui/table';
import { countOf, formatDay } from '../words';

export function Debtors(): ReactNode {
  const ageing = useAgeing();
  const { currency, on, valid, total } = ageing;
  const page = usePage();
  const list = useRead(DebtorsDocument, valid && currency ? { currency, on, ...page } : null);
  // Counting reads every balance, so the rows do not wait for it.
  const count = useRead(DebtorCountDocument, valid && currency ? { currency, on } : null).whole?.debtors
    .totalCount;
  return (
    <Card
      title={[
        count === undefined ? 'Debtors' : countOf(count, 'debtor'),
        ageing.reading.whole && total?.balance && `${total.balance.formatted} in all`,
      ]
        .filter(Boolean)
        .join(', ')}
      about="Largest balance first. Customers in credit come last."
      tools={currency && valid && <CsvButton route="reports/debtors" values={{ currency, on }} />}
    >
      <Filters errors={ageing.errors}>
        <AgeingFilters ageing={ageing} />
      </Filters>
      {!valid && <BadDates />}
      {currency ? (
        <Loaded reading={list} what="debtors">
          {({ debtors }) => <DebtorTable debtors={debtors.nodes} currency={currency} on={on} />}
        </Loaded>
      ) : (
        <Loaded reading={ageing.reading} what="debtors">
          {() => <NoRows title="No debtors to show" />}
        </Loaded>
      )}
      <Pager list={list} pageInfo={list.data?.debtors.pageInfo} />
    </Card>
  );
}

interface Props {
  debtors: DebtorFragment[];
  currency: string;
  on: string | undefined;
}

export function DebtorTable({ debtors, currency, on }: Props): ReactNode {
  if (debtors.length === 0) return <NoRows title="No debtors to show" />;
  const link = (debtor: DebtorFragment, text: string, path: string, className?: string): ReactNode => {
    const customers = debtor.groupId ?? debtor.customers[0]?.id;
    const view = path === '/statement' ? { to: on } : { on, age: 'overdue' };
    return customers ? (
      <Link className={className} to={to(path, { customers, currency, ...view })}>
        {text}
      </Link>
    ) : (
      text
    );
  };
  return (
    <Table
      label="Debtors"
      rows={debtors}
      columns={[
        { title: 'Customer', cell: (debtor) => link(debtor, debtor.name, '/statement') },
        { title: 'Backends', type: 'plain', cell: ({ customers }) => <BackendTags customers={customers} /> },
        { title: 'Oldest due', type: 'day', cell: ({ oldestDueOn }) => formatDay(oldestDueOn) },
        {
          title: 'Overdue',
          type: 'number',
          cell: (debtor) =>
            isZero(debtor.overdue.amount)
              ? null
              : link(debtor, debtor.overdue.formatted, '/open-invoices', 'error'),
        },
        {
          title: 'Balance',
          type: 'number',
          cell: (debtor) => link(debtor, debtor.balance.formatted, '/statement', 'quiet owed'),
        },
      ]}
    />
  );
}

export function BackendTags({ customers }: { customers: MemberFragment[] }): ReactNode {
  return (
    <span className="tags">
      {[...new Set(customers.map(({ backend }) => backend.id))].map((id) => (
        <span key={id} className="tag">
          {id}
        </span>
      ))}
    </span>
  );
}
