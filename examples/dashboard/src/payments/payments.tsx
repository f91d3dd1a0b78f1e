import type { ReactNode } from 'react';
import { useRead } from '../api/use-read';
import { PaymentsDocument, type CustomerPaymentRowFragment } from '../generated/graphql';
import { isZero } from '../money';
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
  only,
  SearchFilter,
} from '../ui/filters';
import { CustomerLink, InvoiceLink } from '../ui/links';
import { Loaded, NoRows } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { ChooseCurrency, Sums, useCurrencies } from '../ui/sums';
import { Table } from '../ui/table';
import { countOf, formatDay } from '../words';

export function Payments(): ReactNode {
  const view = useView('search', 'backend', 'currency', 'from', 'to', 'sort');
  const show = useShow();
  const byAmount = view.sort === 'AMOUNT_DESC';
  const needsCurrency = byAmount && !view.currency;
  const sort = byAmount && !needsCurrency ? 'AMOUNT_DESC' : 'PAID_ON_DESC';
  const errors = checkDays(view, ['from', 'to']);
  const valid = Object.keys(errors).length === 0;
  const filter = {
    search: view.search.trim() || undefined,
    backends: only(view.backend),
    currencies: only(view.currency),
    paidOn: dayRange(view.from, view.to),
  };
  const page = usePage();
  const list = useRead(PaymentsDocument, valid ? { filter, sort, ...page } : null);
  const found = list.data?.payments;
  const currencies = useCurrencies(found?.totals ?? []);
  return (
    <Page title="Payments" about="Money that came in or went back. To record a payment, open its invoice.">
      <Card
        title={typeof found?.totalCount === 'number' ? countOf(found.totalCount, 'payment') : 'All payments'}
      >
        <Filters errors={errors}>
          <SearchFilter placeholder="Reference or name" />
          <BackendFilter />
          <ChoiceFilter name="currency" label="Currency" options={anyOf('All currencies', currencies)} />
          <DayFilter name="from" label="Paid from" />
          <DayFilter name="to" label="Paid to" />
          <ChoiceFilter
            name="sort"
            label="Order"
            options={[
              ['', 'Newest first'],
              ['AMOUNT_DESC', 'Largest first'],
            ]}
          />
        </Filters>
        {!valid && <BadDates />}
        {valid && needsCurrency && <ChooseCurrency currencies={currencies} />}
        {!needsCurrency && (
          <>
            <Loaded reading={list} what="payments">
              {({ payments: { nodes, totals } }) =>
                nodes.length === 0 ? (
                  <NoRows title="No payments to show" />
                ) : (
                  <>
                    <Sums
                      totals={totals}
                      figure={({ amount }) => amount.formatted}
                      remark={({ count }) => `in ${countOf(count, 'payment')}`}
                    />
                    <Table
                      label="Payments"
                      rows={nodes}
                      rowKey={({ id }) => id}
                      columns={[
                        { title: 'For', cell: (payment) => <Allocations payment={payment} /> },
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
                          title: 'Paid',
                          type: 'day',
                          cell: ({ paidOn }) => formatDay(paidOn),
                          sort: {
                            order: byAmount ? undefined : 'descending',
                            choose: () => show({ sort: '' }),
                          },
                        },
                        {
                          title: 'Reference',
                          type: 'plain',
                          cell: ({ method, reference }) => (
                            <>
                              {reference} <small>{method}</small>
                            </>
                          ),
                        },
                        {
                          title: 'Amount',
                          type: 'number',
                          cell: ({ amount }) => <span className="owed">{amount.formatted}</span>,
                          sort: {
                            order: byAmount ? 'descending' : undefined,
                            choose: () => show({ sort: 'AMOUNT_DESC' }),
                          },
                        },
                      ]}
                    />
                  </>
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

function Allocations({
  payment: { allocations, unapplied },
}: {
  payment: CustomerPaymentRowFragment;
}): ReactNode {
  const onAccount = !isZero(unapplied.amount);
  const split = allocations.length + Number(onAccount) > 1;
  return (
    <>
      {allocations.map(({ invoice, amount }, position) => (
        <div key={position}>
          <InvoiceLink invoice={invoice} /> {split && <small>{amount.formatted}</small>}
        </div>
      ))}
      {(onAccount || allocations.length === 0) && (
        <div>On account {split && <small>{unapplied.formatted}</small>}</div>
      )}
    </>
  );
}
