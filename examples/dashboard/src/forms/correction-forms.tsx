import { useState, type ReactNode } from 'react';
import type { PaymentRowFragment } from '../generated/graphql';
import { formatMoney, isZero } from '../money';
import { useTakes } from '../shell/session';
import { DayInput, Input, Select } from '../ui/fields';
import { countOf, formatDay } from '../words';
import { about, mention, type InvoiceFormProps } from './invoice-form';
import { NumberInput } from './number-input';
import { WriteForm } from './write-form';

const QUANTITY = { kind: 'quantity' } as const;

export function CreditNoteForm(props: InvoiceFormProps): ReactNode {
  const { invoice } = props;
  const { id, currency, backend, total } = invoice;
  const takes = useTakes(backend.id);
  const unit = { kind: 'amount', currency } as const;
  const lines = invoice.lines ?? [];
  const [scope, setScope] = useState('all');
  const [texts, setTexts] = useState<Record<string, string>>({});
  const bind = (name: string): { name: string; value: string; onChange: (text: string) => void } => ({
    name,
    value: texts[name] ?? '',
    onChange: (text) => setTexts({ ...texts, [name]: text }),
  });
  const scopes: [string, string][] = [['all', 'All that is not yet credited']];
  if (takes('CreditNoteCreateInput.amount')) scopes.push(['amount', 'An amount']);
  if (takes('CreditNoteCreateInput.lines') && lines.length > 0) scopes.push(['lines', 'Some lines']);
  return (
    <WriteForm
      {...about(props, 'CREDIT')}
      title="Credit"
      submitLabel="Issue credit note"
      mutation="creditNoteCreate"
      read={(form) => {
        const amount = scope === 'amount' ? form.number('amount', unit) : undefined;
        const credited = lines
          .map((line) => ({ line: line.id, quantity: form.optionalNumber(line.id, QUANTITY) ?? '0' }))
          .filter(({ quantity }) => !isZero(quantity));
        if (scope === 'lines' && credited.length === 0)
          form.errors.scope = 'Give a quantity for at least one line.';
        const part = amount
          ? formatMoney(amount, currency)
          : scope === 'lines'
            ? countOf(credited.length, 'line')
            : 'all';
        return {
          summary: `Credit note for ${part} of ${mention(invoice)}`,
          done: `Credited ${part} of ${mention(invoice)}.`,
          input: {
            invoice: id,
            amount,
            lines: scope === 'lines' ? credited : undefined,
            issuedOn: form.optional('issuedOn'),
            reason: form.optional('reason'),
          },
        };
      }}
    >
      <Select
        name="scope"
        label="What to credit"
        hint={total && `The invoice’s total is ${total.formatted}.`}
        options={scopes}
        value={scope}
        onChange={({ target }) => setScope(target.value)}
        wide
      />
      {scope === 'amount' && (
        <NumberInput {...bind('amount')} label={`Amount with tax (${currency})`} unit={unit} required />
      )}
      {scope === 'lines' &&
        lines.map((line) => (
          <NumberInput
            key={line.id}
            {...bind(line.id)}
            label={line.description ?? 'Line'}
            unit={QUANTITY}
            hint={`How many of ${line.quantity ?? 1}${line.unitPrice ? `, at ${line.unitPrice.formatted} each` : ''}`}
          />
        ))}
      {takes('CreditNoteCreateInput.issuedOn') && (
        <DayInput name="issuedOn" label="Issued on" hint="Leave empty for today." />
      )}
      {takes('CreditNoteCreateInput.reason') && (
        <Input name="reason" label="Reason" hint="The customer may see it." wide />
      )}
    </WriteForm>
  );
}

export function ReverseForm({
  payment,
  ...props
}: InvoiceFormProps & { payment: PaymentRowFragment }): ReactNode {
  const takes = useTakes(props.invoice.backend.id);
  // A payment is taken back whole, even where this invoice has only a share of it.
  const { id, amount } = payment.source ?? payment;
  return (
    <WriteForm
      {...about(props, 'REVERSE_PAYMENT')}
      title="Reverse payment"
      submitLabel={`Reverse ${amount.formatted}`}
      danger
      mutation="paymentReverse"
      read={(form) => ({
        summary: `Reversal of ${amount.formatted} on ${mention(props.invoice)}`,
        done: `Reversed the payment of ${amount.formatted}.`,
        input: { payment: id, reversedOn: form.optional('reversedOn'), reason: form.optional('reason') },
      })}
    >
      <p className="wide">
        <strong>{amount.formatted}</strong>, paid on {formatDay(payment.paidOn)}.{' '}
        {amount.amount !== payment.amount.amount &&
          `Only ${payment.amount.formatted} of it went to this invoice. The rest is taken back too.`}
      </p>
      {takes('PaymentReverseInput.reversedOn') && (
        <DayInput name="reversedOn" label="Reversed on" hint="Leave empty for today." />
      )}
      {takes('PaymentReverseInput.reason') && <Input name="reason" label="Reason" wide />}
    </WriteForm>
  );
}

export function WriteOffForm(props: InvoiceFormProps): ReactNode {
  const { invoice } = props;
  const takes = useTakes(invoice.backend.id);
  const balance = invoice.amountDue?.formatted ?? 'the balance';
  return (
    <WriteForm
      {...about(props, 'WRITE_OFF')}
      title="Write off"
      submitLabel={`Write off ${balance}`}
      danger
      mutation="invoiceWriteOff"
      read={(form) => ({
        summary: `Write-off of ${balance} on ${mention(invoice)}`,
        done: `Wrote off ${balance} on ${mention(invoice)}.`,
        input: { id: invoice.id, reason: form.optional('reason') },
      })}
    >
      {takes('InvoiceWriteOffInput.reason') && <Input name="reason" label="Reason" wide />}
    </WriteForm>
  );
}
