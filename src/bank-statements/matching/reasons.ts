import { abs, subtract, sum, type Decimal } from '../../domain/decimal.js';
import { money } from '../../domain/money.js';
import type { Evidence } from './evidence.js';
import type { Proposal } from './proposals.js';
import { toWritten } from './references.js';
import type { CandidateInvoice, IncomingLine } from './types.js';

export function describeInvoice({ number, key, backend }: CandidateInvoice): string {
  return `invoice ${number ?? key} in "${backend}"`;
}

export function showAmount(amount: Decimal, currency: string): string {
  return `${money(amount, currency).amount} ${currency}`;
}

/** What a person can check against the line and the invoices. */
export function explain(line: IncomingLine, proposal: Proposal): string[] {
  const { invoices } = proposal;
  const reasons = [
    ...invoices.map(explainMention),
    ...explainFit(line, proposal),
    ...invoices.map((it) => explainPayer(line, it)),
  ];
  return [...new Set(reasons.flatMap((reason) => reason ?? []))];
}

function explainMention({ mention, invoice }: Evidence): string | undefined {
  if (!mention) return undefined;
  const written = `"${toWritten(mention, invoice)}"`;
  const name = describeInvoice(invoice);
  return {
    number: `${written} in the text is the number of ${name}.`,
    order: `${written} in the text is the purchase order of ${name}.`,
    digits: `${written} in the text has the digits of ${name}.`,
    typo: `${written} in the text is one typo away from ${name}.`,
    ending: `${written} in the text is how ${name} ends.`,
  }[mention.how];
}

function explainFit({ amount, currency }: IncomingLine, { invoices, fit, payments }: Proposal): string[] {
  if (fit === 'entered') {
    return payments.map(
      ({ backend, paidOn, reference, amount: paid }) =>
        `A payment of ${showAmount(paid, currency)} on ${paidOn} is already entered in "${backend}"${reference ? `, as "${reference}"` : ''}.`,
    );
  }
  const total = sum(invoices.map(({ invoice }) => invoice.amountDue));
  const due = `the ${showAmount(total, currency)} due${invoices.length > 1 ? ` on these ${invoices.length} invoices` : ''}`;
  const gap = showAmount(abs(subtract(amount, total)), currency);
  return [
    {
      exact: `The amount is exactly ${due}.`,
      charges: `The amount is ${gap} short of ${due}, which may be bank charges. That stays open.`,
      part: `The amount is a part payment of ${due}. ${gap} stays open.`,
      over: `The amount is ${gap} more than ${due}: an overpayment.`,
    }[fit],
  ];
}

function explainPayer(
  { payerName, payerAccount }: IncomingLine,
  { payer, invoice }: Evidence,
): string | undefined {
  const customer = invoice.customerName ?? 'this customer';
  // A name such as "Acme, Inc." brings its own full stop.
  const named = `the customer, ${customer.replace(/\.$/, '')}.`;
  return {
    account: `The account ${payerAccount} has paid for ${customer} before.`,
    name: `The payer has the name of ${named}`,
    similar: `The payer resembles ${named}`,
    none: payerName ? `The payer's name is not that of ${named}` : undefined,
    other: `The invoice is to ${customer}, and the payer is another customer.`,
  }[payer];
}
