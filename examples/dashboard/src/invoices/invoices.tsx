import { useState, type ReactNode } from 'react';
import { useRead } from '../api/use-read';
import { CreateForm } from '../forms/create-form';
import { InvoicesDocument, type InvoiceFilter, type InvoiceSort } from '../generated/graphql';
import { useSession } from '../shell/session';
import { useShow, useView } from '../shell/view';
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
  SearchFilter,
} from '../ui/filters';
import { Icon } from '../ui/icon';
import { Loaded, NoRows } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { ChooseCurrency, Sums, useCurrencies } from '../ui/sums';
import { countOf, KINDS, STATUSES } from '../words';
import { byAmount, InvoiceTable, SORTS } from './invoice-table';

const MORE = ['kind', 'issuedFrom', 'issuedTo', 'dueFrom', 'dueTo'] as const;
const FILTERS = ['search', 'backend', 'status', 'currency', 'customers', ...MORE] as const;

type View = Record<(typeof FILTERS)[number], string>;

export function Invoices(): ReactNode {
  const view = useView(...FILTERS, 'sort');
  const show = useShow();
  const page = usePage();
  const errors = checkDays(view, ['issuedFrom', 'issuedTo'], ['dueFrom', 'dueTo']);
  const valid = Object.keys(errors).length === 0;
  const sort: InvoiceSort = oneOf(SORTS, view.sort) ?? 'ISSUED_ON_DESC';
  const needsCurrency = byAmount(sort) && !view.currency;
  const list = useRead(
    InvoicesDocument,
    valid ? { filter: toFilter(view), sort: needsCurrency ? 'ISSUED_ON_DESC' : sort, ...page } : null,
  );
  const found = list.data?.invoices;
  const currencies = useCurrencies([...(found?.totals ?? []), ...(found?.nodes ?? [])]);

  const filtered = FILTERS.some((name) => view[name]);
  const more = MORE.filter((name) => view[name]).length;
  const [expanded, setExpanded] = useState(more > 0);
  return (
    <Page title="Invoices" tools={<NewInvoice />}>
      <Card
        title={typeof found?.totalCount === 'number' ? countOf(found.totalCount, 'invoice') : 'All invoices'}
        about={[
          view.customers && `Only those of ${found?.nodes[0]?.customer?.name ?? 'one customer'}.`,
          !view.status && found?.totals && 'Sums include drafts.',
        ]
          .filter(Boolean)
          .join(' ')}
        tools={
          filtered && (
            <button
              className="link"
              onClick={() => show(Object.fromEntries(FILTERS.map((name) => [name, ''])))}
            >
              Clear filters
            </button>
          )
        }
      >
        <Filters errors={errors}>
          <SearchFilter placeholder="Number or customer" />
          <BackendFilter />
          <ChoiceFilter
            name="status"
            label="Status"
            options={[['', 'All statuses'], ['OVERDUE', 'Overdue'], ...Object.entries(STATUSES)]}
          />
          <ChoiceFilter name="currency" label="Currency" options={anyOf('All currencies', currencies)} />
          <ChoiceFilter name="sort" label="Order" options={Object.entries(SORTS)} fallback={sort} />
          <button
            className="button"
            aria-expanded={expanded || !valid}
            onClick={() => setExpanded(!expanded)}
          >
            More filters{more > 0 && ` (${more})`}
          </button>
          {(expanded || !valid) && (
            <div className="more-filters">
              <ChoiceFilter
                name="kind"
                label="Kind"
                options={[['', 'All kinds'], ...Object.entries(KINDS)]}
              />
              <DayFilter name="issuedFrom" label="Issued from" />
              <DayFilter name="issuedTo" label="Issued to" />
              <DayFilter name="dueFrom" label="Due from" />
              <DayFilter name="dueTo" label="Due to" />
            </div>
          )}
        </Filters>
        {!valid && <BadDates />}
        {valid && needsCurrency && <ChooseCurrency currencies={currencies} />}
        {!needsCurrency && (
          <>
            <Loaded reading={list} what="invoices">
              {({ invoices: { nodes, totals } }) =>
                nodes.length > 0 ? (
                  <>
                    <Sums
                      totals={totals}
                      figure={({ amountDue }) => `${amountDue.formatted} unpaid`}
                      remark={({ total, count }) => `of ${total.formatted} on ${countOf(count, 'invoice')}`}
                    />
                    <InvoiceTable invoices={nodes} sort={sort} />
                  </>
                ) : page.after ? (
                  <NoRows title="No more invoices">The list ends on the previous page.</NoRows>
                ) : filtered ? (
                  <NoRows title="No invoices match">Try another search, or clear the filters.</NoRows>
                ) : (
                  <NoRows title="No invoices yet">They will show here as soon as a backend has one.</NoRows>
                )
              }
            </Loaded>
            <Pager list={list} pageInfo={found?.pageInfo} />
          </>
        )}
      </Card>
    </Page>
  );
}

export function NewInvoice(): ReactNode {
  const { can } = useSession();
  const [creating, setCreating] = useState(false);
  if (!can('write')) return null;
  return (
    <>
      <button className="button primary" onClick={() => setCreating(true)}>
        <Icon name="plus" /> New invoice
      </button>
      {creating && <CreateForm onClose={() => setCreating(false)} />}
    </>
  );
}

function toFilter(view: View): InvoiceFilter {
  return {
    search: view.search.trim() || undefined,
    backends: only(view.backend),
    customers: listOf(view.customers),
    statuses: only(oneOf(STATUSES, view.status)),
    overdue: view.status === 'OVERDUE' || undefined,
    currencies: only(view.currency),
    kinds: only(oneOf(KINDS, view.kind)),
    issuedOn: dayRange(view.issuedFrom, view.issuedTo),
    dueOn: dayRange(view.dueFrom, view.dueTo),
  };
}
