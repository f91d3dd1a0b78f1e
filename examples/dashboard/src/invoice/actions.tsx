import type { ReactNode } from 'react';
import { ApplyForm } from '../forms/apply-form';
import { CreditNoteForm, WriteOffForm } from '../forms/correction-forms';
import { EditForm } from '../forms/edit-form';
import { about, mention, type InvoiceFormProps } from '../forms/invoice-form';
import { AddLineForm } from '../forms/line-forms';
import { PaymentForm } from '../forms/payment-forms';
import { WriteForm } from '../forms/write-form';
import type { InvoiceAction } from '../generated/graphql';
import type { PlainMutation } from '../writes/mutations';

export type RenderForm = (props: InvoiceFormProps) => ReactNode;

export interface Action {
  name: InvoiceAction;
  label: string;
  /** Absent where the button stands on a line or a payment. */
  form?: RenderForm;
  tone?: 'primary' | 'careful';
}

/** An action that needs only a yes. In `doing` and `done`, % stands for the invoice. */
function confirmed(action: Action, mutation: PlainMutation, doing: string, done: string): Action {
  const form: RenderForm = (props) => {
    const { id, total, amountDue } = props.invoice;
    const fill = (text: string): string => text.replace('%', () => mention(props.invoice));
    return (
      <WriteForm
        {...about(props, action.name)}
        title={action.label}
        danger={action.tone === 'careful'}
        mutation={mutation}
        read={() => ({ summary: fill(doing), done: fill(done), input: { id } })}
      >
        {total && amountDue && (
          <p className="wide">
            The total is <strong>{total.formatted}</strong>, and the balance{' '}
            <strong>{amountDue.formatted}</strong>.
          </p>
        )}
      </WriteForm>
    );
  };
  return { ...action, form };
}

/** How each action looks, in the order of the buttons. Whether it is allowed is for `Invoice.actions` alone to say. */
export const ACTIONS: Action[] = [
  {
    name: 'RECORD_PAYMENT',
    label: 'Record payment',
    tone: 'primary',
    form: (props) => <PaymentForm {...props} />,
  },
  confirmed({ name: 'ISSUE', label: 'Issue', tone: 'primary' }, 'invoiceIssue', 'Issuing %', 'Issued %.'),
  { name: 'CREDIT', label: 'Credit', form: (props) => <CreditNoteForm {...props} /> },
  { name: 'UPDATE', label: 'Edit', form: (props) => <EditForm {...props} /> },
  { name: 'EDIT_LINES', label: 'Add line', form: (props) => <AddLineForm {...props} /> },
  { name: 'REMOVE_LINE', label: 'Remove line' },
  { name: 'UPDATE_PAYMENT', label: 'Edit payment' },
  { name: 'REVERSE_PAYMENT', label: 'Reverse payment' },
  {
    name: 'APPLY_DISCOUNT',
    label: 'Apply discount',
    form: (props) => <ApplyForm kind="discount" {...props} />,
  },
  { name: 'APPLY_DEPOSIT', label: 'Apply deposit', form: (props) => <ApplyForm kind="deposit" {...props} /> },
  confirmed({ name: 'MARK_PAID', label: 'Mark paid' }, 'invoiceMarkPaid', 'Marking % paid', 'Marked % paid.'),
  confirmed(
    { name: 'MARK_UNPAID', label: 'Mark unpaid' },
    'invoiceMarkUnpaid',
    'Marking % unpaid',
    'Marked % unpaid.',
  ),
  confirmed(
    { name: 'MARK_PENDING', label: 'Mark pending' },
    'invoiceMarkPending',
    'Marking % pending',
    'Marked % pending.',
  ),
  confirmed(
    { name: 'MARK_REFUNDED', label: 'Mark refunded' },
    'invoiceMarkRefunded',
    'Marking % refunded',
    'Marked % refunded.',
  ),
  confirmed(
    { name: 'MAKE_CREDIT_AVAILABLE', label: 'Convert to credit' },
    'invoiceMakeCreditAvailable',
    'Converting % to credit',
    'Converted % to credit.',
  ),
  confirmed({ name: 'FREEZE', label: 'Freeze' }, 'invoiceFreeze', 'Freezing %', 'Froze %.'),
  confirmed({ name: 'UNFREEZE', label: 'Unfreeze' }, 'invoiceUnfreeze', 'Unfreezing %', 'Unfroze %.'),
  confirmed(
    { name: 'REVERT_TO_DRAFT', label: 'Revert to draft' },
    'invoiceRevertToDraft',
    'Reverting % to a draft',
    'Reverted % to a draft.',
  ),
  { name: 'WRITE_OFF', label: 'Write off', tone: 'careful', form: (props) => <WriteOffForm {...props} /> },
  confirmed({ name: 'VOID', label: 'Void', tone: 'careful' }, 'invoiceVoid', 'Voiding %', 'Voided %.'),
  confirmed(
    { name: 'DELETE', label: 'Delete', tone: 'careful' },
    'invoiceDelete',
    'Deleting %',
    'Deleted %.',
  ),
];
