import { useState, type ReactNode } from 'react';
import { useTakes } from '../shell/session';
import { DayInput, TextArea } from '../ui/fields';
import { about, changesOf, mention, type InvoiceFormProps } from './invoice-form';
import { WriteForm } from './write-form';

export function EditForm(props: InvoiceFormProps): ReactNode {
  // As it was when the form opened: a live update is not the user's change.
  const [before] = useState(props.invoice);
  const takes = useTakes(before.backend.id);
  return (
    <WriteForm
      {...about(props, 'UPDATE')}
      title="Edit invoice"
      submitLabel="Save"
      mutation="invoiceUpdate"
      read={(form) => {
        const read = (name: 'issuedOn' | 'dueOn' | 'note'): string | null =>
          form.has(name) ? (form.optional(name) ?? null) : before[name];
        const after = { issuedOn: read('issuedOn'), dueOn: read('dueOn'), note: read('note') };
        return {
          summary: `Change to ${mention(before)}`,
          done: `Saved the change to ${mention(before)}.`,
          input: { id: before.id, ...changesOf(before, after) },
        };
      }}
    >
      {takes('InvoiceUpdateInput.issuedOn') && (
        <DayInput name="issuedOn" label="Issued on" defaultValue={before.issuedOn ?? ''} />
      )}
      {takes('InvoiceUpdateInput.dueOn') && (
        <DayInput name="dueOn" label="Due on" defaultValue={before.dueOn ?? ''} />
      )}
      {takes('InvoiceUpdateInput.note') && (
        <TextArea name="note" label="Note" defaultValue={before.note ?? ''} />
      )}
    </WriteForm>
  );
}
