import type { ReactNode } from 'react';
import type { EntryRowFragment } from '../generated/graphql';
import { InvoiceLink } from '../ui/links';
import { ENTRY_KINDS, formatDay } from '../words';

export function EntryName({ entry: { kind, invoice } }: { entry: EntryRowFragment }): ReactNode {
  return (
    <>
      {ENTRY_KINDS[kind]}{' '}
      <span className="in-text">
        {invoice ? <InvoiceLink invoice={invoice} /> : <small>on account</small>}
      </span>
    </>
  );
}

export function EntryDay({ entry: { day, dayInferred } }: { entry: EntryRowFragment }): ReactNode {
  return (
    <>
      {formatDay(day)}{' '}
      {dayInferred && <small title="The backend gives no day, so this is the likeliest.">inferred</small>}
    </>
  );
}
