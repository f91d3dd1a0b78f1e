import type { ReactNode } from 'react';
import { useRead } from '../api/use-read';
import { EntriesDocument, RollForwardDocument } from '../generated/graphql';
import { formatMoney } from '../money';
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
import { Loaded } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { Empty } from '../ui/states';
import { Sums, useCurrencies } from '../ui/sums';
import { Table } from '../ui/table';
import { countOf, ENTRY_KINDS } from '../words';
import { EntryDay, EntryName } from './columns';
import { addMovements, KIND_SETS } from './kinds';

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
  const set = oneOf(KIND_SETS, view.kind);
  const kinds = set ? KIND_SETS[set].kinds : only(oneOf(ENTRY_KINDS, view.kind));
  const books = {
    backends: only(view.backend),
    currencies: only(view.currency),
    customers: listOf(view.customers),
  };
  const page = usePage();
  const list = useRead(
    EntriesDocument,
    valid ? { filter: { ...books, kinds, day: dayRange(view.from, view.to) }, ...page } : null,
  );
  const period = { from: view.from || '1900-01-01', to: view.to || '2999-12-31' };
  const sums = useRead(RollForwardDocument, valid ? { ...period, filter: books } : null);
  const totals = sums.data?.rollForward.totals
    .map(({ currency, movements }) => ({ currency, ...addMovements(movements, kinds) }))
    .filter(({ count }) => count > 0);
  const currencies = useCurrencies(totals ?? []);
  const count = totals?.reduce((all, total) => all + total.count, 0);
  return (
    <Page title="Entries" about="Each change to what customers owe. A negative amount lowers it.">
      <Card
        title={count === undefined ? 'All entries' : countOf(count, 'entry', 'entries')}
        about={view.customers && 'Of one customer only'}
      >
        <Filters errors={errors}>
          <ChoiceFilter name="kind" label="Kind" options={KIND_OPTIONS} />
          <BackendFilter />
          <ChoiceFilter name="currency" label="Currency" options={anyOf('All currencies', currencies)} />
          <DayFilter name="from" label="From" />
          <DayFilter name="to" label="To" />
        </Filters>
        {!valid && <BadDates />}
        <Loaded reading={list} what="entries">
          {({ receivableEntries: { nodes } }) =>
            nodes.length === 0 ? (
              <Empty title="No entries to show" />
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
                  rows={nodes}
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
                    { title: 'Day', type: 'day', cell: (entry) => <EntryDay entry={entry} /> },
                    { title: 'Amount', type: 'number', cell: ({ amount }) => amount.formatted },
                  ]}
                />
              </>
            )
          }
        </Loaded>
        <Pager list={list} pageInfo={list.data?.receivableEntries.pageInfo} />
      </Card>
    </Page>
  );
}
