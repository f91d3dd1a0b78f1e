import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useAgeing } from '../ageing/use-ageing';
import { useRead } from '../api/use-read';
import { RollForwardDocument, type RollForwardFragment } from '../generated/graphql';
import { useToday } from '../shell/today';
import { to, useView } from '../shell/view';
import { CsvButton } from '../ui/csv-button';
import { addDays, checkDays, monthRange } from '../ui/days';
import { BackendFilter, BadDates, ChoiceFilter, DayFilter, Filters, only } from '../ui/filters';
import { Loaded, NoRows } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Table } from '../ui/table';
import { countOf, ENTRY_KINDS, formatDay } from '../words';
import { PeriodFilter } from './period-filter';
import { Revenue, type Period } from './revenue';

export function MonthEnd(): ReactNode {
  const view = useView('from', 'to', 'currency', 'backend');
  const lastMonth = monthRange(useToday(), -1);
  const days = { from: view.from || lastMonth.from, to: view.to || lastMonth.to };
  const errors = checkDays(days, ['from', 'to']);
  const valid = Object.keys(errors).length === 0;
  const report = useRead(
    RollForwardDocument,
    valid ? { ...days, filter: { backends: only(view.backend) } } : null,
  );

  const totals = report.data?.rollForward.totals ?? [];
  const usual = useAgeing();
  const currency = usual.currency ?? (usual.reading.loading ? undefined : totals[0]?.currency);
  const total = totals.find((each) => each.currency === currency);
  const period = currency && valid && { ...days, currency, backend: view.backend };
  const books = { backends: view.backend, currencies: currency };
  return (
    <Page title="Month end" about="How the balance moved, and what was earned">
      <div className="card toolbar">
        <Filters errors={errors}>
          <PeriodFilter days={days} />
          <DayFilter name="from" label="From" fallback={lastMonth.from} />
          <DayFilter name="to" label="To" fallback={lastMonth.to} />
          {currency && (
            <ChoiceFilter
              name="currency"
              label="Currency"
              options={totals.map((each) => [each.currency, each.currency])}
              fallback={currency}
            />
          )}
          <BackendFilter />
        </Filters>
        {!valid && <BadDates />}
      </div>
      {valid && (
        <div className="side-by-side">
          <Card
            title="Roll-forward"
            about={total?.daysSalesOutstanding && `Days sales outstanding: ${total.daysSalesOutstanding}`}
            tools={<CsvButton route="reports/roll-forward" values={{ ...days, ...books }} />}
          >
            <Loaded reading={report} what="the roll-forward">
              {({ rollForward: { inferredEntries } }) =>
                total && period ? (
                  <>
                    <RollForward total={total} period={period} />
                    {inferredEntries > 0 && (
                      <small className="footnote">
                        In all currencies, the day of {countOf(inferredEntries, 'entry', 'entries')} is
                        inferred, as the backend gives none.
                      </small>
                    )}
                  </>
                ) : (
                  !usual.reading.loading && <NoRows title="No balance and no movement" />
                )
              }
            </Loaded>
          </Card>
          {period && <Revenue period={period} />}
        </div>
      )}
      {period && (
        <Card title="For the accountant" about={`As CSV, in ${currency}`}>
          <div className="card-body">
            <div className="buttons">
              <CsvButton
                label="Ageing by customer"
                route="reports/ageing"
                values={{ ...books, on: days.to, by: 'customer' }}
              />
              <CsvButton
                label="Debtors"
                route="reports/debtors"
                values={{ backends: view.backend, currency, on: days.to }}
              />
            </div>
          </div>
        </Card>
      )}
    </Page>
  );
}

function RollForward({ total, period }: { total: RollForwardFragment; period: Period }): ReactNode {
  const { currency, backend } = period;
  const owedOn = (on: string): ReactNode => {
    const label = `Owed on ${formatDay(on)}`;
    // The list of debtors covers all backends.
    return backend ? label : <Link to={to('/customers', { currency, on })}>{label}</Link>;
  };
  const rows = [
    { name: owedOn(addDays(period.from, -1)), count: '', amount: total.opening },
    ...total.movements.map(({ kind, count, amount }) => ({
      name: <Link to={to('/entries', { ...period, kind })}>{ENTRY_KINDS[kind]}</Link>,
      count: count.toLocaleString('en'),
      amount,
    })),
  ];
  return (
    <Table
      label="Roll-forward"
      rows={rows}
      columns={[
        { title: 'Movement', cell: ({ name }) => name, foot: owedOn(period.to) },
        { title: 'Entries', type: 'number', cell: ({ count }) => count },
        {
          title: 'Amount',
          type: 'number',
          cell: ({ amount }) => amount.formatted,
          foot: total.closing.formatted,
        },
      ]}
    />
  );
}
