import type { ReactNode } from 'react';
import type { InvoiceDetailFragment, TimelineEntryFragment } from '../generated/graphql';
import { formatMoney, isZero, negate, sum } from '../money';
import { ENTRY_KINDS, formatDay, NONE } from '../words';

interface Step {
  label: string;
  amount: string | undefined;
  remark?: string;
}

interface Props {
  invoice: InvoiceDetailFragment;
  entries: TimelineEntryFragment[];
}

/** From the subtotal to the balance, in steps that add up. */
export function Totals({ invoice, entries }: Props): ReactNode {
  const { subtotal, tax, adjustments, total, amountPaid, amountCredited, amountWrittenOff, amountDue } =
    invoice;
  const less = (label: string, money: { amount: string } | null, remark?: string): Step[] =>
    money && !isZero(money.amount) ? [{ label, amount: negate(money.amount), remark }] : [];

  const toTotal: Step[] = [
    { label: 'Subtotal', amount: subtotal?.amount },
    { label: 'Tax', amount: tax?.amount },
    ...(adjustments ?? []).map(({ description, amount }) => ({ label: description, amount: amount.amount })),
  ];
  const toBalance: Step[] = [
    { label: 'Total', amount: total?.amount },
    ...less('Paid', amountPaid),
    ...less('Credited', amountCredited, describeCredit(invoice, entries)),
    ...less('Written off', amountWrittenOff),
  ];
  const steps = [
    ...toTotal,
    ...findRest(toTotal, total?.amount, 'Not explained by the backend'),
    ...toBalance,
    ...findRest(toBalance, amountDue?.amount, nameRest(invoice)),
    { label: 'Balance', amount: amountDue?.amount },
  ];
  return (
    <dl className="totals">
      {steps.map((step, position) => (
        <div key={position} className={step === toBalance[0] || step === steps.at(-1) ? 'strong' : undefined}>
          <dt>
            {step.label} {step.remark && <small>{step.remark}</small>}
          </dt>
          <dd className="number">{step.amount ? formatMoney(step.amount, invoice.currency) : NONE}</dd>
        </div>
      ))}
    </dl>
  );
}

/** The step that is missing between these and their result, if any. */
function findRest(steps: Step[], result: string | undefined, label: string): Step[] {
  const amounts = steps.flatMap(({ amount }) => amount ?? []);
  if (result === undefined || amounts.length < steps.length) return [];
  const rest = sum([result, ...amounts.map(negate)]);
  return isZero(rest) ? [] : [{ label, amount: rest }];
}

function nameRest({ status, kind, paymentStatus }: InvoiceDetailFragment): string {
  if (status === 'VOID') return 'Voided';
  if (kind === 'CREDIT_NOTE' || paymentStatus === 'OVERPAID') return 'Moved to the customer’s account';
  return 'Not explained by the backend';
}

/** Where the credited amount came from: by the entries, or without an index by the invoice's own lists. */
function describeCredit(invoice: InvoiceDetailFragment, entries: TimelineEntryFragment[]): string {
  const dated = entries
    .filter(({ kind }) => kind === 'CREDIT_NOTE' || kind === 'APPLICATION')
    .map(({ kind, day, amount }) => `${ENTRY_KINDS[kind]}, ${formatDay(day)}: ${amount.formatted}`);
  if (dated.length > 0) return dated.join('\n');
  const listed = [...(invoice.discounts ?? []), ...(invoice.deposits ?? [])].map(
    ({ amount }) => amount.amount,
  );
  if (isZero(sum([...listed, negate(invoice.amountCredited?.amount ?? '0')]))) return 'As listed below';
  return invoice.paymentStatus === 'REFUNDED'
    ? 'Cancelled by the refund'
    : `Credit granted in ${invoice.backend.id}`;
}
