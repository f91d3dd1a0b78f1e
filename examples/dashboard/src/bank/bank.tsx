import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { codeOf } from '../api/errors';
import { useRead } from '../api/use-read';
import { BankStatementsDocument } from '../generated/graphql';
import { useSession } from '../shell/session';
import { to, useShow, useView } from '../shell/view';
import { Loaded } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { Empty } from '../ui/states';
import { Table } from '../ui/table';
import { formatInstant } from '../words';
import './bank.css';
import { formatPeriod, StatementScreen } from './statement';
import { Upload } from './upload';

export function Bank(): ReactNode {
  const { statement, from } = useView('statement', 'from');
  return statement ? (
    <StatementScreen key={statement + from} id={statement} after={from || undefined} />
  ) : (
    <Statements />
  );
}

function Statements(): ReactNode {
  const show = useShow();
  const list = useRead(BankStatementsDocument, usePage());
  const mayImport = useSession().can('write') && codeOf(list.error) !== 'FORBIDDEN';
  return (
    <Page title="Bank" about="Find the invoice that each transfer pays, in whichever backend it is.">
      {mayImport && (
        <Card title="Import a statement">
          <Upload onImported={(statement) => show({ statement })} />
        </Card>
      )}
      <Card title="Statements">
        <Loaded reading={list} what="statements">
          {({ bankStatements: { nodes, pageInfo } }) =>
            nodes.length === 0 ? (
              <Empty title="No statements yet">Those that you import stay here.</Empty>
            ) : (
              <>
                <Table
                  label="Statements"
                  rows={nodes}
                  columns={[
                    {
                      title: 'Period',
                      cell: (row) => <Link to={to('/bank', { statement: row.id })}>{formatPeriod(row)}</Link>,
                    },
                    { title: 'Format', cell: ({ format }) => format },
                    {
                      title: 'Imported',
                      cell: (row) => `${formatInstant(row.importedAt)} by ${row.importedBy}`,
                    },
                    {
                      title: 'Lines',
                      type: 'number',
                      cell: ({ lineCount }) => lineCount.toLocaleString('en'),
                    },
                  ]}
                />
                <Pager list={list} pageInfo={pageInfo} />
              </>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
