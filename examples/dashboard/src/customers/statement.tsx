import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { OpenItemTable } from '../ageing/open-items';
import { useRead } from '../api/use-read';
import { StatementDownload } from '../documents/downloads';
import { EntryDay, EntryName } from '../entries/columns';
import { addMovements } from '../entries/kinds';
import { OrderFilter, TooManyToSort, useEntryOrder } from '../entries/order';
import {
  CustomerDocument,
  KnownDebtorDocument,
  OpenItemsDocument,
  RollForwardDocument,
  StatementDocument,
  type ContactFragment,
  type GroupFragment,
} from '../generated/graphql';
import { largestFirst } from '../money';
import { useToday } from '../shell/today';
import { to, useView } from '../shell/view';
import { CsvButton } from '../ui/csv-button';
import { checkDays, isDay, monthRange } from '../ui/days';
import { BadDates, ChoiceFilter, DayFilter, Filters } from '../ui/filters';
import { Loaded, NoRows } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Pager } from '../ui/pager';
import { Table } from '../ui/table';
import { countOf, formatDay } from '../words';
import { BackendTags } from './debtors';

/** One customer or group: what it owes, and how that came about. */
export function Statement(): ReactNode {
  const view = useView('customers', 'currency', 'from', 'to');
  const id = view.customers;
  const today = useToday();
  const usualFrom = monthRange(isDay(view.to) ? view.to : today, -3).from;
  const days = { from: view.from || usualFrom, to: view.to || today };
  const errors = checkDays(days, ['from', 'to']);
  const valid = Object.keys(errors).length === 0;

  const { group, customer } = useDebtor(id);
  const members = group?.customers ?? (customer ? [customer] : []);
  const accounts = useRead(RollForwardDocument, valid ? { filter: { customers: [id] }, ...days } : null);
  const totals = accounts.data?.rollForward.totals ?? [];
  const currencies = totals.map(({ currency }) => currency);
  const currency = view.currency || currencies[0];
  const movements = totals.find((total) => total.currency === currency)?.movements;
  return (
    <Page
      title={group?.name ?? customer?.name ?? 'Customer'}
      about={
        <span className="tags">
          <BackendTags customers={members} />
          {customer?.email && <a href={`mailto:${customer.email}`}>{customer.email}</a>}
          {customer?.phone && <a href={`tel:${customer.phone}`}>{customer.phone}</a>}
        </span>
      }
      tools={
        members.length > 0 && (
          <Link
            className="button"
            to={to('/invoices', { customers: members.map((member) => member.id).join() })}
          >
            All invoices
          </Link>
        )
      }
    >
      {valid && currency && <OpenInvoices id={id} currency={currency} on={view.to || undefined} />}
      <Card
        title="Statement"
        about={
          accounts.whole && movements && countOf(addMovements(movements, undefined).count, 'entry', 'entries')
        }
        tools={
          valid &&
          currency && (
            <>
              <StatementDownload customers={[id]} {...days} />
              <CsvButton
                route="reports/statement"
                values={{ customers: id, currencies: currency, ...days }}
              />
            </>
          )
        }
      >
        <Filters errors={errors}>
          <DayFilter name="from" label="From" fallback={usualFrom} />
          <DayFilter name="to" label="To" fallback={today} />
          {currency && (
            <ChoiceFilter
              name="currency"
              label="Currency"
              options={currencies.map((each) => [each, each])}
              fallback={currency}
            />
          )}
          <OrderFilter byDay="Oldest first" />
        </Filters>
        {!valid ? (
          <BadDates />
        ) : currency ? (
          <Lines id={id} currency={currency} days={days} />
        ) : (
          <Loaded reading={accounts} what="the statement">
            {() => <NoRows title="No balance and no entries in this period" />}
          </Loaded>
        )}
      </Card>
    </Page>
  );
}

/** The group or the customer that an id names. */
function useDebtor(id: string): { group?: GroupFragment; customer?: ContactFragment | null | undefined } {
  const { data, loading } = useRead(KnownDebtorDocument, { id });
  const group = data?.customerGroup;
  const indexed = data?.receivableEntries.nodes[0]?.customer;
  const live = useRead(CustomerDocument, loading || group || indexed ? null : { id });
  if (loading) return {};
  return group ? { group } : { customer: indexed ?? live.data?.customer };
}

interface Account {
  id: string;
  currency: string;
}

function OpenInvoices({ id, currency, on }: Account & { on: string | undefined }): ReactNode {
  const list = useRead(OpenItemsDocument, { customers: [id], currency, on, first: 5 });
  const found = list.whole?.openItems;
  return (
    <Card
      title={on ? `Open on ${formatDay(on)}` : 'Open invoices'}
      about={found && `${found.total.formatted} on ${countOf(found.totalCount, 'invoice')}`}
      tools={
        found?.pageInfo.hasNextPage && (
          <Link className="link" to={to('/open-invoices', { customers: id, currency, on })}>
            Show all {found.totalCount}
          </Link>
        )
      }
    >
      <Loaded reading={list} what="open invoices">
        {({ openItems }) => <OpenItemTable items={openItems.nodes} />}
      </Loaded>
    </Card>
  );
}

function Lines({ id, currency, days }: Account & { days: { from: string; to: string } }): ReactNode {
  const { byAmount, page, sorts } = useEntryOrder('ascending');
  const list = useRead(StatementDocument, { customers: [id], currency, ...days, ...page });
  const account = list.data?.statement.accounts[0];
  return (
    <>
      <Loaded reading={list} what="the statement">
        {() =>
          account ? (
            <>
              <dl className="sums">
                <div>
                  <dt className="muted">Opening balance</dt>
                  <dd className="owed">{account.opening.formatted}</dd>
                </div>
                <div>
                  <dt className="muted">Closing balance</dt>
                  <dd className="owed">{account.closing.formatted}</dd>
                </div>
              </dl>
              {byAmount && account.lines.pageInfo.hasNextPage ? (
                <TooManyToSort />
              ) : (
                <Table
                  label="Statement"
                  rows={
                    byAmount
                      ? largestFirst(account.lines.nodes, ({ entry }) => entry.amount.amount)
                      : account.lines.nodes
                  }
                  rowKey={({ entry }) => entry.id}
                  columns={[
                    { title: 'Entry', cell: ({ entry }) => <EntryName entry={entry} /> },
                    {
                      title: 'Day',
                      type: 'day',
                      sort: sorts.day,
                      cell: ({ entry }) => <EntryDay entry={entry} />,
                    },
                    {
                      title: 'Amount',
                      type: 'number',
                      sort: sorts.amount,
                      cell: ({ entry }) => entry.amount.formatted,
                    },
                    // A running balance means nothing out of order.
                    !byAmount && {
                      title: 'Balance',
                      type: 'number',
                      cell: ({ balance }) => balance.formatted,
                    },
                  ]}
                />
              )}
            </>
          ) : (
            <NoRows title="No balance and no entries in this period" />
          )
        }
      </Loaded>
      {!byAmount && <Pager list={list} pageInfo={account?.lines.pageInfo} />}
    </>
  );
}
