import { useEffect, useId, useRef, type ReactNode } from 'react';
import type { InvoiceDetailFragment } from '../generated/graphql';
import { useSession } from '../shell/session';
import { countOf } from '../words';
import { ACTIONS, type RenderForm } from './actions';

export interface ActingProps {
  invoice: InvoiceDetailFragment;
  open: (form: RenderForm) => void;
}

export function ActionBar({ invoice, open }: ActingProps): ReactNode {
  const { can } = useSession();
  const offers = (can('write') ? ACTIONS : []).flatMap((look) =>
    (invoice.actions ?? [])
      .filter(({ action }) => action === look.name)
      .map((offer) => ({ ...offer, ...look })),
  );
  const refused = offers.filter(({ allowed }) => !allowed);
  // On an open invoice people come for the payment, so the reason against it is not folded away.
  const payment = refused.find(({ action }) => action === 'RECORD_PAYMENT' && invoice.status === 'OPEN');
  const others = refused.filter((offer) => offer !== payment);
  const { payUrl } = invoice;

  // A write often takes away the button that began it, and the focus with it.
  const section = useRef<HTMLElement>(null);
  useEffect(() => {
    if (document.activeElement === document.body) section.current?.focus({ preventScroll: true });
  });

  return (
    <section ref={section} className="actions" aria-label="Actions" tabIndex={-1}>
      <div className="buttons">
        {offers.map(
          ({ action, allowed, label, form, tone = '' }) =>
            allowed &&
            form && (
              <button key={action} className={`button ${tone}`} onClick={() => open(form)}>
                {label}
              </button>
            ),
        )}
      </div>
      {!invoice.actions && <p className="error">What this invoice allows could not be read.</p>}
      {payment && <Refused {...payment} />}
      {payUrl && (
        <p className="pay-link">
          Pay link:{' '}
          <a href={payUrl} target="_blank" rel="noreferrer">
            {payUrl}
          </a>
        </p>
      )}
      {others.length > 0 && (
        <details>
          <summary>{countOf(others.length, 'unavailable action')}</summary>
          {others.map((offer) => (
            <Refused key={offer.action} {...offer} />
          ))}
        </details>
      )}
    </section>
  );
}

function Refused({ label, reason }: { label: string; reason: string | null }): ReactNode {
  const id = useId();
  // Unlike `disabled`, this lets a keyboard reach the button, and a screen reader read the reason.
  return (
    <div className="refused">
      <button className="button" aria-disabled aria-describedby={id}>
        {label}
      </button>
      <span id={id}>{reason}</span>
    </div>
  );
}
