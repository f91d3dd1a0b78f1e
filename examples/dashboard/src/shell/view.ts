import { useRef } from 'react';
import { useLocation, useNavigate } from 'react-router';

// What is on the screen lives in the address, so that links, reloads and the back button work.

/** An empty or undefined value takes its name out of the address. */
export type Changes = Record<string, string | undefined>;

/** These values of the address, each '' where it has none. */
export function useView<const Name extends string>(...names: Name[]): Record<Name, string> {
  const params = new URLSearchParams(useLocation().search);
  return Object.fromEntries(names.map((name) => [name, params.get(name) ?? ''])) as Record<Name, string>;
}

/** A link to a screen: `to('/invoices', { status: 'OPEN' })`. */
export function to(path: string, view: Changes): string {
  const entries = Object.entries(view).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return entries.length > 0 ? `${path}?${new URLSearchParams(entries)}` : path;
}

/** The address with some values changed. Any change but to the open invoice starts a list from its first page. */
export function changed(search: string, changes: Changes): { search: string } {
  const restart = 'invoice' in changes ? {} : { page: '', after: '' };
  return { search: to('', { ...Object.fromEntries(new URLSearchParams(search)), ...restart, ...changes }) };
}

/** Changes this screen's view, as a step in the history unless `replace` is set. */
export function useShow(): (changes: Changes, options?: { replace?: boolean }) => void {
  const navigate = useNavigate();
  return (changes, options) => void navigate(changed(location.search, changes), options);
}

/** Marks the step of the history that opened an invoice. */
export const OPENED = { opened: true };

/** An invoice opens over whatever screen is shown. Closing it undoes that step, so Back does not open it again. */
export function useInvoicePanel(): { open: (id: string) => void; close: () => void } {
  const navigate = useNavigate();
  const opened = (useLocation().state as typeof OPENED | null)?.opened;
  const closing = useRef(false);
  return {
    open: (invoice) => void navigate(changed(location.search, { invoice }), { state: OPENED }),
    close() {
      // Going back takes a moment, in which a second Escape must not go back further.
      if (closing.current) return;
      closing.current = true;
      void (opened ? navigate(-1) : navigate(changed(location.search, { invoice: '' }), { replace: true }));
    },
  };
}
