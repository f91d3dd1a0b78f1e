import type { Connector } from '../../connectors/connector.js';
import type { Expectation, Expected, Snapshot } from '../../connectors/expectation.js';
import type { Write } from '../../connectors/writes.js';
import type { Customer } from '../../domain/customer.js';
import { abs, compare, subtract, toDecimal } from '../../domain/decimal.js';
import type { InvoiceWith, Part, Payment } from '../../domain/invoice.js';
import { minorDigits } from '../../domain/money.js';
import { snapshotCustomer } from './customers.js';
import {
  BALANCE_PARTS,
  snapshotBalance,
  snapshotInvoice,
  snapshotParts,
  snapshotPayment,
} from './snapshot.js';
import { USUAL } from './usual.js';

/** What one record must be like after a write. It is stored with the plan. */
export interface Check {
  subject: 'invoice' | 'balance' | 'payment' | 'accountPayment' | 'customer';
  /** Null for a record that the write creates, as is `paymentKey`. */
  invoiceKey: string | null;
  paymentKey: string | null;
  /** The invoice's lines before the write. */
  lineKeys: string[];
  asked: Record<string, Expected>;
  unchanged: Snapshot;
}

/** What the commands' requests have in common. An invoice holds the parts that {@link partsToVerify} names. */
export interface Subjects {
  invoice?: InvoiceWith<Part>;
  payment?: Payment;
  allocations?: { invoice: { key: string } }[];
  shares?: { invoice?: InvoiceWith<Part> }[];
  customer?: Customer;
  sourceKey?: string;
}

const SHOWN_LENGTH = 80;

/** Any other mutation's subject is the whole invoice. */
const SUBJECTS: Partial<Record<string, Check['subject']>> = {
  customerCreate: 'customer',
  customerUpdate: 'customer',
  paymentRecord: 'payment',
  paymentUpdate: 'payment',
  accountPaymentRecord: 'accountPayment',
  creditNoteCreate: 'balance',
  paymentReverse: 'balance',
  invoiceWriteOff: 'balance',
};

/** The parts of an invoice that a mutation's checks compare. */
export function partsToVerify(connector: Connector, mutation: string): readonly Part[] {
  if (SUBJECTS[mutation] === 'balance') return BALANCE_PARTS;
  return SUBJECTS[mutation] === 'payment' ? ['payments'] : snapshotParts(connector);
}

/** Undefined for a write that states no expectation, as those of older provider packages do. */
export function planChecks(
  connector: Connector,
  mutation: string,
  write: Write<unknown>,
  request: Subjects,
  plan: unknown,
): Check[] | undefined {
  if (!write.expect) return undefined;
  return listRecords(connector, mutation, request).map(({ before, ...record }) => {
    const usual: Expectation = Object.hasOwn(USUAL, mutation)
      ? USUAL[mutation as keyof typeof USUAL](request as never, record.invoiceKey)
      : {};
    const { values, mayChange = [] } = write.expect?.(request, plan, record.invoiceKey) ?? {};
    const asked = { ...without(usual.values ?? {}, mayChange), ...values };
    const rest = Object.fromEntries(Object.entries(before).filter(([name]) => !(name in asked)));
    return { ...record, asked, unchanged: without(rest, [...(usual.mayChange ?? []), ...mayChange]) };
  });
}

type RecordBefore = Omit<Check, 'asked' | 'unchanged'> & { before: Snapshot };

/** The records that a write touches, as they are before it. */
function listRecords(connector: Connector, mutation: string, request: Subjects): RecordBefore[] {
  const { invoice, payment, allocations, customer } = request;
  const subject = SUBJECTS[mutation] ?? 'invoice';
  const created: RecordBefore = { subject, invoiceKey: null, paymentKey: null, lineKeys: [], before: {} };
  const balance = (it: InvoiceWith<Part>): RecordBefore => ({
    ...created,
    invoiceKey: it.key,
    before: snapshotBalance(it),
  });
  if (mutation === 'paymentReverse') {
    const invoices = [...new Set(request.shares?.flatMap((share) => share.invoice ?? []))];
    if (invoices.length > 0) return invoices.map(balance);
    return [{ ...created, subject: 'accountPayment', paymentKey: request.sourceKey ?? null }];
  }
  if (allocations) return allocations.map((share) => ({ ...created, invoiceKey: share.invoice.key }));
  if (!invoice)
    return [
      subject === 'customer' && customer ? { ...created, before: snapshotCustomer(customer) } : created,
    ];
  if (subject === 'balance') return [balance(invoice), ...(mutation === 'creditNoteCreate' ? [created] : [])];
  if (payment)
    return [
      { ...created, invoiceKey: invoice.key, paymentKey: payment.key, before: snapshotPayment(payment) },
    ];
  const lineKeys = invoice.lines.map(({ key }) => key);
  return [
    { ...created, invoiceKey: invoice.key, lineKeys, before: snapshotInvoice(connector, invoice, lineKeys) },
  ];
}

function without<T>(values: Record<string, T>, patterns: readonly string[]): Record<string, T> {
  const sources = patterns.map((pattern) => pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*'));
  const dropped = new RegExp(`^(?:${sources.join('|')})$`, 's');
  return Object.fromEntries(Object.entries(values).filter(([name]) => !dropped.test(name)));
}

export interface Difference {
  name: string;
  /** Such as `total is 1210, and should have stayed 1060`. */
  text: string;
}

export function findDifferences(
  { asked, unchanged }: Pick<Check, 'asked' | 'unchanged'>,
  actual: Snapshot,
): Difference[] {
  const differing = (values: Record<string, Expected>, should: string): Difference[] =>
    Object.entries(values).flatMap(([name, expected]) => {
      const value = actual[name] ?? null;
      if (matches(value, expected, actual.currency ?? '')) return [];
      return { name, text: `${name} is ${show(value)}, and should ${should} ${describe(expected)}` };
    });
  const all = [...differing(asked, 'be'), ...differing(unchanged, 'have stayed')];
  const existence = all.find(({ name }) => name === 'exists');
  if (!existence) return all;
  return [{ ...existence, text: `the record is ${actual.exists === 'yes' ? 'still' : 'not'} there` }];
}

function matches(value: string | null, expected: Expected, currency: string): boolean {
  if (expected === null || typeof expected === 'string') return value === expected;
  if ('oneOf' in expected) return expected.oneOf.includes(value);
  if ('not' in expected) return value !== expected.not;
  const amount = toDecimal(value);
  const tolerance = `${expected.roundings}e-${minorDigits(currency)}`;
  return amount !== null && compare(abs(subtract(amount, expected.near)), tolerance) <= 0;
}

function describe(expected: Expected): string {
  if (expected === null || typeof expected === 'string') return show(expected);
  if ('oneOf' in expected) return expected.oneOf.map(show).join(' or ');
  return 'not' in expected ? 'another' : expected.near;
}

function show(value: string | null): string {
  if (value === null) return 'empty';
  if (/^[\w.-]{1,40}$/.test(value)) return value;
  return JSON.stringify(value.length > SHOWN_LENGTH ? `${value.slice(0, SHOWN_LENGTH)}…` : value);
}
