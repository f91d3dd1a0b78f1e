import type { Connector } from '../../connectors/connector.js';
import type { Expectation, Expected, Snapshot } from '../../connectors/expectation.js';
import type { Write } from '../../connectors/writes.js';
import { abs, compare, subtract, toDecimal } from '../../domain/decimal.js';
import type { InvoiceWith, Part, Payment } from '../../domain/invoice.js';
import { minorDigits } from '../../domain/money.js';
import { snapshotInvoice, snapshotParts, snapshotPayment } from './snapshot.js';
import { USUAL } from './usual.js';

/** What one record must be like after a write. It is stored with the plan. */
export interface Check {
  subject: 'invoice' | 'payment' | 'customer';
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
}

const SHOWN_LENGTH = 80;

function subjectOf(mutation: string): Check['subject'] {
  if (mutation === 'customerCreate') return 'customer';
  return mutation === 'paymentRecord' || mutation === 'paymentUpdate' ? 'payment' : 'invoice';
}

/** The parts of an invoice that a mutation's checks compare. */
export function partsToVerify(connector: Connector, mutation: string): Part[] {
  return subjectOf(mutation) === 'payment' ? ['payments'] : snapshotParts(connector);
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
  const { invoice, payment, allocations } = request;
  const subject = subjectOf(mutation);
  const lineKeys = subject === 'invoice' && invoice ? invoice.lines.map(({ key }) => key) : [];
  const before = payment
    ? snapshotPayment(payment)
    : invoice
      ? snapshotInvoice(connector, invoice, lineKeys)
      : {};
  const invoiceKeys = allocations?.map((share) => share.invoice.key) ?? [invoice?.key ?? null];
  return invoiceKeys.map((invoiceKey) => {
    const usual: Expectation = Object.hasOwn(USUAL, mutation)
      ? USUAL[mutation as keyof typeof USUAL](request as never, invoiceKey)
      : {};
    const { values, mayChange = [] } = write.expect?.(request, plan, invoiceKey) ?? {};
    const asked = { ...without(usual.values ?? {}, mayChange), ...values };
    const rest = Object.fromEntries(Object.entries(before).filter(([name]) => !(name in asked)));
    const unchanged = without(rest, [...(usual.mayChange ?? []), ...mayChange]);
    return { subject, invoiceKey, paymentKey: payment?.key ?? null, lineKeys, asked, unchanged };
  });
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
