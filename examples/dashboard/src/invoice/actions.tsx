import type { ReactNode } from 'react';
import { CreditForm } from '../forms/credit-form';
import { EditForm } from '../forms/edit-form';
import { about, type InvoiceFormProps } from '../forms/invoice-form';
import { AddLineForm } from '../forms/line-forms';
import { PaymentForm } from '../forms/payment-forms';
import { WriteForm } from '../forms/write-form';
import type { InvoiceAction } from '../generated/graphql';
import { nameOf } from '../words';
import type { PlainMutation } from '../writes/mutations';

export type RenderForm = (props: InvoiceFormProps) => ReactNode;

export interface Action {
  label: string;
  /** Absent where the button stands on a line or a payment. */
  form?: RenderForm;
  danger?: boolean;
}

function confirmed(label: string, mutation: PlainMutation, effect: string, danger = false): Action {
  const form: RenderForm = (props) => (
    <WriteForm
      {...about(props)}
      title={label}
      danger={danger}
      mutation={mutation}
      read={() => ({ summary: `${label} (${nameOf(props.invoice)})`, input: { id: props.invoice.id } })}
    >
      <p className="wide">{effect}</p>
    </WriteForm>
  );
  return { label, form, danger };
}

/** How each action looks, in the order of the buttons. Whether it is allowed is for `Invoice.actions` alone to say. */
export const ACTIONS: Partial<Record<InvoiceAction, Action>> = {
  RECORD_PAYMENT: { label: 'Record payment', form: (props) => <PaymentForm {...props} /> },
  ISSUE: confirmed('Issue', 'invoiceIssue', 'This turns the draft into a debt.'),
  UPDATE: { label: 'Edit', form: (props) => <EditForm {...props} /> },
  EDIT_LINES: { label: 'Add line', form: (props) => <AddLineForm {...props} /> },
  REMOVE_LINE: { label: 'Remove line' },
  UPDATE_PAYMENT: { label: 'Edit payment' },
  APPLY_DISCOUNT: { label: 'Apply discount', form: (props) => <CreditForm kind="discount" {...props} /> },
  APPLY_DEPOSIT: { label: 'Apply deposit', form: (props) => <CreditForm kind="deposit" {...props} /> },
  MARK_PAID: confirmed(
    'Mark paid',
    'invoiceMarkPaid',
    'This closes the invoice by its status alone. To record money, use “Record payment”.',
  ),
  MARK_UNPAID: confirmed('Mark unpaid', 'invoiceMarkUnpaid', 'This opens the invoice again.'),
  MARK_PENDING: confirmed(
    'Mark pending',
    'invoiceMarkPending',
    'This notes that a payment is reported and not yet confirmed.',
  ),
  MARK_REFUNDED: confirmed(
    'Mark refunded',
    'invoiceMarkRefunded',
    'This notes that the money went back to the customer today.',
  ),
  MAKE_CREDIT_AVAILABLE: confirmed(
    'Convert to credit',
    'invoiceMakeCreditAvailable',
    'This closes the invoice, and lets its credit be applied to the customer’s other invoices.',
  ),
  FREEZE: confirmed('Freeze', 'invoiceFreeze', 'This marks the invoice as frozen in its backend.'),
  UNFREEZE: confirmed('Unfreeze', 'invoiceUnfreeze', 'This takes the freeze off the invoice.'),
  REVERT_TO_DRAFT: confirmed(
    'Revert to draft',
    'invoiceRevertToDraft',
    'The invoice is no debt until it is issued again.',
  ),
  VOID: confirmed(
    'Void',
    'invoiceVoid',
    'This cancels the invoice and keeps the record. Nothing is owed on it afterwards.',
    true,
  ),
  DELETE: confirmed('Delete', 'invoiceDelete', 'This removes the invoice from its backend for good.', true),
};
