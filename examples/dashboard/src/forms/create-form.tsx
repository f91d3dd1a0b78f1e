import { useState, type ReactNode } from 'react';
import type { BackendFragment, InvoiceKind } from '../generated/graphql';
import { DayInput, Input, Select, TextArea } from '../ui/fields';
import { Icon, IconButton } from '../ui/icon';
import { useInvoicePanel, useView } from '../shell/view';
import { KINDS } from '../words';
import { CustomerPicker, type Customer } from './customer-picker';
import { LineFields, readLine } from './line-forms';
import { WriteForm } from './write-form';

/** The other kinds follow from a job or an earlier invoice, which only a provider's own input block can name. */
const FREESTANDING: InvoiceKind[] = ['STANDARD', 'CREDIT_NOTE', 'DEPOSIT', 'PROFORMA'];

export function CreateForm({
  backends,
  onClose,
}: {
  backends: BackendFragment[];
  onClose: () => void;
}): ReactNode {
  const view = useView('backend');
  const panel = useInvoicePanel();
  const able = backends.filter(({ supportedActions }) => supportedActions.includes('CREATE'));
  const [backend, setBackend] = useState(able.find(({ id }) => id === view.backend) ?? able[0]);
  const [customer, setCustomer] = useState<Customer>();
  const [lineKeys, setLineKeys] = useState([0]);
  const kinds = FREESTANDING.filter((kind) => backend?.creatableKinds.includes(kind));
  const hasDrafts = backend?.supportedActions.includes('ISSUE');
  return (
    <WriteForm
      title="New invoice"
      submitLabel="Create invoice"
      wide
      mutation="invoiceCreate"
      subject={customer?.id ?? ''}
      read={(form) => ({
        summary: `New invoice for ${customer?.name}`,
        input: {
          customer: form.required('customer'),
          kind: kinds.find((kind) => kind === form.optional('kind')),
          currency: form.optional('currency')?.toUpperCase(),
          issuedOn: form.optional('issuedOn'),
          dueOn: form.optional('dueOn'),
          note: form.optional('note'),
          lines: lineKeys.map((_, index) => readLine(form, `lines.${index}.`)),
        },
      })}
      onSuccess={([invoice]) => invoice && panel.open(invoice)}
      onClose={onClose}
    >
      <Select
        name="backend"
        label="Backend"
        hint={hasDrafts ? 'It starts as a draft.' : 'No drafts here: it is issued at once.'}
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
        <Input
          name="currency"
          label="Currency"
          hint="Leave empty for the backend’s."
          maxLength={3}
          autoCapitalize="characters"
        />
        <DayInput name="issuedOn" label="Issued on" hint="Leave empty for today." />
        <DayInput name="dueOn" label="Due on" hint="Leave empty for the usual terms." />
      </div>
      <div className="new-lines wide">
        {lineKeys.map((key, index) => (
          <div key={key} className="new-line" role="group" aria-label={`Line ${index + 1}`}>
            <LineFields prefix={`lines.${index}.`} />
            {lineKeys.length > 1 && (
              <IconButton
                icon="remove"
                label={`Remove line ${index + 1}`}
                onClick={() => setLineKeys(lineKeys.filter((other) => other !== key))}
              />
            )}
          </div>
        ))}
        <button
          type="button"
          className="link"
          onClick={() => setLineKeys([...lineKeys, Math.max(...lineKeys) + 1])}
        >
          <Icon name="plus" /> Add line
        </button>
      </div>
      <TextArea name="note" label="Note" />
    </WriteForm>
  );
}
