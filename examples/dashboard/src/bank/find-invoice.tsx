import { useState, type ReactNode } from 'react';
import { useRead } from '../api/use-read';
import {
  PayableInvoicesDocument,
  type AmountFragment,
  type PayableInvoicesQuery,
} from '../generated/graphql';
import { formatMoney, negate, sum } from '../money';
import { useSession } from '../shell/session';
import { Dialog } from '../ui/dialog';
import { Input } from '../ui/fields';
import { Loaded } from '../ui/loaded';
import { useSettled } from '../ui/use-settled';
import { nameOf } from '../words';
import type { Action, Line } from './actions';

type Invoice = PayableInvoicesQuery['invoices']['nodes'][number] & { amountDue: AmountFragment };

interface Props {
  line: Line;
  onRecord: (action: Action) => void;
  onClose: () => void;
}

const isPositive = (amount: string): boolean => /^[^-]*[1-9]/.test(amount);

/** Each chosen invoice takes what is due on it, and the last takes what is left. */
export function FindInvoice({ line, onRecord, onClose }: Props): ReactNode {
  const { currency } = line.amount;
  const [search, setSearch] = useState('');
  const [chosen, setChosen] = useState<Invoice[]>([]);
  const takers = useSession().backends.filter(({ supportedActions }) =>
    supportedActions.includes('RECORD_PAYMENT'),
  );
  const found = useRead(PayableInvoicesDocument, {
    search: useSettled(search).trim() || undefined,
    currency,
    backends: takers.map(({ id }) => id),
  });

  const leftAfter = (invoices: Invoice[]): string =>
    sum([line.remainder.amount, ...invoices.map(({ amountDue }) => negate(amountDue.amount))]);
  const allocations = chosen.map(({ id, amountDue }, index) => ({
    invoice: id,
    amount: index === chosen.length - 1 ? leftAfter(chosen.slice(0, -1)) : amountDue.amount,
  }));
  const excess = leftAfter(chosen);
  const overpays = chosen.length > 0 && isPositive(excess);

  function option(invoice: Invoice): ReactNode {
    const share = allocations.find((it) => it.invoice === invoice.id);
    return (
      <label key={invoice.id} className="bank-share">
        <input
          type="checkbox"
          checked={share !== undefined}
          disabled={!share && !isPositive(excess)}
          onChange={() =>
            setChosen(share ? chosen.filter(({ id }) => id !== invoice.id) : [...chosen, invoice])
          }
        />
        <span>
          {nameOf(invoice)}{' '}
          <span className="muted">
            {[invoice.customer?.name, invoice.backend.id].filter(Boolean).join(' · ')}
          </span>
        </span>
        <span className="number">
          {share && <strong>{formatMoney(share.amount, currency)} of </strong>}
          {invoice.amountDue.formatted}
        </span>
      </label>
    );
  }

  return (
    <Dialog
      title="Find an invoice"
      subtitle={`${line.remainder.formatted} to record · ${line.text ?? line.payerName ?? ''}`}
      shape="wide-form"
      onClose={onClose}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (chosen.length > 0) onRecord({ kind: 'record', allocations, allowOverpayment: overpays });
        }}
      >
        <fieldset className="bank-find">
          <Input
            name="search"
            label="Number or customer"
            hint="Open invoices that can take a payment, newest first."
            value={search}
            onChange={({ target }) => setSearch(target.value)}
          />
          <Loaded reading={found} what="invoices">
            {({ invoices: { nodes } }) => {
              const payable = nodes.filter(
                (it): it is Invoice => it.kind !== 'CREDIT_NOTE' && isPositive(it.amountDue?.amount ?? ''),
              );
              const all = [...chosen.filter(({ id }) => !payable.some((it) => it.id === id)), ...payable];
              return all.length > 0 ? (
                all.map(option)
              ) : (
                <p className="muted">No open invoice in {currency} matches.</p>
              );
            }}
          </Loaded>
        </fieldset>
        <footer className="buttons">
          <button type="button" className="button" onClick={onClose}>
            Cancel
          </button>
          <button className="button primary" aria-disabled={chosen.length === 0}>
            Record {line.remainder.formatted}
            {overpays && `, ${formatMoney(excess, currency)} overpaid`}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
