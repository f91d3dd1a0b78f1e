import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useRead } from '../api/use-read';
import { RevenueDocument, type RevenueDimension, type RevenueRowFragment } from '../generated/graphql';
import { formatMoney, sum } from '../money';
import { to, useView, type Changes } from '../shell/view';
import { CsvButton } from '../ui/csv-button';
import { monthRange } from '../ui/days';
import { ChoiceFilter, oneOf, only } from '../ui/filters';
import { Loaded } from '../ui/loaded';
import { Card } from '../ui/page';
import { Empty } from '../ui/states';
import { Table } from '../ui/table';
import { formatMonth } from '../words';

export type Period = Record<'from' | 'to' | 'currency' | 'backend', string>;

const DIMENSIONS: Record<RevenueDimension, string> = {
  TAX_RATE: 'Tax rate',
  BACKEND: 'Backend',
  CUSTOMER: 'Customer',
  COST_CENTER: 'Cost centre',
  MONTH: 'Month',
};

const MAX_ROWS = 50;

export function Revenue({ period }: { period: Period }): ReactNode {
  const { currency, backend, ...days } = period;
  const by = oneOf(DIMENSIONS, useView('by').by) ?? 'TAX_RATE';
  const filter = { backends: only(backend), currencies: [currency] };
  const report = useRead(RevenueDocument, { ...days, groupBy: [by], filter });
  const addUp = (amounts: { amount: string }[]): string =>
    formatMoney(sum(amounts.map(({ amount }) => amount)), currency);
  return (
    <Card
      title="Revenue and tax"
      about="Less credit notes, voids and used deposits"
      tools={
        <>
          <ChoiceFilter name="by" label="By" options={Object.entries(DIMENSIONS)} fallback={by} />
          <CsvButton
            route="reports/revenue"
            values={{ ...days, groupBy: by, backends: backend, currencies: currency }}
          />
        </>
      }
    >
      <Loaded reading={report} what="revenue">
        {({ revenue: { rows } }) => {
          if (rows.length === 0) return <Empty title="Nothing was invoiced" />;
          const sorted =
            by === 'MONTH' ? rows : rows.toSorted((a, b) => Number(b.net.amount) - Number(a.net.amount));
          return (
            <>
              <Table
                label="Revenue and tax"
                rows={sorted.slice(0, MAX_ROWS)}
                columns={[
                  { title: DIMENSIONS[by], cell: (row) => nameRow(row, period), foot: 'Total' },
                  {
                    title: 'Net',
                    type: 'number',
                    cell: ({ net }) => net.formatted,
                    foot: addUp(rows.map(({ net }) => net)),
                  },
                  {
                    title: 'Tax',
                    type: 'number',
                    cell: ({ tax }) => tax.formatted,
                    foot: addUp(rows.map(({ tax }) => tax)),
                  },
                ]}
              />
              {rows.length > MAX_ROWS && (
                <small className="footnote">
                  Only {MAX_ROWS} of {rows.length} rows are shown. The total and the CSV have them all.
                </small>
              )}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}

/** A link where entries can be filtered by it. */
function nameRow(
  { month, backend, customer, taxRate, costCenter }: RevenueRowFragment,
  period: Period,
): ReactNode {
  const link = (name: string, view: Changes): ReactNode => (
    <Link to={to('/entries', { ...period, kind: 'invoiced', ...view })}>{name}</Link>
  );
  if (customer) return link(customer.name, { customers: customer.id });
  if (backend) return link(backend.id, { backend: backend.id });
  if (!month) return taxRate ? `${taxRate}%` : (costCenter ?? 'Not given');
  const { from, to: last } = monthRange(month);
  return link(formatMonth(month), {
    from: from > period.from ? from : period.from,
    to: last < period.to ? last : period.to,
  });
}
