import type { ReactNode } from 'react';
import type { Reading } from '../api/use-read';
import type { TimelineQuery } from '../generated/graphql';
import { formatMoney, sum } from '../money';
import { Loaded } from '../ui/loaded';
import { ENTRY_KINDS, formatDay } from '../words';

/** What changed the invoice's balance, oldest first. */
export function Timeline({
  reading,
  currency,
}: {
  reading: Reading<TimelineQuery>;
  currency: string;
}): ReactNode {
  return (
    <section className="part" aria-label="Timeline">
      <h3>Timeline</h3>
      <Loaded reading={reading} what="the timeline">
        {({ receivableEntries: { nodes, pageInfo } }) => {
          const entries = nodes.toReversed();
          const amounts = entries.map(({ amount }) => amount.amount);
          if (entries.length === 0 && reading.gaps.length === 0)
            return <p className="muted">Nothing is booked.</p>;
          return (
            <ol className="timeline">
              {pageInfo.hasNextPage && (
                <li className="muted">Earlier entries are in the customer’s statement.</li>
              )}
              {entries.map(({ id, kind, day, dayInferred, amount, payment }, position) => (
                <li key={id} className={amount.amount.startsWith('-') ? 'lowers' : undefined}>
                  <span>
                    <strong>{ENTRY_KINDS[kind]}</strong> {payment?.reference}
                    <small>
                      {formatDay(day)}
                      {dayInferred && ' (the backend gives no day, so this is the likeliest)'}
                    </small>
                  </span>
                  <span className="number">
                    {amount.formatted}
                    {!pageInfo.hasNextPage && (
                      <small>leaves {formatMoney(sum(amounts.slice(0, position + 1)), currency)}</small>
                    )}
                  </span>
                </li>
              ))}
            </ol>
          );
        }}
      </Loaded>
    </section>
  );
}
