import { useState, type ReactNode } from 'react';
import type { InvoiceKind } from '../generated/graphql';
import { formatMoney, isZero, multiply, sum } from '../money';
import { useSession, useTakes } from '../shell/session';
import { useInvoicePanel, useView } from '../shell/view';
import { Check, DayInput, Input, Select, TextArea } from '../ui/fields';
import { Icon, IconButton } from '../ui/icon';
import { KINDS } from '../words';
import { CustomerPicker, type Customer } from './customer-picker';
import { BLANK_LINE, LineFields, readLine, type LineTexts } from './line-fields';
import { understand } from './numbers';
import { WriteForm } from './write-form';

/** The other kinds follow from a job or an earlier invoice, which only a provider's own input block can name. */
const FREESTANDING: InvoiceKind[] = ['STANDARD', 'CREDIT_NOTE', 'DEPOSIT', 'PROFORMA'];

export function CreateForm({ onClose }: { onClose: () => void }): ReactNode {
  const view = useView('backend');
  const panel = useInvoicePanel();
  const able = useSession().backends.filter(({ supportedActions }) => supportedActions.includes('CREATE'));
  const [backend, setBackend] = useState(able.find(({ id }) => id === view.backend) ?? able[0]);
  const takes = useTakes(backend?.id);
  const [customer, setCustomer] = useState<Customer>();
  const [code, setCode] = useState('');
  const [lines, setLines] = useState([BLANK_LINE]);
  const [issue, setIssue] = useState(false);

  const kinds = FREESTANDING.filter((kind) => backend?.creatableKinds.includes(kind));
  const hasDrafts = backend?.supportedActions.includes('ISSUE');
  const isDraft = hasDrafts && !issue;
  const taxable = takes('InvoiceLineInput.taxRate');
  const currency = takes('InvoiceCreateInput.currency') && /^[A-Z]{3}$/.test(code) ? code : undefined;
  const { net, tax } = addUp(lines, currency, taxable);
  const total = formatMoney(sum([net, tax]), currency);
  return (
    <WriteForm
      title="New invoice"
      submitLabel="Create invoice"
      consequence={
        isDraft
          ? 'It starts as a draft. Nothing is owed until you issue it.'
          : 'It is issued at once, and goes into the customer’s books.'
      }
      wide
      mutation="invoiceCreate"
      subject={customer?.id ?? ''}
      independent
      read={(form) => ({
        summary: `New invoice of ${total} for ${customer?.name}`,
        done: `${isDraft ? 'Created a draft' : 'Issued an invoice'} for ${customer?.name}.`,
        input: {
          customer: form.required('customer'),
          kind: kinds.find((kind) => kind === form.optional('kind')),
          currency: form.optional('currency'),
          issuedOn: form.optional('issuedOn'),
          dueOn: form.optional('dueOn'),
          purchaseOrder: form.optional('purchaseOrder'),
          note: form.optional('note'),
          lines: lines.map((_, position) => readLine(form, `lines.${position}.`, currency)),
          issue: form.has('issue') || undefined,
        },
      })}
      onSuccess={([invoice]) => invoice && panel.open(invoice)}
      onClose={onClose}
    >
      <Select
        name="backend"
        label="Backend"
        options={able.map(({ id }) => [id, id])}
        value={backend?.id}
        onChange={({ target }) => {
          setBackend(able.find(({ id }) => id === target.value));
          setCustomer(undefined);
        }}
      />
      <Select name="kind" label="Kind" options={kinds.map((kind) => [kind, KINDS[kind]])} />
      {backend && (
        <CustomerPicker key={backend.id} backend={backend.id} chosen={customer} onChoose={setCustomer} />
      )}
      <div className="terms wide">
        {takes('InvoiceCreateInput.currency') && (
          <Input
            name="currency"
            label="Currency"
            hint="Empty for the backend’s."
            maxLength={3}
            value={code}
            onChange={({ target }) => setCode(target.value.toUpperCase())}
          />
        )}
        {takes('InvoiceCreateInput.issuedOn') && (
          <DayInput name="issuedOn" label="Issued on" hint="Empty for today." />
        )}
        {takes('InvoiceCreateInput.dueOn') && (
          <DayInput name="dueOn" label="Due on" hint="Empty for the usual terms." />
        )}
        {takes('InvoiceCreateInput.purchaseOrder') && <Input name="purchaseOrder" label="Purchase order" />}
      </div>
      <div className="new-lines wide">
        {lines.map((line, position) => (
          <div key={position} className="new-line" role="group" aria-label={`Line ${position + 1}`}>
            <LineFields
              {...{ line, currency, taxable }}
              prefix={`lines.${position}.`}
              onChange={(changed) => setLines(lines.with(position, changed))}
            />
            {lines.length > 1 && (
              <IconButton
                icon="remove"
                label={`Remove line ${position + 1}`}
                onClick={() => setLines(lines.toSpliced(position, 1))}
              />
            )}
          </div>
        ))}
        <div className="new-total">
          <button type="button" className="link" onClick={() => setLines([...lines, BLANK_LINE])}>
            <Icon name="plus" /> Add line
          </button>
          <output aria-label="Total">
            <strong>Total {total}</strong>
            <small>
              {isZero(tax)
                ? 'before any tax that the backend adds'
                : `${formatMoney(net, currency)} and ${formatMoney(tax, currency)} tax`}
            </small>
          </output>
        </div>
      </div>
      {takes('InvoiceCreateInput.note') && <TextArea name="note" label="Note" />}
      {hasDrafts && (
        <Check
          name="issue"
          label="Issue it at once"
          checked={issue}
          onChange={({ target }) => setIssue(target.checked)}
        />
      )}
    </WriteForm>
  );
}

/** Each line is rounded by itself, as most backends do. One that cannot be read yet counts as nothing. */
function addUp(
  lines: LineTexts[],
  currency: string | undefined,
  taxable: boolean,
): { net: string; tax: string } {
  const amounts = lines.map(({ quantity, unitPrice, taxRate }) => {
    const count = understand(quantity, { kind: 'quantity' }) ?? '0';
    const net = multiply(currency, count, understand(unitPrice, { kind: 'price', currency }) ?? '0');
    const rate = (taxable && understand(taxRate, { kind: 'percent' })) || '0';
    return { net, tax: multiply(currency, net, rate, '0.01') };
  });
  return { net: sum(amounts.map(({ net }) => net)), tax: sum(amounts.map(({ tax }) => tax)) };
}
