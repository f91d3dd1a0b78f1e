import { comparableText, type Expectation, type Expected } from '../../connectors/expectation.js';
import type {
  CreateRequest,
  CreditRequest,
  CustomerRequest,
  CustomerUpdateRequest,
  LineAddRequest,
  LineRemoveRequest,
  LineRequest,
  LineUpdateRequest,
  PaymentRequest,
  PaymentUpdateRequest,
  UpdateRequest,
  Writes,
} from '../../connectors/writes.js';
import { add, multiply, negate, subtract, sum, toDecimal, type Decimal } from '../../domain/decimal.js';
import type { Invoice, InvoiceStatus } from '../../domain/invoice.js';
import { toCustomerValues } from './customers.js';
import * as corrections from './usual-corrections.js';

type Values = Record<string, Expected | undefined>;
type Usual<Request> = (request: Request, invoiceKey: string | null) => Expectation;

const TOTALS = ['subtotal', 'tax', 'total', 'amountDue'];
/** A backend may round a line's net amount and its tax. */
const ROUNDINGS_A_LINE = 2;

/** What each mutation does on any provider. */
export const USUAL: Record<Exclude<keyof Writes, 'own'>, Usual<never>> = {
  invoiceCreate({ customer, kind, currency, issuedOn, dueOn, note, purchaseOrder, lines }: CreateRequest) {
    const head = {
      exists: 'yes',
      customer: customer.key,
      kind,
      currency,
      issuedOn,
      dueOn,
      note: text(note),
      purchaseOrder: text(purchaseOrder),
    };
    if (lines.length === 0) return { values: given(head) };
    const roundings = ROUNDINGS_A_LINE * lines.length;
    const near = (amounts: Decimal[]): Expected => ({ near: sum(amounts), roundings });
    const grosses = lines.flatMap((line) => gross(net(line), line.taxRate) ?? []);
    return {
      values: given({
        ...head,
        ...Object.fromEntries(lines.flatMap((line, n) => Object.entries(lineValues(`new${n + 1}`, line)))),
        lineCount: String(lines.length),
        subtotal: near(lines.map(net)),
        total: grosses.length === lines.length ? near(grosses) : undefined,
      }),
    };
  },

  invoiceUpdate: ({ issuedOn, dueOn, note }: UpdateRequest) => ({
    values: given({ issuedOn, dueOn, note: text(note) }),
    // A provider's block can change the purchase order.
    mayChange: ['purchaseOrder', ...(note === undefined ? [] : ['noteHtml'])],
  }),

  invoiceDelete: () => ({ values: { exists: 'no' }, mayChange: ['*'] }),
  invoiceIssue: () => ({ ...becomes('OPEN', 'PAID'), mayChange: ['number', 'amountDue'] }),
  invoiceRevertToDraft: () => becomes('DRAFT'),
  invoiceVoid: () => becomes('VOID'),
  invoiceSend: () => ({}),
  invoiceMarkPaid: () => becomes('PAID'),
  invoiceMarkUnpaid: () => becomes('OPEN'),

  invoiceLineAdd: ({ invoice, line }: LineAddRequest) => ({
    values: given({
      ...lineValues('new1', line),
      lineCount: String(invoice.lines.length + 1),
      ...totalsAfter(invoice, net(line), gross(net(line), line.taxRate)),
    }),
    mayChange: TOTALS,
  }),

  invoiceLineUpdate({ invoice, line, ...changes }: LineUpdateRequest) {
    const own = (...names: string[]): string[] => names.map((name) => `lines.${line.key}.${name}`);
    const values = lineValues(line.key, changes);
    const mayChange = changes.description === undefined ? [] : own('descriptionHtml');
    if ((changes.quantity ?? changes.unitPrice ?? changes.taxRate) === undefined)
      return { values: given(values), mayChange };

    const quantity = changes.quantity ?? line.quantity;
    const unitPrice = changes.unitPrice ?? line.unitPrice?.amount;
    const discountPercent = line.discountPercent ?? undefined;
    const newNet = quantity && unitPrice ? net({ quantity, unitPrice, discountPercent }) : undefined;
    const newGross = newNet && gross(newNet, changes.taxRate ?? line.taxRate ?? undefined);
    const totals = totalsAfter(
      invoice,
      newNet && line.subtotal ? subtract(newNet, line.subtotal.amount) : undefined,
      newGross && line.total ? subtract(newGross, line.total.amount) : undefined,
    );
    return {
      values: given({ ...values, ...totals }),
      mayChange: [...mayChange, ...TOTALS, ...own('subtotal', 'tax', 'total')],
    };
  },

  invoiceLineRemove: ({ invoice, line }: LineRemoveRequest) => ({
    values: given({
      lineCount: String(invoice.lines.length - 1),
      ...totalsAfter(
        invoice,
        line.subtotal ? negate(line.subtotal.amount) : undefined,
        line.total ? negate(line.total.amount) : undefined,
      ),
    }),
    mayChange: [...TOTALS, `lines.${line.key}.*`],
  }),

  paymentRecord({ allocations, paidOn, reference }: PaymentRequest, invoiceKey) {
    const share = allocations.find(({ invoice }) => invoice.key === invoiceKey);
    const amount = share?.invoice.kind === 'CREDIT_NOTE' ? negate(share.amount) : share?.amount;
    return {
      values: given({
        'payment.amount': toDecimal(amount),
        'payment.paidOn': paidOn,
        'payment.reference': text(reference),
      }),
    };
  },

  paymentUpdate: ({ reference }: PaymentUpdateRequest) => ({
    values: { 'payment.reference': comparableText(reference) },
  }),

  discountApply: creditApplied,
  depositApply: creditApplied,

  customerCreate: (request: CustomerRequest) => ({
    values: given({ exists: 'yes', ...toCustomerValues(request) }),
  }),
  customerUpdate: (request: CustomerUpdateRequest) => ({ values: given(toCustomerValues(request)) }),

  ...corrections,
};

function becomes(...statuses: InvoiceStatus[]): Expectation {
  return { values: { status: { oneOf: statuses } }, mayChange: ['amountDue'] };
}

function creditApplied({ invoice }: CreditRequest): Expectation {
  return { values: { amountDue: { not: toDecimal(invoice.amountDue.amount) } }, mayChange: ['status'] };
}

function lineValues(key: string, line: Partial<LineRequest>): Values {
  return {
    [`lines.${key}.description`]: text(line.description),
    [`lines.${key}.quantity`]: line.quantity,
    [`lines.${key}.unitPrice`]: line.unitPrice,
    [`lines.${key}.taxRate`]: line.taxRate,
    [`lines.${key}.discountPercent`]: line.discountPercent,
  };
}

function totalsAfter(
  { totals }: Invoice,
  netChange: Decimal | undefined,
  grossChange: Decimal | undefined,
): Values {
  const moved = (amount: Decimal | undefined, change: Decimal | undefined): Expected | undefined =>
    amount && change && { near: add(amount, change), roundings: ROUNDINGS_A_LINE };
  return {
    subtotal: moved(totals?.subtotal.amount, netChange),
    total: moved(totals?.total.amount, grossChange),
  };
}

function net(line: Pick<LineRequest, 'quantity' | 'unitPrice' | 'discountPercent'>): Decimal {
  const charged = multiply(subtract('100', line.discountPercent ?? '0'), '0.01');
  return multiply(multiply(line.quantity, line.unitPrice), charged);
}

function gross(amount: Decimal, taxRate: Decimal | undefined): Decimal | undefined {
  return taxRate && multiply(amount, multiply(add('100', taxRate), '0.01'));
}

function text(value: string | null | undefined): Expected | undefined {
  return value === undefined ? undefined : comparableText(value);
}

function given(values: Values): Record<string, Expected> {
  return Object.fromEntries(
    Object.entries(values).filter((entry): entry is [string, Expected] => entry[1] !== undefined),
  );
}
