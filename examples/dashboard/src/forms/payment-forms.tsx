import { skipToken, useQuery } from '@apollo/client/react';
import { useState, type ReactNode } from 'react';
import { FRESH } from '../api/client';
import { PaymentMethodsDocument, type PaymentRowFragment } from '../generated/graphql';
import { formatMoney } from '../money';
import { useTakes } from '../shell/session';
import { Check, DayInput, Input, Select } from '../ui/fields';
import { about, mention, type InvoiceFormProps } from './invoice-form';
import { NumberInput } from './number-input';
import { toText, understand } from './numbers';
import { WriteForm } from './write-form';

const AMOUNT = 'allocations.0.amount';

export function PaymentForm(props: InvoiceFormProps): ReactNode {
  const { invoice } = props;
  const { id, kind, currency, amountDue, backend } = invoice;
  const takes = useTakes(backend.id);
  const noun = kind === 'CREDIT_NOTE' ? 'Refund' : 'Payment';
  const unit = { kind: 'amount', currency } as const;
  const due = amountDue?.amount ?? '';
  const [text, setText] = useState(toText(noun === 'Refund' ? due.replace('-', '') : due));
  const understood = understand(text, unit);
  const methods = useQuery(
    PaymentMethodsDocument,
    takes('PaymentRecordInput.methodId') ? { ...FRESH, variables: { invoice: id } } : skipToken,
  ).data?.invoice?.backend.paymentMethods;
  return (
    <WriteForm
      {...about(props, 'RECORD_PAYMENT')}
      title={`Record ${noun.toLowerCase()}`}
      submitLabel={`Record ${understood ? formatMoney(understood, currency) : noun.toLowerCase()}`}
      mutation="paymentRecord"
      read={(form) => {
        // Never left out: the gateway would take that for all that is due.
        const amount = form.number(AMOUNT, unit);
        const what = `of ${formatMoney(amount, currency)} on ${mention(invoice)}`;
        return {
          summary: `${noun} ${what}`,
          done: `Recorded a ${noun.toLowerCase()} ${what}.`,
          input: {
            allocations: [{ invoice: id, amount }],
            paidOn: form.optional('paidOn'),
            reference: form.optional('reference'),
            methodId: form.optional('methodId'),
            allowOverpayment: form.has('allowOverpayment'),
          },
        };
      }}
    >
      <NumberInput
        name={AMOUNT}
        label={`Amount (${currency})`}
        unit={unit}
        value={text}
        onChange={setText}
        hint={amountDue ? `The balance is ${amountDue.formatted}.` : undefined}
        required
      />
      {takes('PaymentRecordInput.paidOn') && (
        <DayInput name="paidOn" label="Paid on" hint="Leave empty for today." />
      )}
      {takes('PaymentRecordInput.reference') && (
        <Input name="reference" label="Reference" hint="Of the cheque or the transfer." />
      )}
      {takes('PaymentRecordInput.methodId') && (
        <Select
          name="methodId"
          label="Method"
          options={[['', 'The usual'], ...(methods ?? []).map(({ id, name }) => [id, name] as const)]}
        />
      )}
      {takes('PaymentRecordInput.allowOverpayment') && (
        <Check name="allowOverpayment" label="Accept more than the balance" />
      )}
    </WriteForm>
  );
}

export function ReferenceForm({
  payment,
  ...props
}: InvoiceFormProps & { payment: PaymentRowFragment }): ReactNode {
  return (
    <WriteForm
      {...about(props, 'UPDATE_PAYMENT')}
      title="Edit payment reference"
      submitLabel="Save"
      mutation="paymentUpdate"
      read={(form) => ({
        summary: `New reference for a payment on ${mention(props.invoice)}`,
        done: 'Changed the payment’s reference.',
        input: { id: payment.id, reference: form.required('reference') },
      })}
    >
      <Input name="reference" label="Reference" defaultValue={payment.reference ?? ''} required wide />
    </WriteForm>
  );
}
