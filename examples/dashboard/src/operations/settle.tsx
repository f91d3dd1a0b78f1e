import { useState, type ReactNode } from 'react';
import { client } from '../api/client';
import { DirectForm } from '../forms/direct-form';
import {
  OperationSettleDocument,
  type LookupResult,
  type SettledOutcome,
  type UnsettledFragment,
} from '../generated/graphql';
import { useSession } from '../shell/session';
import { Check, Select } from '../ui/fields';
import { formatInstant } from '../words';

const WRITES: Record<string, string> = {
  paymentRecord: 'Payment',
  accountPaymentRecord: 'Payment on account',
  paymentReverse: 'Reversal of a payment',
  invoiceCreate: 'New invoice',
  creditNoteCreate: 'Credit note',
  invoiceWriteOff: 'Write-off',
  customerCreate: 'New customer',
  customerUpdate: 'Change to a customer',
};

export const nameWrite = ({ mutation }: UnsettledFragment): string =>
  WRITES[mutation] ?? 'Change to an invoice';

export const LOOKUPS: Record<LookupResult, string> = {
  FOUND: 'Found in the backend',
  ABSENT: 'Not found so far',
  COULD_NOT_LOOK: 'The backend could not be searched',
};

const CONSEQUENCES: Record<string, string> = {
  SUCCEEDED: 'It counts as saved, and is never sent again.',
  FAILED: 'It can then be sent again. If it is in the backend after all, that books it twice.',
};

/** For those who may settle a write, where it can be settled. */
export function SettleButton({ operation }: { operation: UnsettledFragment }): ReactNode {
  const { can } = useSession();
  const [open, setOpen] = useState(false);
  if (!can('admin') || operation.state !== 'UNCERTAIN') return null;
  return (
    <>
      <button type="button" className="button" onClick={() => setOpen(true)}>
        Settle
      </button>
      {open && <SettleForm operation={operation} onClose={() => setOpen(false)} />}
    </>
  );
}

function SettleForm({
  operation,
  onClose,
}: {
  operation: UnsettledFragment;
  onClose: () => void;
}): ReactNode {
  const { idempotencyKey, caller, backendId, marker, message, lastLookup, createdAt } = operation;
  const [outcome, setOutcome] = useState('');
  return (
    <DirectForm
      title="Settle an uncertain write"
      subtitle={`${nameWrite(operation)} · sent by ${caller}, ${formatInstant(createdAt)}`}
      submitLabel="Settle"
      consequence={CONSEQUENCES[outcome]}
      onClose={onClose}
      read={(form) => ({
        idempotencyKey,
        caller,
        outcome: form.required('outcome') as SettledOutcome,
        force: form.has('force'),
      })}
      send={(input) => client.mutate({ mutation: OperationSettleDocument, variables: { input } })}
    >
      <p className="wide">
        Look for it in <strong>{backendId}</strong> first.{' '}
        {marker && (
          <>
            Its note or reference may hold <code>{marker}</code>.
          </>
        )}
      </p>
      <small className="wide">
        {message} {lastLookup && `${LOOKUPS[lastLookup]}.`}
      </small>
      <Select
        name="outcome"
        label="What did you find?"
        options={[
          ['', 'Choose…'],
          ['SUCCEEDED', 'It is there'],
          ['FAILED', 'It is not there'],
        ]}
        value={outcome}
        onChange={({ target }) => setOutcome(target.value)}
        required
        wide
      />
      {outcome === 'FAILED' && (
        <Check name="force" label="Go ahead even if the backend cannot be searched now" />
      )}
    </DirectForm>
  );
}
