import type { ReactNode } from 'react';
import { ReverseForm } from '../forms/correction-forms';
import { EditLineForm, RemoveLineForm } from '../forms/line-forms';
import { ReferenceForm } from '../forms/payment-forms';
import type { DiscountFragment, InvoiceAction, InvoiceDetailFragment } from '../generated/graphql';
import { Icon, IconButton } from '../ui/icon';
import { formatDay } from '../words';
import type { ActingProps } from './action-bar';
import { Part } from './part';

type InvoiceProps = { invoice: InvoiceDetailFragment };

const percent = (value: string | null): string | null => value && `${value}%`;

const allows = (invoice: InvoiceDetailFragment, name: InvoiceAction): boolean =>
  invoice.actions?.some(({ action, allowed }) => action === name && allowed) ?? false;

export function Lines({ invoice, open, children }: ActingProps & { children: ReactNode }): ReactNode {
  const editable = allows(invoice, 'EDIT_LINES');
  const removable = allows(invoice, 'REMOVE_LINE');
  const discounted =
    invoice.lines?.some(({ discountPercent }) => /[1-9]/.test(discountPercent ?? '')) ?? false;
  return (
    <Part
      title="Lines"
      rows={invoice.lines}
      columns={[
        { title: 'Description', cell: (line) => line.description },
        { title: 'Qty', type: 'number', cell: (line) => line.quantity },
        { title: 'Unit price', type: 'number', cell: (line) => line.unitPrice?.formatted },
        discounted && { title: 'Discount', type: 'number', cell: (line) => percent(line.discountPercent) },
        { title: 'Tax', type: 'number', cell: (line) => percent(line.taxRate) },
        { title: 'Amount', type: 'number', cell: (line) => line.subtotal?.formatted },
        (editable || removable) && {
          title: 'Change',
          type: 'tools',
          cell: (line) => (
            <>
              {editable && (
                <IconButton
                  icon="edit"
                  label="Edit line"
                  onClick={() => open((props) => <EditLineForm line={line} {...props} />)}
                />
              )}
              {removable && (
                <IconButton
                  icon="remove"
                  label="Remove line"
                  onClick={() => open((props) => <RemoveLineForm line={line} {...props} />)}
                />
              )}
            </>
          ),
        },
      ]}
    >
      {children}
    </Part>
  );
}

export function Payments({ invoice, open }: ActingProps): ReactNode {
  const editable = allows(invoice, 'UPDATE_PAYMENT');
  const reversible = allows(invoice, 'REVERSE_PAYMENT');
  return (
    <Part
      title="Payments"
      rows={invoice.payments}
      columns={[
        { title: 'Paid on', cell: (payment) => formatDay(payment.paidOn) },
        { title: 'Method', cell: (payment) => payment.method },
        { title: 'Reference', cell: (payment) => payment.reference },
        { title: 'Amount', type: 'number', cell: (payment) => payment.amount.formatted },
        (editable || reversible) && {
          title: 'Change',
          type: 'tools',
          cell: (payment) => (
            <>
              {editable && (
                <IconButton
                  icon="edit"
                  label="Edit payment"
                  onClick={() => open((props) => <ReferenceForm payment={payment} {...props} />)}
                />
              )}
              {reversible && !payment.amount.amount.startsWith('-') && (
                <button
                  className="link"
                  aria-label="Reverse payment"
                  onClick={() => open((props) => <ReverseForm payment={payment} {...props} />)}
                >
                  <Icon name="undo" /> Reverse
                </button>
              )}
            </>
          ),
        },
      ]}
    />
  );
}

export function Credits({ title, rows }: { title: string; rows: DiscountFragment[] | null }): ReactNode {
  return (
    <Part
      title={title}
      rows={rows}
      columns={[
        { title: 'Description', cell: (credit) => credit.description },
        { title: 'Applied', type: 'number', cell: (credit) => credit.amount.formatted },
      ]}
    />
  );
}

export function CostCentres({ invoice }: InvoiceProps): ReactNode {
  return (
    <Part
      title="Cost centres"
      rows={invoice.costCenters}
      columns={[
        { title: 'Name', cell: (centre) => centre.name },
        { title: 'Whole value', type: 'number', cell: (centre) => centre.total?.formatted },
        { title: 'Share', type: 'number', cell: (centre) => percent(centre.claimedPercent) },
        { title: 'Claimed', type: 'number', cell: (centre) => centre.claimed?.formatted },
      ]}
    />
  );
}

export function Discrepancies({ invoice }: InvoiceProps): ReactNode {
  return (
    <Part
      title="Discrepancies"
      rows={invoice.discrepancies}
      columns={[
        { title: 'What disagrees', cell: (discrepancy) => discrepancy.message },
        { title: 'Adds up to', type: 'number', cell: (discrepancy) => discrepancy.expected.formatted },
        { title: 'Stated', type: 'number', cell: (discrepancy) => discrepancy.actual.formatted },
      ]}
    />
  );
}
