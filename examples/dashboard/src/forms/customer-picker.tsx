import { useQuery } from '@apollo/client/react';
import { useState, type ReactNode } from 'react';
import { FRESH } from '../api/client';
import { messageOf } from '../api/errors';
import { CustomerChoicesDocument, type CustomerChoicesQuery } from '../generated/graphql';
import { Input, Select } from '../ui/fields';
import { Notice } from '../ui/states';
import { useSettled } from '../ui/use-settled';

export type Customer = CustomerChoicesQuery['customers']['nodes'][number];

interface Props {
  backend: string;
  chosen: Customer | undefined;
  onChoose: (customer: Customer | undefined) => void;
}

export function CustomerPicker({ backend, chosen, onChoose }: Props): ReactNode {
  const [text, setText] = useState('');
  const name = useSettled(text.trim()) || undefined;
  const { data, error, loading } = useQuery(CustomerChoicesDocument, {
    ...FRESH,
    variables: { backend, name },
  });
  const { nodes = [], pageInfo, sources } = data?.customers ?? {};
  const problem = error ? messageOf(error) : sources?.find(({ complete }) => !complete)?.message;
  const customers = chosen && !nodes.some(({ id }) => id === chosen.id) ? [chosen, ...nodes] : nodes;
  const prompt = loading ? 'Loading…' : nodes.length > 0 || problem ? 'Choose…' : 'No customer matches';
  return (
    <>
      <Input
        name="customerName"
        label="Find by name"
        type="search"
        value={text}
        onChange={({ target }) => setText(target.value)}
        // Enter here means "search", not "create the invoice".
        onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
      />
      <Select
        name="customer"
        label="Customer"
        hint={pageInfo?.hasNextPage && `Only the first ${nodes.length} are listed. Find the others by name.`}
        options={[
          ['', prompt],
          ...customers
            .toSorted((a, b) => a.name.localeCompare(b.name))
            .map((customer) => [customer.id, `${customer.name} (${customer.externalId})`] as const),
        ]}
        value={chosen?.id ?? ''}
        onChange={({ target }) => onChoose(customers.find(({ id }) => id === target.value))}
        required
      />
      {problem && <Notice tone="warn">Customers may be missing. {problem}</Notice>}
    </>
  );
}
