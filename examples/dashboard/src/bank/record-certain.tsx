import { useState, type ReactNode } from 'react';
import { FormDialog } from '../forms/form-dialog';
import { formatMoney, sum } from '../money';
import { Icon } from '../ui/icon';
import { countOf } from '../words';
import type { Line } from './actions';

interface Props {
  lines: Line[];
  /** How far it has got, while it is recording. */
  progress: string | undefined;
  onRecord: (lines: Line[]) => void;
}

/** The button that records every certain line, once it has said what that comes to. */
export function RecordCertain({ lines, progress, onRecord }: Props): ReactNode {
  // Only what the dialog showed is recorded, whatever is read in the meantime.
  const [asked, setAsked] = useState<Line[]>();
  const ready = !progress && lines.length > 0;
  const close = (): void => setAsked(undefined);
  return (
    <>
      <button className="button primary" aria-disabled={!ready} onClick={() => ready && setAsked(lines)}>
        <Icon name="check" /> {progress ?? (ready ? describe(lines) : 'No certain lines')}
      </button>
      {asked && (
        <FormDialog
          title={describe(asked)}
          consequence="Each becomes a payment on the day that the bank booked it, and lowers what is due on its invoices. Nobody is charged."
          submitLabel={`Record ${addUp(asked)}`}
          state="open"
          refusal={undefined}
          read={() => asked}
          onSubmit={(confirmed) => {
            close();
            onRecord(confirmed);
          }}
          onClose={close}
        />
      )}
    </>
  );
}

const describe = (lines: Line[]): string => `Record ${countOf(lines.length, 'certain line')}`;

function addUp(lines: Line[]): string {
  const currencies = [...new Set(lines.map(({ amount }) => amount.currency))].sort();
  return currencies
    .map((currency) => {
      const own = lines.filter(({ amount }) => amount.currency === currency);
      return formatMoney(sum(own.map(({ remainder }) => remainder.amount)), currency);
    })
    .join(' and ');
}
