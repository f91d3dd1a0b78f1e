import type { ReactNode } from 'react';
import { Link, useLocation } from 'react-router';
import { changed, OPENED, to, useView } from '../shell/view';
import { nameOf, NONE, type Named } from '../words';

/** Opens an invoice over the screen that is shown. */
export function InvoiceLink({ invoice }: { invoice: (Named & { id: string }) | null }): ReactNode {
  const { search, state } = useLocation() as { search: string; state: unknown };
  // From one invoice to another is no further step, so closing the second leads back to the screen.
  const replace = useView('invoice').invoice !== '';
  if (!invoice) return NONE;
  return (
    <Link to={changed(search, { invoice: invoice.id })} replace={replace} state={replace ? state : OPENED}>
      {nameOf(invoice)}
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
