import { useEffect, useRef, type ReactNode } from 'react';
import { Link, Navigate, Route, Routes, useLocation } from 'react-router';
import { useChanges } from '../api/use-changes';
import { InvoicePanel } from '../invoice/invoice-panel';
import { Page } from '../ui/page';
import { Empty } from '../ui/states';
import { Confirmation, useConfirmation } from '../writes/confirmation';
import { useWatchOverWrites } from '../writes/journal';
import { WriteNotices } from '../writes/write-notice';
import { BackendBanner } from './backend-banner';
import { Boundary } from './boundary';
import { SCREENS } from './screens';
import { Sidebar } from './sidebar';
import { useWatchOverMidnight } from './today';
import { changed, useView } from './view';

/** The list of invoices was once at the root, and links to it live on. */
const LIST_VIEW = /[?&](search|backend|status|kind|sort|issuedFrom|issuedTo|dueFrom|dueTo)=/;

export function Layout({ changeCursor }: { changeCursor: string | undefined }): ReactNode {
  const { invoice, currency } = useView('invoice', 'currency');
  const confirmation = useConfirmation();
  useWatchOverWrites();
  useWatchOverMidnight();
  useChanges(changeCursor);

  // A new screen starts at its top, for the eye and for the keyboard alike.
  const { pathname, search } = useLocation();
  const main = useRef<HTMLElement>(null);
  const shown = useRef(pathname);
  useEffect(() => {
    if (shown.current === pathname) return;
    shown.current = pathname;
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [pathname]);

  if (pathname === '/' && LIST_VIEW.test(search)) return <Navigate to={`/invoices${search}`} replace />;
  // No screen need reckon with a currency that is not three capitals.
  const code = /^[a-z]{3}$/i.test(currency) ? currency.toUpperCase() : '';
  if (code !== currency) return <Navigate to={changed(search, { currency: code })} replace />;
  return (
    <div className="layout">
      <Sidebar onSkip={() => main.current?.focus()} />
      <main ref={main} tabIndex={-1}>
        <BackendBanner />
        <WriteNotices shown={({ subject }) => subject !== invoice} />
        <Boundary key={pathname}>
          <Routes>
            {SCREENS.map(({ path, component }) => (
              <Route key={path} path={path} Component={component} />
            ))}
            <Route path="*" Component={NotFound} />
          </Routes>
        </Boundary>
        {invoice ? (
          <InvoicePanel key={invoice} id={invoice} confirmation={confirmation} />
        ) : (
          <Confirmation {...confirmation} />
        )}
      </main>
    </div>
  );
}

function NotFound(): ReactNode {
  return (
    <Page title="Not found">
      <Empty title="There is no such page">
        <Link to="/">Go to the overview</Link>
      </Empty>
    </Page>
  );
}
