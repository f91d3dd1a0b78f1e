import type { ReactNode } from 'react';
import type { InvoiceRowFragment, InvoiceSort } from '../generated/graphql';
import { useShow } from '../shell/view';
import { CustomerLink, InvoiceLink } from '../ui/links';
import { Status } from '../ui/status';
import { Table, type Column } from '../ui/table';
import { formatDay, KINDS } from '../words';

export const SORTS: Record<InvoiceSort, string> = {
  ISSUED_ON_DESC: 'Newest first',
  ISSUED_ON_ASC: 'Oldest first',
  DUE_ON_ASC: 'Due earliest',
  DUE_ON_DESC: 'Due latest',
  AMOUNT_DUE_DESC: 'Largest balance',
  TOTAL_DESC: 'Largest total',
};

export const byAmount = (sort: InvoiceSort): boolean => sort === 'AMOUNT_DUE_DESC' || sort === 'TOTAL_DESC';

interface Props {
  invoices: InvoiceRowFragment[];
  sort: InvoiceSort;
}

export function InvoiceTable({ invoices, sort }: Props): ReactNode {
  const show = useShow();
  /** A click on a column's title chooses its first order, and a second click the other. */
  const sortBy = (first: InvoiceSort, second = first): Column<unknown>['sort'] => ({
    order: sort !== first && sort !== second ? undefined : sort.endsWith('_ASC') ? 'ascending' : 'descending',
    choose: () => show({ sort: sort === first ? second : first }),
  });
  return (
    <Table
      label="Invoices"
      rows={invoices}
      rowKey={({ id }) => id}
      columns={[
        {
          title: 'Number',
          cell: (invoice) => (
            <>
              <InvoiceLink invoice={invoice} />{' '}
              {invoice.kind !== 'STANDARD' && <small>{KINDS[invoice.kind]}</small>}
            </>
          ),
        },
        { title: 'Customer', type: 'plain', cell: ({ customer }) => <CustomerLink customer={customer} /> },
        { title: 'Backend', type: 'plain', cell: ({ backend }) => <span className="tag">{backend.id}</span> },
        {
          title: 'Issued',
          type: 'day',
          cell: ({ issuedOn }) => formatDay(issuedOn),
          sort: sortBy('ISSUED_ON_ASC', 'ISSUED_ON_DESC'),
        },
        {
          title: 'Due',
          type: 'day',
          cell: ({ dueOn }) => formatDay(dueOn),
          sort: sortBy('DUE_ON_ASC', 'DUE_ON_DESC'),
        },
        { title: 'Status', type: 'plain', cell: (invoice) => <Status invoice={invoice} /> },
        { title: 'Total', type: 'number', cell: ({ total }) => total?.formatted, sort: sortBy('TOTAL_DESC') },
        {
          title: 'Balance',
          type: 'number',
          cell: ({ amountDue, status }) =>
            amountDue && <span className={status === 'OPEN' ? 'owed' : 'muted'}>{amountDue.formatted}</span>,
          sort: sortBy('AMOUNT_DUE_DESC'),
        },
      ]}
    />
  );
}
