import { useState, type ReactNode } from 'react';
import { Link, useLocation } from 'react-router';
import { changed, useShow } from '../shell/view';
import { Empty } from './states';

interface Props<Total> {
  /** Null where the gateway cannot tell. */
  totals: Total[] | null;
  figure: (total: Total) => string;
  remark: (total: Total) => string;
}

/** A whole list's sums, one for each currency. Each leads to the rows of its currency. */
export function Sums<Total extends { currency: string }>({
  totals,
  figure,
  remark,
}: Props<Total>): ReactNode {
  const { search } = useLocation();
  if (!totals) return <p className="sums muted">Sums need every backend, each with an index.</p>;
  return (
    <ul className="sums" aria-label="Sums">
      {totals.map((total) => (
        <li key={total.currency}>
          <Link className="quiet" to={changed(search, { currency: total.currency })}>
            <strong>{figure(total)}</strong> <small>{remark(total)}</small>
          </Link>
        </li>
      ))}
    </ul>
  );
}

/** Stands in for a list that is sorted by amount, until it has one currency. */
export function ChooseCurrency({ currencies }: { currencies: string[] }): ReactNode {
  const show = useShow();
  return (
    <Empty title="Choose a currency">
      Amounts in different currencies cannot be put in order.
      <div className="buttons">
        {currencies.map((currency) => (
          <button key={currency} className="button" onClick={() => show({ currency })}>
            {currency}
          </button>
        ))}
      </div>
    </Empty>
  );
}

/** Every currency that a screen has shown, so that a filter still offers the others once one is chosen. */
export function useCurrencies(rows: { currency: string }[]): string[] {
  const [known, setKnown] = useState<string[]>([]);
  const all = [...new Set([...known, ...rows.map(({ currency }) => currency)])].sort();
  if (all.length > known.length) setKnown(all);
  return all;
}
