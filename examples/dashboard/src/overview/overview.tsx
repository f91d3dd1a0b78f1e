import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { AgeingFilters } from '../ageing/ageing-filters';
import { toAged, type AgedScope } from '../ageing/ages';
import { countInvoices, useAgeing } from '../ageing/use-ageing';
import { useRead } from '../api/use-read';
import { DebtorTable } from '../customers/debtors';
import { DebtorsDocument, MonthsDocument, type AgedTotalFragment } from '../generated/graphql';
import { NewInvoice } from '../invoices/invoices';
import { formatMoney, isZero, sum } from '../money';
import { useSession } from '../shell/session';
import { useToday } from '../shell/today';
import { to } from '../shell/view';
import { addDays, monthRange } from '../ui/days';
import { Figures, type Figure } from '../ui/figures';
import { BadDates, Filters } from '../ui/filters';
import { Loaded, NoRows } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { countOf, formatDay, formatMonth } from '../words';
import { AgeingChart } from './ageing-chart';
import { listMonths, MonthChart, toBars, type Bar } from './month-chart';

/** A month's own figures say little in its first days. */
const RECENT_DAYS = 30;

export function Overview(): ReactNode {
  const { indexed } = useSession();
  const today = useToday();
  const ageing = useAgeing();
  const { currency, on, valid, total } = ageing;
  const day = (valid && on) || today;
  const ready = valid && currency !== undefined;
  const from = monthRange(day, -11).from;
  const recentFrom = addDays(day, 1 - RECENT_DAYS);
  const movements = useRead(MonthsDocument, ready ? { currency, from, recentFrom, to: day } : null);
  const debtors = useRead(DebtorsDocument, ready ? { currency, on, first: 8 } : null);

  const scope = { currency: currency ?? '', on, today, indexed };
  const months = listMonths(movements.data?.rollForward.totals[0]?.months ?? [], day, scope.currency);
  const { whole } = movements;
  const recent =
    whole &&
    toBars(whole.recent.totals[0]?.movements ?? [], { currency: scope.currency, from: recentFrom, to: day });
  return (
    <Page
      title="Overview"
      about={
        on && valid ? `As the books stood at the end of ${formatDay(on)}` : 'What is owed now, and by whom'
      }
      tools={
        <>
          <Filters errors={ageing.errors}>
            <AgeingFilters ageing={ageing} withSums />
          </Filters>
          <NewInvoice />
        </>
      }
    >
      {!valid && <BadDates />}
      {total && (
        <Figures
          figures={[
            ...describeDebt(total, scope, ageing.reading.gaps.length > 0),
            ...describeRecent(recent, on),
          ]}
        />
      )}
      {valid && (
        <div className="side-by-side">
          <Card title="Ageing" about="Open invoices, by days overdue">
            <Loaded reading={ageing.reading} what="ageing">
              {() =>
                total ? (
                  <AgeingChart total={total} scope={scope} />
                ) : (
                  <NoRows title="Nothing is owed">
                    There is no open invoice{currency && ` in ${currency}`}.
                  </NoRows>
                )
              }
            </Loaded>
          </Card>
          {ready && (
            <Card
              title="Invoiced and collected"
              about={`${formatMonth(from)} to ${formatMonth(day)}, with tax`}
            >
              <Loaded reading={movements} what="the months">
                {() => <MonthChart months={months} currency={currency} />}
              </Loaded>
            </Card>
          )}
        </div>
      )}
      {ready && (
        <Card
          title="Who owes the most"
          tools={
            <Link className="link" to={to('/customers', { currency, on })}>
              All debtors
            </Link>
          }
        >
          <Loaded reading={debtors} what="debtors">
            {(data) => <DebtorTable debtors={data.debtors.nodes} currency={currency} on={on} />}
          </Loaded>
        </Card>
      )}
    </Page>
  );
}

function describeDebt(
  { total, buckets, currency }: AgedTotalFragment,
  scope: AgedScope,
  partial: boolean,
): Figure[] {
  const late = buckets.slice(1);
  const overdue = sum(late.map(({ amount }) => amount.amount));
  const remark = (count: number): string => `on ${countOf(count, 'invoice')}${partial ? ', incomplete' : ''}`;
  return [
    { label: 'Open', value: total.formatted, remark: remark(countInvoices(buckets)), to: toAged('', scope) },
    {
      label: 'Overdue',
      value: formatMoney(overdue, currency),
      remark: remark(countInvoices(late)),
      to: toAged('overdue', scope),
      alarming: !isZero(overdue),
    },
  ];
}

function describeRecent(bars: Bar[] | undefined, on: string | undefined): Figure[] {
  return (['Invoiced', 'Collected'] as const).map((label, position) => ({
    label,
    value: bars?.[position]?.formatted,
    remark: on ? `in the ${RECENT_DAYS} days to ${formatDay(on)}` : `in the last ${RECENT_DAYS} days`,
    to: bars?.[position]?.to ?? '/entries',
  }));
}
