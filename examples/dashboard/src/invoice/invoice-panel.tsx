import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { messageOf } from '../api/errors';
import { refreshAll } from '../api/refresh';
import { useRead } from '../api/use-read';
import { InvoiceDocument, TimelineDocument, type InvoiceDetailFragment } from '../generated/graphql';
import { InvoiceDownloads } from '../documents/downloads';
import { Dialog } from '../ui/dialog';
import { CustomerLink, InvoiceLink } from '../ui/links';
import { Empty, Failure, Notice, Skeleton } from '../ui/states';
import { Status } from '../ui/status';
import { useInvoicePanel } from '../shell/view';
import { formatDay, KINDS, nameOf, NONE } from '../words';
import { Confirmation, type ConfirmationProps } from '../writes/confirmation';
import { successes, useWrites } from '../writes/journal';
import { mayHaveLanded } from '../writes/standing';
import { WriteNotices } from '../writes/write-notice';
import { ActionBar } from './action-bar';
import type { RenderForm } from './actions';
import { CostCentres, Credits, Discrepancies, Lines, Payments } from './parts';
import { Timeline } from './timeline';
import { Totals } from './totals';
import { Unsettled } from './unsettled';

export function InvoicePanel({
  id,
  confirmation,
}: {
  id: string;
  confirmation: ConfirmationProps;
}): ReactNode {
  const { data, error } = useRead(InvoiceDocument, { id }, { invoice: id });
  const { close } = useInvoicePanel();
  const timeline = useRead(TimelineDocument, { id }, { invoice: id });
  // The gateway knows of an uncertain write, but its word on the actions counts only where it could be read.
  const isCurrent = Boolean(data?.invoice?.actions);
  const waiting = useWrites().some(
    ({ subject, standing }) =>
      subject === id && mayHaveLanded(standing) && !(standing.state === 'uncertain' && isCurrent),
  );
  const [form, setForm] = useState<RenderForm>();
  const open = (render: RenderForm): void => setForm(() => render);

  // A read that fails must not take away the invoice, and with it a form that is being filled in.
  const [lastRead, setLastRead] = useState<InvoiceDetailFragment>();
  if (data?.invoice && data.invoice !== lastRead) setLastRead(data.invoice);
  const gone = data?.invoice === null && !error;
  const invoice = gone ? undefined : lastRead && waiting && !form ? withoutActions(lastRead) : lastRead;

  const onDeleted = useEffectEvent(close);
  useEffect(() => {
    const watch = successes.subscribe(
      ({ mutation, subject }) => mutation === 'invoiceDelete' && subject === id && onDeleted(),
    );
    return () => watch.unsubscribe();
  }, [id]);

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
        <WriteNotices shown={({ subject }) => subject === id} />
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
            <Unsettled invoice={invoice} />
            <Facts invoice={invoice} />
            <ActionBar invoice={invoice} open={open} />
            <Lines invoice={invoice} open={open}>
              <Totals invoice={invoice} entries={timeline.data?.receivableEntries.nodes ?? []} />
            </Lines>
            <Payments invoice={invoice} open={open} />
            <Credits title="Discounts" rows={invoice.discounts} />
            <Credits title="Deposits" rows={invoice.deposits} />
            <CostCentres invoice={invoice} />
            <Discrepancies invoice={invoice} />
            <Timeline reading={timeline} currency={invoice.currency} />
            <section className="part" aria-label="Files">
              <h3>Files</h3>
              <div className="buttons">
                <InvoiceDownloads invoice={invoice} />
              </div>
            </section>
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
      <Confirmation {...confirmation} />
    </Dialog>
  );
}

/** The gateway blocks an invoice only for the writes that it knows of, and it may not have this one yet. */
function withoutActions(invoice: InvoiceDetailFragment): InvoiceDetailFragment {
  const reason = 'An earlier change to this invoice has no answer yet.';
  const actions = invoice.actions?.map((offer) =>
    offer.allowed ? { ...offer, allowed: false, reason } : offer,
  );
  return { ...invoice, actions: actions ?? null };
}

function Facts({ invoice }: { invoice: InvoiceDetailFragment }): ReactNode {
  const { amountDue, total, customer, issuedOn, dueOn, note, discrepancies, purchaseOrder, creditedInvoice } =
    invoice;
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
            <CustomerLink customer={customer} /> <small>{customer?.email}</small>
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
        {purchaseOrder && (
          <div>
            <dt>Purchase order</dt>
            <dd>{purchaseOrder}</dd>
          </div>
        )}
        {creditedInvoice && (
          <div>
            <dt>Corrects</dt>
            <dd>
              <InvoiceLink invoice={creditedInvoice} />
            </dd>
          </div>
        )}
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
