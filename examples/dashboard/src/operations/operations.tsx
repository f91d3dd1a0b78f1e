import type { ReactNode } from 'react';
import { useRead } from '../api/use-read';
import {
  BackendStatesDocument,
  UncertainDocument,
  type BackendStatesQuery,
  type HealthStatus,
} from '../generated/graphql';
import { useSession } from '../shell/session';
import { InvoiceIdLink } from '../ui/links';
import { Loaded } from '../ui/loaded';
import { Card, Page } from '../ui/page';
import { Empty } from '../ui/states';
import { Table } from '../ui/table';
import { countOf, formatInstant } from '../words';
import { useWrites } from '../writes/journal';
import { DemoFaults } from './demo-faults';
import { LOOKUPS, nameWrite, SettleButton } from './settle';

// Neither a write's outcome nor a backend's health comes as a change to an invoice.
const POLLED = { pollMs: 3000 };

export function Operations(): ReactNode {
  return (
    <Page title="Operations" about="Writes whose outcome is open, and how each backend is doing">
      <UncertainWrites />
      <Backends />
      <DemoFaults />
    </Page>
  );
}

function UncertainWrites(): ReactNode {
  const { can, name } = useSession();
  const own = useWrites();
  const list = useRead(UncertainDocument, can('admin') ? {} : null, POLLED);
  return (
    <Card
      title="Uncertain writes"
      about="Each may or may not have reached its backend. The gateway keeps looking, and never sends one twice."
    >
      {!can('admin') && (
        <Empty title="For administrators">Seeing and settling them needs a key with the scope “admin”.</Empty>
      )}
      <Loaded reading={list} what="uncertain writes">
        {({ uncertainOperations: operations }) =>
          operations.length === 0 ? (
            <Empty title="Every write is settled" />
          ) : (
            <Table
              label="Uncertain writes"
              rows={operations}
              rowKey={({ caller, idempotencyKey }) => `${caller} ${idempotencyKey}`}
              columns={[
                {
                  title: 'Write',
                  cell: (operation) => {
                    const { caller, idempotencyKey, invoiceIds } = operation;
                    const known =
                      caller === name
                        ? own.find((write) => write.idempotencyKey === idempotencyKey)
                        : undefined;
                    const text = known?.summary ?? nameWrite(operation);
                    return invoiceIds[0] ? <InvoiceIdLink id={invoiceIds[0]}>{text}</InvoiceIdLink> : text;
                  },
                },
                {
                  title: 'Backend',
                  type: 'plain',
                  cell: ({ backendId }) => <span className="tag">{backendId}</span>,
                },
                { title: 'By', cell: ({ caller }) => caller },
                { title: 'Sent', type: 'day', cell: ({ createdAt }) => formatInstant(createdAt) },
                {
                  title: 'Last search',
                  type: 'plain',
                  cell: ({ lastLookup }) => lastLookup && LOOKUPS[lastLookup],
                },
                {
                  title: 'Settle',
                  type: 'tools',
                  cell: (operation) => <SettleButton operation={operation} />,
                },
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}

const HEALTH: Record<HealthStatus, [label: string, tone: string]> = {
  UNKNOWN: ['Not called yet', ''],
  UP: ['Up', 'good'],
  DEGRADED: ['Failing', 'bad'],
  DOWN: ['Down', 'bad'],
};

function Backends(): ReactNode {
  const list = useRead(BackendStatesDocument, {}, POLLED);
  return (
    <Card title="Backends">
      <Loaded reading={list} what="backends">
        {({ backends }) => (
          <Table
            label="Backends"
            rows={backends}
            rowKey={({ id }) => id}
            columns={[
              { title: 'Backend', cell: ({ id }) => id },
              {
                title: 'Health',
                type: 'plain',
                cell: ({ health }) =>
                  health && (
                    <>
                      <span className={`badge ${HEALTH[health.status][1]}`}>{HEALTH[health.status][0]}</span>
                      <small className="remark">{health.message}</small>
                    </>
                  ),
              },
              {
                title: 'Last answer',
                type: 'day',
                cell: ({ health }) => formatInstant(health?.lastSuccessAt ?? null),
              },
              { title: 'Index', cell: ({ index }) => <IndexState index={index} /> },
              { title: 'Index as of', type: 'day', cell: ({ index }) => formatInstant(index?.asOf ?? null) },
            ]}
          />
        )}
      </Loaded>
    </Card>
  );
}

function IndexState({ index }: { index: BackendStatesQuery['backends'][number]['index'] }): ReactNode {
  if (!index) return <span className="muted">None: payments and reports lack this backend</span>;
  const { state, invoices, sweep, problems } = index;
  const progress = sweep?.progress ? ` ${Math.floor(sweep.progress * 100)}%` : '';
  return (
    <>
      {state === 'READY' && <span className="badge good">Ready</span>}
      {state === 'LOADING' && <span className="badge partial">Loading{progress}</span>}
      {state === 'FAILING' && <span className="badge bad">Failing</span>}{' '}
      <small>{countOf(invoices, 'invoice')}</small>
      <small className="remark">{problems.join(' ')}</small>
    </>
  );
}
