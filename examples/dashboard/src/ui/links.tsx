import type { ReactNode } from 'react';
import { Link, useLocation } from 'react-router';
import { changed, OPENED, to, useView } from '../shell/view';
import { nameOf, NONE, type Named } from '../words';

export function InvoiceLink({ invoice }: { invoice: (Named & { id: string }) | null }): ReactNode {
  return invoice ? <InvoiceIdLink id={invoice.id}>{nameOf(invoice)}</InvoiceIdLink> : NONE;
}

/** Opens an invoice over the screen that is shown. */
export function InvoiceIdLink({ id, children }: { id: string; children: ReactNode }): ReactNode {
  const { search, state } = useLocation() as { search: string; state: unknown };
  // From one invoice to another is no further step, so closing the second leads back to the screen.
  const replace = useView('invoice').invoice !== '';
  return (
    <Link to={changed(search, { invoice: id })} replace={replace} state={replace ? state : OPENED}>
      {children}
    </Link>
  );
}

export function CustomerLink({ customer }: { customer: { id: string; name: string } | null }): ReactNode {
  if (!customer) return NONE;
  return (
    <Link className="quiet" to={to('/statement', { customers: customer.id })}>
      {customer.name}
    </Link>
  );
}
