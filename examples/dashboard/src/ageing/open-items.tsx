import type { ReactNode } from 'react';
import { useRead } from '../api/use-read';
import { OpenItemsDocument, type OpenItemFragment } from '../generated/graphql';
import { useView } from '../shell/view';
import { BadDates, ChoiceFilter, Filters, listOf, oneOf } from '../ui/filters';
import { CustomerLink, InvoiceLink } from '../ui/links';
import { Loaded, NoRows } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { Table } from '../ui/table';
import { countOf, formatDay } from '../words';
import { AgeingFilters } from './ageing-filters';
import { AGES } from './ages';
import { useAgeing } from './use-ageing';

/** The invoices behind a figure of the ageing report. */
export function OpenItems(): ReactNode {
  const view = useView('age', 'customers');
  const customers = listOf(view.customers);
  const ageing = useAgeing(customers);
  const { currency, on, valid } = ageing;
  const { fromDays, toDays } = AGES[oneOf(AGES, view.age) ?? ''];
  const page = usePage();
  const list = useRead(
    OpenItemsDocument,
    valid && currency ? { currency, on, fromDays, toDays, customers, ...page } : null,
  );
  const found = list.whole?.openItems;
  return (
    <Page
      title="Open invoices"
      about={`What ${on && valid ? `was owed at the end of ${formatDay(on)}` : 'is owed'}, largest first`}
    >
      <Card
        title={found ? `${found.total.formatted} on ${countOf(found.totalCount, 'invoice')}` : 'Invoices'}
        about={customers && 'Of one debtor only'}
      >
        <Filters errors={ageing.errors}>
          <ChoiceFilter
            name="age"
            label="Age"
            options={Object.entries(AGES).map(([age, { label }]) => [age, label])}
          />
          <AgeingFilters ageing={ageing} />
        </Filters>
        {!valid && <BadDates />}
        {!currency && (
          <Loaded reading={ageing.reading} what="invoices">
            {() => <OpenItemTable items={[]} />}
          </Loaded>
        )}
        <Loaded reading={list} what="invoices">
          {({ openItems }) => <OpenItemTable items={openItems.nodes} />}
        </Loaded>
        <Pager list={list} pageInfo={list.data?.openItems.pageInfo} />
      </Card>
    </Page>
  );
}

export function OpenItemTable({ items }: { items: OpenItemFragment[] }): ReactNode {
  if (items.length === 0) return <NoRows title="No open invoices" />;
  return (
    <Table
      label="Open invoices"
      rows={items}
      columns={[
        { title: 'Number', cell: ({ invoice }) => <InvoiceLink invoice={invoice} /> },
        {
          title: 'Customer',
          type: 'plain',
          cell: ({ invoice }) => <CustomerLink customer={invoice?.customer ?? null} />,
        },
        {
          title: 'Backend',
          type: 'plain',
          cell: ({ invoice }) => invoice && <span className="tag">{invoice.backend.id}</span>,
        },
        { title: 'Due', type: 'day', cell: ({ invoice }) => formatDay(invoice?.dueOn ?? null) },
        {
          title: 'Overdue',
          type: 'plain',
          cell: ({ daysOverdue }) =>
            daysOverdue > 0 ? (
              <span className="badge overdue">{countOf(daysOverdue, 'day')} late</span>
            ) : (
              <span className="badge open">Not overdue</span>
            ),
        },
        {
          title: 'Owed',
          type: 'number',
          cell: ({ amount }) => <span className="owed">{amount.formatted}</span>,
        },
      ]}
    />
  );
}
