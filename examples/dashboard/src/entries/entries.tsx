import type { ReactNode } from 'react';
import { useRead } from '../api/use-read';
import { EntriesDocument, RollForwardDocument } from '../generated/graphql';
import { formatMoney, largestFirst } from '../money';
import { useView } from '../shell/view';
import { checkDays } from '../ui/days';
import {
  anyOf,
  BackendFilter,
  BadDates,
  ChoiceFilter,
  DayFilter,
  dayRange,
  Filters,
  listOf,
  oneOf,
  only,
} from '../ui/filters';
import { CustomerLink } from '../ui/links';
import { Loaded, NoRows } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Pager } from '../ui/pager';
import { ChooseCurrency, Sums, useCurrencies } from '../ui/sums';
import { Table } from '../ui/table';
import { countOf, ENTRY_KINDS } from '../words';
import { EntryDay, EntryName } from './columns';
import { addMovements, KIND_SETS, listKinds } from './kinds';
import { OrderFilter, TooManyToSort, useEntryOrder } from './order';

const KIND_OPTIONS = [
  ['', 'All kinds'] as const,
  ...Object.entries(KIND_SETS).map(([name, { label }]) => [name, label] as const),
  ...Object.entries(ENTRY_KINDS),
];

/** The rows behind the figures of a period. */
export function Entries(): ReactNode {
  const view = useView('kind', 'backend', 'currency', 'customers', 'from', 'to');
  const errors = checkDays(view, ['from', 'to']);
  const valid = Object.keys(errors).length === 0;
  const books = {
    backends: only(view.backend),
    currencies: only(view.currency),
    customers: listOf(view.customers),
  };
  const period = { from: view.from || '1900-01-01', to: view.to || '2999-12-31' };
  const sums = useRead(RollForwardDocument, valid ? { ...period, filter: books } : null);
  const report = sums.data?.rollForward;
  const set = oneOf(KIND_SETS, view.kind);
  const kinds = set ? listKinds(set, report?.totals ?? []) : only(oneOf(ENTRY_KINDS, view.kind));
  const { byAmount, page, sorts } = useEntryOrder('descending');
  const needsCurrency = byAmount && !view.currency;
  const list = useRead(
    EntriesDocument,
    valid && !needsCurrency
      ? { filter: { ...books, kinds, day: dayRange(view.from, view.to) }, ...page }
      : null,
  );
  const totals = report?.totals
    .map(({ currency, movements }) => ({ currency, ...addMovements(movements, kinds) }))
    .filter(({ count }) => count > 0);
  const currencies = useCurrencies(totals ?? []);
  const count = sums.whole && totals?.reduce((all, total) => all + total.count, 0);
  return (
    <Page title="Entries" about="Each change to what customers owe. A negative amount lowers it.">
      <Card
        title={count === undefined ? 'All entries' : countOf(count, 'entry', 'entries')}
        about={
          view.customers &&
          `Only those of ${list.data?.receivableEntries.nodes[0]?.customer?.name ?? 'one customer'}`
        }
      >
        <Filters errors={errors}>
          <ChoiceFilter name="kind" label="Kind" options={KIND_OPTIONS} />
          <BackendFilter />
          <DayFilter name="from" label="From" />
          <DayFilter name="to" label="To" />
          <ChoiceFilter name="currency" label="Currency" options={anyOf('All currencies', currencies)} />
          <OrderFilter byDay="Newest first" />
        </Filters>
        {!valid && <BadDates />}
        {valid && needsCurrency && <ChooseCurrency currencies={currencies} />}
        <Loaded reading={list} what="entries">
          {({ receivableEntries: { nodes, pageInfo } }) =>
            nodes.length === 0 ? (
              <NoRows title="No entries to show" />
            ) : byAmount && pageInfo.hasNextPage ? (
              <TooManyToSort />
            ) : (
              <>
                {totals && (
                  <Sums
                    totals={totals}
                    figure={({ amount, currency }) => formatMoney(amount, currency)}
                    remark={(total) => `in ${countOf(total.count, 'entry', 'entries')}`}
                  />
                )}
                <Table
                  label="Entries"
                  rows={byAmount ? largestFirst(nodes, ({ amount }) => amount.amount) : nodes}
                  rowKey={({ id }) => id}
                  columns={[
                    { title: 'Entry', cell: (entry) => <EntryName entry={entry} /> },
                    {
                      title: 'Customer',
                      type: 'plain',
                      cell: ({ customer }) => <CustomerLink customer={customer} />,
                    },
                    {
                      title: 'Backend',
                      type: 'plain',
                      cell: ({ backend }) => <span className="tag">{backend.id}</span>,
                    },
                    {
                      title: 'Day',
                      type: 'day',
                      sort: sorts.day,
                      cell: (entry) => <EntryDay entry={entry} />,
                    },
                    {
                      title: 'Amount',
                      type: 'number',
                      sort: sorts.amount,
                      cell: ({ amount }) => amount.formatted,
                    },
                  ]}
                />
              </>
            )
          }
        </Loaded>
        {!byAmount && <Pager list={list} pageInfo={list.data?.receivableEntries.pageInfo} />}
      </Card>
    </Page>
  );
}
