import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { addMovements, KIND_SETS } from '../entries/kinds';
import type { MovementFragment } from '../generated/graphql';
import { formatMoney, negate } from '../money';
import { to } from '../shell/view';
import { monthRange } from '../ui/days';
import { formatMonth } from '../words';

const SERIES = ['invoiced', 'collected'] as const;

export interface Bar {
  series: (typeof SERIES)[number];
  amount: string;
  formatted: string;
  /** The entries behind it. */
  to: string;
}

interface Month {
  from: string;
  bars: Bar[];
}

/** What was invoiced in a period, and what was collected. */
export function toBars(
  movements: MovementFragment[],
  period: Record<'currency' | 'from' | 'to', string>,
): Bar[] {
  return SERIES.map((series) => {
    const change = addMovements(movements, KIND_SETS[series].kinds).amount;
    // Money that comes in lowers the debt.
    const amount = series === 'collected' ? negate(change) : change;
    const formatted = formatMoney(amount, period.currency);
    return { series, amount, formatted, to: to('/entries', { kind: series, ...period }) };
  });
}

/** The twelve months up to a day, those with no movement too. */
export function listMonths(
  found: { month: string; movements: MovementFragment[] }[],
  day: string,
  currency: string,
): Month[] {
  return Array.from({ length: 12 }, (_, position) => {
    const { from, to: last } = monthRange(day, position - 11);
    const movements = found.find(({ month }) => from.startsWith(month))?.movements ?? [];
    return { from, bars: toBars(movements, { currency, from, to: last < day ? last : day }) };
  });
}

const shortMonths = new Intl.DateTimeFormat('en', { month: 'short', timeZone: 'UTC' });

/** Each bar is a link, so the chart can be read and followed by keyboard. */
export function MonthChart({ months, currency }: { months: Month[]; currency: string }): ReactNode {
  // Floats serve for the bars' heights.
  const top = roundUp(
    Math.max(1, ...months.flatMap(({ bars }) => bars.map(({ amount }) => Math.abs(Number(amount))))),
  );
  const ticks = new Intl.NumberFormat('en', {
    style: 'currency',
    currency,
    notation: 'compact',
    maximumSignificantDigits: 3,
  });
  return (
    <div className="card-body">
      <div className="months">
        <div className="axis" aria-hidden>
          {[top, top / 2, 0].map((tick) => (
            <span key={tick}>{ticks.format(tick)}</span>
          ))}
        </div>
        <ol aria-label={`Invoiced and collected in ${currency}`}>
          {months.map(({ from, bars }) => (
            <li key={from}>
              {bars.map(({ series, amount, formatted, to: rows }) => (
                <Link key={series} to={rows} aria-label={`${formatMonth(from)}: ${series} ${formatted}`}>
                  <span
                    className={amount.startsWith('-') ? 'credit' : series}
                    style={{ height: `${(Math.abs(Number(amount)) / top) * 100}%` }}
                  />
                </Link>
              ))}
              <small aria-hidden>{shortMonths.format(new Date(from))}</small>
              <p className="tip" aria-hidden>
                {formatMonth(from)}:{' '}
                {bars.map(({ series, formatted }) => `${formatted} ${series}`).join(', ')}
              </p>
            </li>
          ))}
        </ol>
      </div>
      <p className="legend" aria-hidden>
        <span className="invoiced" /> Invoiced <span className="collected" /> Collected
      </p>
    </div>
  );
}

/** To a number whose half is round too. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 1.2, 1.6, 2, 3, 4, 5, 6, 8].find((step) => step * power >= value) ?? 10);
}
