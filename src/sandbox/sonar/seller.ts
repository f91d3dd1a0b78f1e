import { printInvoice } from '../pdf.js';
import { SUBSIDIARY } from '../year/business.js';
import { gross, remainingDue, sum, type Account, type Invoice } from './model.js';

const { name: NAME, address: ADDRESS } = SUBSIDIARY;

/** Sonar tells nothing of the seller, so a gateway is given it all. */
export const DOCUMENT_SETTINGS = {
  seller: SUBSIDIARY,
  taxRates: [5.5],
  zeroRates: [{ category: 'E', reason: 'Not subject to sales tax' }],
};

const dollars = (cents: number): string => (cents / 100).toFixed(2);

/** Guess: the layout. It shows the account as it is today. */
export function print(invoice: Invoice, { name, addresses: [address = {}] }: Account): Buffer {
  const { debits } = invoice;
  const net = sum(debits, ({ cents }) => cents);
  const total = sum(debits, gross);
  return printInvoice({
    title: `Invoice ${invoice.id}${invoice.void ? ' (void)' : ''}`,
    seller: [NAME, ADDRESS.street, `${ADDRESS.city} ${ADDRESS.region} ${ADDRESS.postalCode}`],
    buyer: [name, String(address.line1 ?? ''), [address.city, address.state, address.zip].join(' ')],
    facts: [`Date: ${invoice.date}`, `Due: ${invoice.dueDate}`, 'Amounts in USD'],
    lines: debits.map(({ description, service, quantity, cents }) => ({
      text: description ?? service.name,
      quantity: String(quantity),
      amount: dollars(cents),
    })),
    totals: {
      Subtotal: dollars(net),
      Taxes: dollars(total - net),
      Total: dollars(total),
      'Remaining due': dollars(remainingDue(invoice)),
    },
  });
}
