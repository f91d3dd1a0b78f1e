import type { ReactNode } from 'react';
import { Link, useLocation, type To } from 'react-router';
import { useRead } from '../api/use-read';
import { RevenueDocument, type RevenueDimension, type RevenueRowFragment } from '../generated/graphql';
import { formatMoney, largestFirst, sum } from '../money';
import { changed, to, useShow, useView, type Changes } from '../shell/view';
import { CsvButton } from '../ui/csv-button';
import { monthRange } from '../ui/days';
import { Select } from '../ui/fields';
import { oneOf, only } from '../ui/filters';
import { Loaded, NoRows } from '../ui/loaded';
import { Card } from '../ui/page';
import { Table } from '../ui/table';
import { formatMonth } from '../words';

export type Period = Record<'from' | 'to' | 'currency' | 'backend', string>;

type Row = RevenueRowFragment;

const DIMENSIONS: Record<RevenueDimension, { label: string; name: (row: Row) => string | null | undefined }> =
  {
    TAX_RATE: { label: 'Tax rate', name: ({ taxRate }) => taxRate && `${taxRate}%` },
    BACKEND: { label: 'Backend', name: ({ backend }) => backend?.id },
    CUSTOMER: { label: 'Customer', name: ({ customer }) => customer?.name },
    COST_CENTER: { label: 'Cost centre', name: ({ costCenter }) => costCenter },
    MONTH: { label: 'Month', name: ({ month }) => month && formatMonth(month) },
  };

const NOT_GIVEN = 'Not given';
const MAX_ROWS = 50;

const nameRow = (row: Row, by: RevenueDimension): string => DIMENSIONS[by].name(row) ?? NOT_GIVEN;

/** Entries cannot be filtered by these, so such a row leads to its customers, and they lead to entries. */
const splitsInvoices = (by: RevenueDimension): boolean => by === 'TAX_RATE' || by === 'COST_CENTER';

export function Revenue({ period }: { period: Period }): ReactNode {
  const { currency, backend, ...days } = period;
  const view = useView('by', 'within');
  const show = useShow();
  const by = oneOf(DIMENSIONS, view.by) ?? 'TAX_RATE';
  const within = splitsInvoices(by) ? view.within : '';
  const groupBy: RevenueDimension[] = within ? [by, 'CUSTOMER'] : [by];
  const filter = { backends: only(backend), currencies: [currency] };
  const report = useRead(RevenueDocument, { ...days, groupBy, filter });
  return (
    <Card
      title="Revenue and tax"
      about="Less credit notes, voids and used deposits"
      tools={
        <>
          <Select
            name="by"
            label="By"
            options={Object.entries(DIMENSIONS).map(([name, { label }]) => [name, label])}
            value={by}
            onChange={({ target }) => show({ by: target.value, within: '' })}
          />
          <CsvButton
            route="reports/revenue"
            values={{ ...days, groupBy: groupBy.join(), backends: backend, currencies: currency }}
          />
        </>
      }
    >
      {within && <Within label={DIMENSIONS[by].label} name={within} />}
      {/* The rows of another grouping have no names in this one. */}
      <Loaded reading={report.loading ? { ...report, data: undefined } : report} what="revenue">
        {({ revenue: { rows } }) =>
          within ? (
            <RevenueTable
              rows={rows.filter((row) => nameRow(row, by) === within)}
              by="CUSTOMER"
              period={period}
            />
          ) : (
            <RevenueTable rows={rows} by={by} period={period} />
          )
        }
      </Loaded>
    </Card>
  );
}

function Within({ label, name }: { label: string; name: string }): ReactNode {
  const show = useShow();
  return (
    <p className="within">
      <strong>
        {label}: {name}
      </strong>
      {/* It takes the focus from the link that led here, which is gone. */}
      <button className="link" autoFocus onClick={() => show({ within: '' })}>
        Show all
      </button>
      <small>Each customer leads to its entries, which are whole invoices.</small>
    </p>
  );
}

function RevenueTable({
  rows,
  by,
  period,
}: {
  rows: Row[];
  by: RevenueDimension;
  period: Period;
}): ReactNode {
  const { search } = useLocation();
  if (rows.length === 0) return <NoRows title="Nothing was invoiced" />;

  const toEntries = (view: Changes): string => to('/entries', { ...period, kind: 'invoiced', ...view });
  function findRowsBehind(row: Row): To | undefined {
    if (splitsInvoices(by)) return changed(search, { within: nameRow(row, by) });
    if (row.customer) return toEntries({ customers: row.customer.id });
    if (row.backend) return toEntries({ backend: row.backend.id });
    if (!row.month) return undefined;
    const { from, to: last } = monthRange(row.month);
    return toEntries({
      from: from > period.from ? from : period.from,
      to: last < period.to ? last : period.to,
    });
  }
  function showName(row: Row): ReactNode {
    const target = findRowsBehind(row);
    if (!target) return NOT_GIVEN;
    return (
      <>
        <Link to={target}>{nameRow(row, by)}</Link> {row.customer && <small>{row.customer.backend.id}</small>}
      </>
    );
  }
  const addUp = (part: 'net' | 'tax'): string =>
    formatMoney(sum(rows.map((row) => row[part].amount)), period.currency);

  const sorted = by === 'MONTH' ? rows : largestFirst(rows, ({ net }) => net.amount);
  return (
    <>
      <Table
        label="Revenue and tax"
        rows={sorted.slice(0, MAX_ROWS)}
        columns={[
          { title: DIMENSIONS[by].label, cell: showName, foot: 'Total' },
          { title: 'Net', type: 'number', cell: ({ net }) => net.formatted, foot: addUp('net') },
          { title: 'Tax', type: 'number', cell: ({ tax }) => tax.formatted, foot: addUp('tax') },
        ]}
      />
      {rows.length > MAX_ROWS && (
        <small className="footnote">
          Only {MAX_ROWS} of {rows.length} rows are shown. The total and the CSV have them all.
        </small>
      )}
      {by === 'TAX_RATE' && rows.some(({ taxRate }) => taxRate === null) && (
        <small className="footnote">{NOT_GIVEN}: the backend tells an invoice’s tax, but not its rate.</small>
      )}
    </>
  );
}
