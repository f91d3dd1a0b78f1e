import { useState, type ReactNode } from 'react';
import type { InvoiceDetailFragment } from '../generated/graphql';
import { nameWrite, SettleButton } from '../operations/settle';
import { Notice } from '../ui/states';
import { formatInstant } from '../words';
import { useWrites } from '../writes/journal';

/** The invoice's open writes that were sent from elsewhere, or whose own notice was dismissed before. */
export function Unsettled({ invoice }: { invoice: InvoiceDetailFragment }): ReactNode {
  const own = useWrites();
  // What is dismissed while the invoice is open stays away until it is opened again.
  const [dismissedBefore] = useState(
    own.filter(({ hidden }) => hidden).map(({ idempotencyKey }) => idempotencyKey),
  );
  const [dismissed, setDismissed] = useState<string[]>([]);
  const hasOwnNotice = (key: string): boolean =>
    own.some(({ idempotencyKey }) => idempotencyKey === key) && !dismissedBefore.includes(key);

  return invoice.unsettledOperations
    ?.filter(({ idempotencyKey }) => !hasOwnNotice(idempotencyKey) && !dismissed.includes(idempotencyKey))
    .map((operation) => (
      <Notice
        key={operation.idempotencyKey}
        tone="warn"
        actions={
          <>
            <SettleButton operation={operation} />
            <button className="button" onClick={() => setDismissed([...dismissed, operation.idempotencyKey])}>
              Dismiss
            </button>
          </>
        }
      >
        <strong>
          {nameWrite(operation)}: {operation.state === 'UNCERTAIN' ? 'outcome uncertain' : 'not finished'}
        </strong>
        <p>
          Sent by {operation.caller}, {formatInstant(operation.createdAt)}. It may or may not have been saved,
          so do not enter it again, here or in the backend.
        </p>
      </Notice>
    ));
}
