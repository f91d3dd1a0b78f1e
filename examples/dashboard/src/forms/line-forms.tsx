import { useState, type ReactNode } from 'react';
import type { LineRowFragment } from '../generated/graphql';
import { sum } from '../money';
import { useTakes } from '../shell/session';
import { about, changesOf, mention, type InvoiceFormProps } from './invoice-form';
import { BLANK_LINE, LineFields, readLine } from './line-fields';
import { toText } from './numbers';
import { WriteForm } from './write-form';

export function AddLineForm(props: InvoiceFormProps): ReactNode {
  const { id, currency, backend } = props.invoice;
  const taxable = useTakes(backend.id)('InvoiceLineInput.taxRate');
  const [texts, setTexts] = useState(BLANK_LINE);
  return (
    <WriteForm
      {...about(props, 'EDIT_LINES')}
      title="Add line"
      wide
      mutation="invoiceLineAdd"
      read={(form) => ({
        summary: `New line “${texts.description}” on ${mention(props.invoice)}`,
        done: `Added a line to ${mention(props.invoice)}.`,
        input: { invoice: id, line: readLine(form, 'line.', currency) },
      })}
    >
      <LineFields prefix="line." currency={currency} taxable={taxable} line={texts} onChange={setTexts} />
    </WriteForm>
  );
}

export function EditLineForm({ line, ...props }: InvoiceFormProps & { line: LineRowFragment }): ReactNode {
  const { currency, backend } = props.invoice;
  const taxable = useTakes(backend.id)('InvoiceLineUpdateInput.taxRate');
  // In the form that a field is read in, so that what is not touched does not count as a change.
  const before = {
    description: line.description?.replace(/\s*\n\s*/g, ' ') ?? '',
    quantity: sum([line.quantity ?? '1']),
    unitPrice: line.unitPrice && sum([line.unitPrice.amount]),
    taxRate: taxable && line.taxRate !== null ? sum([line.taxRate]) : undefined,
  };
  const [texts, setTexts] = useState({
    description: before.description,
    quantity: toText(before.quantity),
    unitPrice: toText(line.unitPrice?.amount ?? ''),
    taxRate: before.taxRate ?? '',
  });
  return (
    <WriteForm
      {...about(props, 'EDIT_LINES')}
      title="Edit line"
      submitLabel="Save"
      wide
      mutation="invoiceLineUpdate"
      read={(form) => {
        // A rate cannot be cleared, only set to 0.
        if (before.taxRate !== undefined) form.required('taxRate');
        return {
          summary: `Change to a line of ${mention(props.invoice)}`,
          done: `Changed a line of ${mention(props.invoice)}.`,
          input: { id: line.id, ...changesOf(before, readLine(form, '', currency)) },
        };
      }}
    >
      <LineFields prefix="" currency={currency} taxable={taxable} line={texts} onChange={setTexts} />
    </WriteForm>
  );
}

export function RemoveLineForm({ line, ...props }: InvoiceFormProps & { line: LineRowFragment }): ReactNode {
  return (
    <WriteForm
      {...about(props, 'REMOVE_LINE')}
      title="Remove line"
      danger
      mutation="invoiceLineRemove"
      read={() => ({
        summary: `Removal of a line from ${mention(props.invoice)}`,
        done: `Removed a line from ${mention(props.invoice)}.`,
        input: { id: line.id },
      })}
    >
      <p className="wide">
        {line.description} <strong>{line.subtotal?.formatted}</strong>
      </p>
    </WriteForm>
  );
}
