import { useReactiveVar } from '@apollo/client/react';
import { useState, type ReactNode } from 'react';
import { messageOf } from '../api/errors';
import { refreshAll } from '../api/refresh';
import { useRead } from '../api/use-read';
import { InvoiceDocument, type InvoiceDetailFragment } from '../generated/graphql';
import { Dialog } from '../ui/dialog';
import { Empty, Failure, Notice, Skeleton } from '../ui/states';
import { Status } from '../ui/status';
import { useInvoicePanel } from '../shell/view';
import { formatDay, KINDS, nameOf, NONE } from '../words';
import { Confirmation } from '../writes/confirmation';
import { journal } from '../writes/journal';
import { WriteNotice } from '../writes/write-notice';
import { ActionBar } from './action-bar';
import type { RenderForm } from './actions';
import { CostCentres, Credits, Discrepancies, Lines, Payments } from './parts';

export function InvoicePanel({ id, confirmation }: { id: string; confirmation: string }): ReactNode {
  const { data, error } = useRead(InvoiceDocument, { id }, { invoice: id });
  const { close } = useInvoicePanel();
  const writes = useReactiveVar(journal).filter(({ subject }) => subject === id);
  const [form, setForm] = useState<RenderForm>();
  const open = (render: RenderForm): void => setForm(() => render);

  // A read that fails must not take away the invoice, and with it a form that is being filled in.
  const [lastRead, setLastRead] = useState<InvoiceDetailFragment>();
  if (data?.invoice && data.invoice !== lastRead) setLastRead(data.invoice);
  const gone = data?.invoice === null && !error;
  const invoice = gone ? undefined : lastRead;

  return (
    <Dialog
      shape="panel"
      title={invoice ? nameOf(invoice) : 'Invoice'}
      subtitle={
        invoice && (
          <>
            <Status invoice={invoice} /> {KINDS[invoice.kind]} in{' '}
            <span className="tag">{invoice.backend.id}</span>
          </>
        )
      }
      onClose={close}
    >
      <div className="panel-body">
        {!form && writes.map((write) => <WriteNotice key={write.slot} write={write} />)}
        {invoice ? (
          <>
            {error && (
              <Notice
                tone="warn"
                actions={
                  <button className="button" onClick={refreshAll}>
                    Try again
                  </button>
                }
              >
                {data?.invoice ? 'Parts of this invoice could not be read.' : 'This may be out of date.'}{' '}
                {messageOf(error)}
              </Notice>
            )}
            <Facts invoice={invoice} />
            <ActionBar invoice={invoice} open={open} />
            <Lines invoice={invoice} open={open} />
            <Payments invoice={invoice} open={open} />
            <Credits title="Discounts" rows={invoice.discounts} />
            <Credits title="Deposits" rows={invoice.deposits} />
            <CostCentres invoice={invoice} />
            <Discrepancies invoice={invoice} />
          </>
        ) : gone ? (
          <Empty title="There is no such invoice">It may have been deleted.</Empty>
        ) : error ? (
          <Failure title="The invoice could not be loaded" error={error} onRetry={refreshAll} />
        ) : (
          <Skeleton label="Loading the invoice" rows={8} />
        )}
      </div>
      {lastRead && form?.({ invoice: lastRead, onClose: () => setForm(undefined) })}
      <Confirmation text={confirmation} />
    </Dialog>
  );
}

function Facts({ invoice }: { invoice: InvoiceDetailFragment }): ReactNode {
  const { amountDue, total, customer, issuedOn, dueOn, note, discrepancies } = invoice;
  return (
    <>
      <dl className="facts">
        <div className="headline">
          <dt>Balance</dt>
          <dd>
            <strong>{amountDue?.formatted ?? NONE}</strong> {total && <small>of {total.formatted}</small>}
          </dd>
        </div>
        <div>
          <dt>Customer</dt>
          <dd>
            {customer?.name ?? NONE} <small>{customer?.email}</small>
          </dd>
        </div>
        <div>
          <dt>Issued</dt>
          <dd className="day">{formatDay(issuedOn)}</dd>
        </div>
        <div>
          <dt>Due</dt>
          <dd className="day">{formatDay(dueOn)}</dd>
        </div>
        {note && (
          <div className="note">
            <dt>Note</dt>
            <dd>{note}</dd>
          </div>
        )}
      </dl>
      {discrepancies && discrepancies.length > 0 && (
        <Notice tone="warn">The backend’s own figures disagree. See the discrepancies below.</Notice>
      )}
    </>
  );
}
