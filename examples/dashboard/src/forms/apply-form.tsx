import { skipToken, useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { FRESH } from '../api/client';
import { messageOf } from '../api/errors';
import { CreditsDocument } from '../generated/graphql';
import { Select } from '../ui/fields';
import { Notice } from '../ui/states';
import { about, mention, type InvoiceFormProps } from './invoice-form';
import { WriteForm } from './write-form';

/** Applies one of the customer's unused discounts or deposits. */
export function ApplyForm({
  kind,
  ...props
}: InvoiceFormProps & { kind: 'discount' | 'deposit' }): ReactNode {
  const { id: invoice, customer } = props.invoice;
  const deposits = kind === 'deposit';
  const { data, error, loading } = useQuery(
    CreditsDocument,
    customer ? { ...FRESH, variables: { customer: customer.id, deposits } } : skipToken,
  );
  const credits = data?.customer?.availableDeposits ?? data?.customer?.availableDiscounts;
  const label = deposits ? 'Deposit' : 'Discount';
  return (
    <WriteForm
      {...about(props, deposits ? 'APPLY_DEPOSIT' : 'APPLY_DISCOUNT')}
      title={`Apply ${kind}`}
      mutation={`${kind}Apply`}
      read={(form) => ({
        summary: `${label} on ${mention(props.invoice)}`,
        done: `Applied the ${kind} to ${mention(props.invoice)}.`,
        input: deposits
          ? { invoice, deposit: form.required(kind) }
          : { invoice, discount: form.required(kind) },
      })}
    >
      <Select
        name={kind}
        label={label}
        hint={credits?.length === 0 && `This customer has no unused ${kind}.`}
        options={[
          ['', loading ? 'Loading…' : 'Choose…'],
          ...(credits ?? []).map(
            ({ id, description, amount, remaining }) =>
              [id, `${(remaining ?? amount).formatted} · ${description ?? label}`] as const,
          ),
        ]}
        required
        wide
      />
      {error && <Notice tone="bad">{messageOf(error)}</Notice>}
    </WriteForm>
  );
}
