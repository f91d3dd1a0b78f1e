import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { client } from '../api/client';
import { useRead } from '../api/use-read';
import { DirectForm } from '../forms/direct-form';
import {
  GroupDeleteDocument,
  GroupsDocument,
  GroupSuggestionsDocument,
  type GroupFragment,
  type MemberFragment,
} from '../generated/graphql';
import { useSession } from '../shell/session';
import { to } from '../shell/view';
import { Icon, IconButton } from '../ui/icon';
import { Loaded } from '../ui/loaded';
import { Card } from '../ui/page';
import { Pager, usePage } from '../ui/pager';
import { Empty } from '../ui/states';
import { Table } from '../ui/table';
import { BackendTags } from './debtors';
import { GroupForm, type GroupDraft } from './group-form';

export function Groups(): ReactNode {
  const mayWrite = useSession().can('write');
  const list = useRead(GroupsDocument, usePage());
  const suggestions = useRead(GroupSuggestionsDocument, mayWrite ? {} : null);
  const [editing, setEditing] = useState<GroupDraft>();
  const [deleting, setDeleting] = useState<GroupFragment>();
  return (
    <>
      <Card
        title="Groups"
        about="One company that is a customer in several backends. Reports count it as one debtor."
        tools={
          mayWrite && (
            <button className="button" onClick={() => setEditing({ name: '', customers: [] })}>
              <Icon name="plus" /> New group
            </button>
          )
        }
      >
        <Loaded reading={list} what="groups">
          {({ customerGroups: { nodes } }) =>
            nodes.length === 0 ? (
              <Empty title="No groups yet" />
            ) : (
              <Table
                label="Groups"
                rows={nodes}
                rowKey={({ id }) => id}
                columns={[
                  {
                    title: 'Name',
                    cell: ({ id, name }) => <Link to={to('/statement', { customers: id })}>{name}</Link>,
                  },
                  {
                    title: 'Backends',
                    type: 'plain',
                    cell: ({ customers }) => <BackendTags customers={customers} />,
                  },
                  mayWrite && {
                    title: 'Change',
                    type: 'tools',
                    cell: (group) => (
                      <>
                        <IconButton
                          icon="edit"
                          label={`Edit ${group.name}`}
                          onClick={() => setEditing(group)}
                        />
                        <IconButton
                          icon="remove"
                          label={`Delete ${group.name}`}
                          onClick={() => setDeleting(group)}
                        />
                      </>
                    ),
                  },
                ]}
              />
            )
          }
        </Loaded>
        <Pager list={list} pageInfo={list.data?.customerGroups.pageInfo} />
      </Card>
      {mayWrite && (
        <Card title="Suggestions" about="Customers that seem to be one company">
          <Loaded reading={suggestions} what="suggestions">
            {({ customerGroupSuggestions: rows }) =>
              rows.length === 0 ? (
                <Empty title="No suggestions" />
              ) : (
                <Table
                  label="Suggestions"
                  rows={rows}
                  columns={[
                    {
                      title: 'Names',
                      cell: ({ customers }) =>
                        [...new Set(customers.map(({ name }) => name))].map((name) => (
                          <div key={name}>{name}</div>
                        )),
                    },
                    {
                      title: 'Backends',
                      type: 'plain',
                      cell: ({ customers }) => <BackendTags customers={customers} />,
                    },
                    {
                      title: 'Why',
                      type: 'plain',
                      cell: ({ reasons }) =>
                        reasons.map((reason) => (
                          <small key={reason} className="remark">
                            {reason}
                          </small>
                        )),
                    },
                    {
                      title: 'Accept',
                      type: 'tools',
                      cell: ({ customers }) => (
                        <button
                          className="link"
                          onClick={() => setEditing({ name: suggestName(customers), customers })}
                        >
                          Make a group
                        </button>
                      ),
                    },
                  ]}
                />
              )
            }
          </Loaded>
        </Card>
      )}
      {editing && <GroupForm group={editing} onClose={() => setEditing(undefined)} />}
      {deleting && (
        <DirectForm
          title="Delete group"
          subtitle={deleting.name}
          consequence="Its customers and their invoices stay. Reports show them apart again."
          danger
          read={() => deleting.id}
          send={(id) => client.mutate({ mutation: GroupDeleteDocument, variables: { id } })}
          onClose={() => setDeleting(undefined)}
        />
      )}
    </>
  );
}

/** Some backends hold names in capitals, which read worse. */
function suggestName(customers: MemberFragment[]): string {
  return (customers.find(({ name }) => name !== name.toUpperCase()) ?? customers[0])?.name ?? '';
}
