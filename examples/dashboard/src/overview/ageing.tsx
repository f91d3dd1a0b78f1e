import { Decimal } from 'decimal.js';
import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { refreshAll } from '../api/refresh';
import type { AgedTotalFragment, AgeingQuery } from '../generated/graphql';
import { Empty, Failure, Skeleton } from '../ui/states';
import { to } from '../shell/view';
import { countOf } from '../words';

type Aged = AgeingQuery['agedReceivables'];
type Bucket = AgedTotalFragment['buckets'][number];

export function Ageing({ aged, error }: { aged: Aged | undefined; error: unknown }): ReactNode {
  const missing = aged?.sources.filter(({ complete }) => !complete).map(({ backend }) => backend.id) ?? [];
  return (
    <section className="card" aria-labelledby="ageing-title">
      <div className="card-head">
        <h2 id="ageing-title">Ageing</h2>
        {missing.length > 0 ? (
          <span className="badge partial">Incomplete: {missing.join(', ')}</span>
        ) : (
          <span className="muted">What is owed today, by days overdue</span>
        )}
      </div>
      {aged ? (
        <Currencies totals={aged.totals} complete={missing.length === 0} />
      ) : error ? (
        <Failure title="Ageing could not be loaded" error={error} onRetry={refreshAll} />
      ) : (
        <Skeleton label="Loading ageing" rows={5} />
      )}
    </section>
  );
}

function Currencies({ totals, complete }: { totals: AgedTotalFragment[]; complete: boolean }): ReactNode {
  const [chosen, setChosen] = useState<string>();
  const current = totals.find(({ currency }) => currency === chosen) ?? totals[0];
  if (!current) {
    return complete ? (
      <Empty title="Nothing is owed">No backend has an open invoice.</Empty>
    ) : (
      <Empty title="What is owed is not known">Not every backend has answered.</Empty>
    );
  }
  return (
    <div className="ageing">
      <div className="currencies" role="radiogroup" aria-label="Currency to chart">
        {totals.map(({ currency, total, buckets }) => (
          <label key={currency} className="currency">
            <input
              type="radio"
              name="charted"
              className="hidden"
              checked={currency === current.currency}
              onChange={() => setChosen(currency)}
            />
            <small>{currency}</small> <strong>{total.formatted}</strong>
            <span className="stack">
              {buckets.map((bucket, age) => (
                <span key={age} className={`age-${age}`} style={{ flexGrow: shareOf(bucket, buckets) }} />
              ))}
            </span>
          </label>
        ))}
      </div>
      <Chart {...current} />
    </div>
  );
}

function Chart({ currency, total, buckets }: AgedTotalFragment): ReactNode {
  const invoices = buckets.reduce((sum, { count }) => sum + count, 0);
  return (
    <div className="chart">
      <div className="chart-head">
        <p>
          <strong>{total.formatted}</strong> <span className="muted">on {countOf(invoices, 'invoice')}</span>
        </p>
        <Link className="link" to={to('/invoices', { currency, status: 'OPEN' })}>
          List open {currency} invoices
        </Link>
      </div>
      <table aria-label={`Owed in ${currency}`}>
        <tbody>
          {buckets.map((bucket, age) => (
            <tr key={age}>
              <th scope="row">{labelOf(bucket)}</th>
              <td className="track" aria-hidden>
                <span
                  className={bucket.amount.amount.startsWith('-') ? 'credit' : `age-${age}`}
                  style={{ width: `${shareOf(bucket, buckets)}%` }}
                />
              </td>
              <td className="number">{bucket.amount.formatted}</td>
              <td className="number muted count">{countOf(bucket.count, 'invoice')}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function labelOf({ fromDays, toDays }: Bucket): string {
  if (fromDays === null) return 'Not overdue';
  return toDays === null ? `Over ${fromDays - 1} days` : `${fromDays}–${toDays} days`;
}

/** A bar's length, as a percentage of the longest. Credit notes can make a bucket negative. */
function shareOf(bucket: Bucket, buckets: Bucket[]): string {
  const sizeOf = ({ amount }: Bucket): Decimal => Decimal.abs(amount.amount);
  const largest = Decimal.max(...buckets.map(sizeOf));
  return largest.isZero() ? '0' : sizeOf(bucket).div(largest).times(100).toFixed(1, Decimal.ROUND_UP);
}
