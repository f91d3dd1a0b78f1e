import { useState, type ReactNode } from 'react';
import { client } from '../api/client';
import { useRead } from '../api/use-read';
import { DirectForm } from '../forms/direct-form';
import { CustomersDocument, GroupSaveDocument, type MemberFragment } from '../generated/graphql';
import { Check, Input } from '../ui/fields';
import { useSettled } from '../ui/use-settled';

export interface GroupDraft {
  id?: string;
  name: string;
  customers: MemberFragment[];
}

export function GroupForm({ group, onClose }: { group: GroupDraft; onClose: () => void }): ReactNode {
  // All who were ever ticked stay listed, so that none vanishes under the pointer.
  const [listed, setListed] = useState(group.customers);
  const [text, setText] = useState('');
  const nameContains = useSettled(text.trim());
  const search = useRead(CustomersDocument, nameContains ? { filter: { nameContains }, first: 10 } : null);
  const found = search.data?.customers.nodes ?? [];
  const choices = [...listed, ...found.filter(({ id }) => !listed.some((member) => member.id === id))];
  return (
    <DirectForm
      title={group.id ? 'Edit group' : 'New group'}
      submitLabel="Save group"
      consequence="The group is kept in the gateway. Nothing changes in any backend."
      read={(form) => ({
        id: group.id,
        name: form.required('name'),
        customers: choices.map(({ id }) => id).filter((id) => form.has(id)),
      })}
      send={(input) => client.mutate({ mutation: GroupSaveDocument, variables: { input } })}
      onClose={onClose}
    >
      <Input name="name" label="Name" defaultValue={group.name} required />
      <Input
        name="search"
        label="Find customers to add"
        type="search"
        hint={search.data && !search.loading && found.length === 0 && 'No customer matches.'}
        value={text}
        onChange={({ target }) => setText(target.value)}
        onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
      />
      {choices.map((customer) => (
        <Check
          key={customer.id}
          name={customer.id}
          defaultChecked={group.customers.includes(customer)}
          onChange={() => listed.includes(customer) || setListed([...listed, customer])}
          label={
            <>
              {customer.name} <span className="tag">{customer.backend.id}</span>
            </>
          }
        />
      ))}
    </DirectForm>
  );
}
