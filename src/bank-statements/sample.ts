import { stringify } from 'csv-stringify/sync';
import type { Backend } from '../connectors/backend.js';
import { addDays, today, type Day } from '../domain/day.js';
import { add, compare, divide, subtract, type Decimal } from '../domain/decimal.js';
import { toNameKey } from '../domain/match-keys.js';
import { minorDigits, money } from '../domain/money.js';
import type { Reader } from '../listing/targets.js';
import type { IndexedInvoice } from '../store/index/types.js';
import { hashId } from './identity.js';

const PER_BACKEND = 40;

type Row = [payer: string, text: string, amount: Decimal, currency: string];
type Open = IndexedInvoice & { number: string; customerName: string; backend: Backend };

const due = ({ amountDue }: Open): Decimal => amountDue.amount;

/** Ways in which a payer may pay one invoice. The plain ones come first, so that each backend has some. */
const HABITS: ((invoice: Open) => [text: string, amount: Decimal])[] = [
  (it) => [`Invoice ${it.number}`, due(it)],
  (it) => [`${it.number.toLowerCase().replace(/[^a-z\d]+/g, ' ')} thank you`, due(it)],
  (it) => [`Payment ref ${it.number.replace(/^\D+/, '')}`, due(it)],
];
const ODD_HABITS: typeof HABITS = [
  (it) => [`${it.number} first half`, divide(due(it), '2', minorDigits(it.currency))],
  (it) => [`Invoice ${it.number}`, subtract(due(it), '4')],
  (it) => [`Invoice ${it.number}, rounded up`, add(due(it), '10')],
  (it) => ['Thank you', due(it)],
  (it) => [`Invoice ${it.number.replace(/\d(?=\D*$)/, '$&$&')}`, due(it)],
];

/** An invented statement that pays some of the invoices that are open now, in the ways that real payers do. */
export async function createSampleStatement(reader: Reader): Promise<string> {
  const day = addDays(today('UTC'), -1);
  const pools = await Promise.all(
    [...reader.backends.values()].map((backend) => listOpen(reader, backend, day)),
  );
  const pay = (invoice: Open | undefined, habit: (typeof HABITS)[number]): Row[] =>
    invoice ? [[invoice.customerName.toUpperCase(), ...habit(invoice), invoice.currency]] : [];
  const flexible = pools.filter(([first]) => {
    const { writes, paymentLimits } = first?.backend.connector ?? {};
    return writes?.paymentRecord && !paymentLimits?.wholeInvoiceOnly;
  });

  const rows: Row[] = [
    ...payTwo(flexible, (a, b) => a.backend === b.backend && a.customerKey === b.customerKey),
    ...payTwo(
      flexible,
      (a, b) => a.backend !== b.backend && toNameKey(a.customerName) === toNameKey(b.customerName),
    ),
    ...pools.flatMap((pool) =>
      HABITS.slice(0, pool[0]?.backend.connector.writes.paymentRecord ? 3 : 1).flatMap((habit) =>
        pay(pool.shift(), habit),
      ),
    ),
    ...ODD_HABITS.flatMap((habit, index) => pay(flexible[index % flexible.length]?.shift(), habit)),
    ...(
      await Promise.all([...reader.backends.values()].map((backend) => repeatEntered(reader, backend, day)))
    )
      .flat()
      .slice(0, 1),
  ];
  const currency = rows[0]?.[3] ?? 'EUR';
  rows.push(
    ['TAX OFFICE', 'VAT refund', '312.47', currency],
    ['HARBOUR ESTATES', 'Office rent', '-1450', currency],
  );
  return stringify([
    ['Date', 'Payer', 'Description', 'Amount', 'Currency', 'Transaction ID'],
    ...rows.map(([payer, text, amount, code]) => [
      day,
      payer,
      text,
      money(amount, code).amount,
      code,
      hashId('TX', day + payer + text)
        .slice(0, 13)
        .toUpperCase(),
    ]),
  ]);
}

async function listOpen(reader: Reader, backend: Backend, day: Day): Promise<Open[]> {
  const filter = { statuses: ['OPEN'], kinds: ['STANDARD'], issuedOn: { to: day } } as const;
  const invoices = await reader
    .indexOf(backend)
    ?.lookUp(reader.calls(backend), (index) =>
      index.page({ filter, sort: 'ISSUED_ON_DESC', start: null, limit: PER_BACKEND }),
    );
  return (invoices ?? []).flatMap(({ number, customerName, ...invoice }) =>
    number &&
    customerName &&
    invoice.paymentStatus === 'UNPAID' &&
    compare(invoice.amountDue.amount, '80') >= 0
      ? { ...invoice, number, customerName, backend }
      : [],
  );
}

/** One transfer for the first two invoices that belong together, which it takes out of their pools. */
function payTwo(pools: readonly Open[][], belong: (a: Open, b: Open) => boolean): Row[] {
  const all = pools.flat();
  const [a, b] = all.flatMap((x) =>
    all.flatMap((y) => (x !== y && x.currency === y.currency && belong(x, y) ? [x, y] : [])),
  );
  if (!a || !b) return [];
  for (const pool of pools) pool.splice(0, pool.length, ...pool.filter((it) => it !== a && it !== b));
  return [[a.customerName.toUpperCase(), `${a.number} and ${b.number}`, add(due(a), due(b)), a.currency]];
}

/** The transfer behind a payment that someone has entered in the last days. */
async function repeatEntered(reader: Reader, backend: Backend, day: Day): Promise<Row[]> {
  const rows = await reader.indexOf(backend)?.lookUp(reader.calls(backend), async (index): Promise<Row[]> => {
    const filter = { paidOn: { from: addDays(day, -9), to: addDays(day, -1) } };
    const payments = await index.paymentPage({ filter, descending: true, start: null, limit: 10 });
    const payment = payments.find(
      ({ amount, allocations }) => allocations.length === 1 && compare(amount.amount, '0') > 0,
    );
    const [invoice] = await index.invoices(payment?.allocations.map(({ invoiceKey }) => invoiceKey) ?? []);
    const [customer] = await index.customers(payment?.customerKey ? [payment.customerKey] : []);
    if (!payment || !invoice || !customer) return [];
    return [
      [customer.name.toUpperCase(), `Invoice ${invoice.number}`, payment.amount.amount, invoice.currency],
    ];
  });
  return rows ?? [];
}
