import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { AGES, BUCKETS, toAged, type AgedScope } from '../ageing/ages';
import type { AgedTotalFragment } from '../generated/graphql';
import { isZero } from '../money';
import { to } from '../shell/view';
import { countOf } from '../words';

export function AgeingChart({ total, scope }: { total: AgedTotalFragment; scope: AgedScope }): ReactNode {
  const { currency, buckets, unappliedCredit, balance } = total;
  // A float serves for a bar's length. Credit notes can make a bucket negative.
  const sizes = buckets.map(({ amount }) => Math.abs(Number(amount.amount)));
  const largest = Math.max(...sizes) || 1;
  return (
    <div className="card-body ageing">
      <ul aria-label={`Owed in ${currency}`}>
        {buckets.map(({ amount, count }, position) => {
          const age = BUCKETS[position] ?? '';
          return (
            <li key={age}>
              <Link className="quiet" to={toAged(age, scope)}>
                <span>
                  {AGES[age].label} <small>{countOf(count, 'invoice')}</small>
                </span>
                <span className="track">
                  <span
                    className={amount.amount.startsWith('-') ? 'credit' : age}
                    style={{ width: `${((sizes[position] ?? 0) / largest) * 100}%` }}
                  />
                </span>{' '}
                <span className="number">{amount.formatted}</span>
              </Link>
            </li>
          );
        })}
      </ul>
      {balance && unappliedCredit && !isZero(unappliedCredit.amount) && (
        <Link className="quiet balance" to={to('/customers', { currency, on: scope.on })}>
          <span className="muted">With {unappliedCredit.formatted} of unapplied credit</span>{' '}
          <strong className="number">{balance.formatted}</strong>
        </Link>
      )}
    </div>
  );
}
