import type { Day } from '../../../domain/day.js';
import { add, compare, negate, sign, subtract, sum } from '../../../domain/decimal.js';
import type { Movement } from '../../../domain/entries.js';
import type { TaxShare } from '../../../domain/invoice.js';
import { mergeShares } from '../../../domain/totals.js';
import type { InvoiceFigures } from '../../connector.js';
import type { WireAmounts, WireCreditNote } from '../wire.js';

/** An invoice's approved credit notes, the one that voids it included. */
export function toMovements(invoice: InvoiceFigures, notes: readonly WireCreditNote[]): Movement[] {
  const approved = notes.filter(({ Stage }) => Stage === 'Approved');
  const voiding = invoice.status === 'VOID' ? approved.find(({ Type }) => Type === 'Void') : undefined;
  const credits = approved
    .filter((note) => note !== voiding)
    .map((note): Movement => ({
      key: `credit note ${note.ID}`,
      kind: 'CREDIT_NOTE',
      day: note.DateIssued,
      onInvoice: negate(note.Total.IncTax),
      onAccount: '0',
      revenue: toLostRevenue(note),
    }));
  return voiding ? [...credits, ...toVoid(invoice, voiding, credits)] : credits;
}

/** A void cancels what earlier credit notes left of the total. What was paid becomes the customer's credit. */
function toVoid(invoice: InvoiceFigures, note: WireCreditNote, credits: readonly Movement[]): Movement[] {
  const uncredited = sum([invoice.totals.total.amount, ...credits.map(({ onInvoice }) => onInvoice)]);
  const cancelled = compare(note.Total.IncTax, uncredited) < 0 ? note.Total.IncTax : uncredited;
  const paid = sum(invoice.payments.map(({ amount }) => amount.amount));
  const freed = subtract(add(cancelled, paid), uncredited);
  const day = note.DateIssued && findLatest(note.DateIssued, [invoice.issuedOn]);
  const cancellation: Movement = {
    key: `void ${note.ID}`,
    kind: 'VOID',
    day,
    onInvoice: negate(cancelled),
    onAccount: '0',
  };
  if (sign(freed) <= 0) return [cancellation];
  return [
    cancellation,
    {
      key: `freed by ${note.ID}`,
      kind: 'APPLICATION',
      day:
        day &&
        findLatest(
          day,
          invoice.payments.map(({ paidOn }) => paidOn),
        ),
      onInvoice: freed,
      onAccount: negate(freed),
    },
  ];
}

/** By cost centre. What the note's cost centres leave of its total has none. */
function toLostRevenue({ Total, CostCenters }: WireCreditNote): TaxShare[] {
  const toShare = ({ ExTax, IncTax }: WireAmounts): TaxShare => ({
    rate: null,
    net: negate(ExTax),
    tax: subtract(ExTax, IncTax),
  });
  const shares = CostCenters.flatMap(({ Claim, CostCenter }) =>
    Claim && CostCenter?.Name ? { ...toShare(Claim), costCenter: CostCenter.Name } : [],
  );
  const whole = toShare(Total);
  const rest = (name: 'net' | 'tax'): string =>
    subtract(whole[name], sum(shares.map((share) => share[name])));
  return mergeShares([...shares, { rate: null, net: rest('net'), tax: rest('tax') }]);
}

function findLatest(first: Day, others: readonly (Day | null)[]): Day {
  return others.reduce<Day>((latest, day) => (day && day > latest ? day : latest), first);
}
