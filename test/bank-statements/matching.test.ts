import { expect, it } from 'vitest';
import { matchLine } from '../../src/bank-statements/matching/match.js';
import { findReferences } from '../../src/bank-statements/matching/references.js';
import { toNameKey } from '../../src/domain/match-keys.js';

const NAMES = { 1: 'Müller & Söhne GmbH', 2: 'Dubois Conseil SARL' };
const invoice = (number, amountDue, more = {}) => {
  const { backend = 'erp', customerKey = '1' } = more;
  const head = {
    backend,
    key: number,
    number,
    customerKey,
    customerName: NAMES[customerKey],
    kind: 'STANDARD',
  };
  return {
    ...head,
    status: 'OPEN',
    currency: 'EUR',
    issuedOn: '2025-01-10',
    total: amountDue,
    amountDue,
    purchaseOrder: null,
    paymentsKnown: true,
    ...more,
  };
};
const paid = (number, total, more = {}) => invoice(number, '0', { status: 'PAID', total, ...more });
const A = invoice('FA2501-0012', '100.00', { purchaseOrder: 'PO-77412' });
const B = invoice('FA2501-0345', '250.00');

function match(
  text,
  amount,
  invoices,
  { payerName = 'MUELLER UND SOEHNE', known = false, payments = [] } = {},
) {
  const line = {
    id: 'line',
    bookedOn: '2025-02-01',
    amount,
    currency: 'EUR',
    payerName,
    payerAccount: 'DE1',
    text,
  };
  const customers = invoices.map(({ backend, customerKey, customerName }) => ({
    backend,
    customerKey,
    name: customerName,
  }));
  const candidates = {
    invoices,
    payments,
    namesakes: customers.filter(({ name }) => toNameKey(name) === toNameKey(payerName)),
    accountHolders: known ? customers.slice(0, 1) : [],
  };
  return matchLine(line, findReferences(text), candidates, { doubts: [], whyNotRecordable: () => undefined });
}

const brief = ({ matches: [best] }) =>
  best &&
  [
    best.confidence,
    ...best.allocations.map(({ invoice: it, amount }) => `${it.backend}:${it.number} ${Number(amount)}`),
  ].join(' ');

it.each([
  ['FA2501-0012', 'is the number'],
  ['invoicefa25010012', 'is the number'],
  ['F A 2501 / 0012.', 'is the number'],
  ['FA2501-12', 'is the number'],
  ['Rechnung 2501-0012 vom 10.01.2025', 'has the digits'],
  ['FA2501-0021', 'one typo'],
  ['Facture 0012', 'ends'],
  ['po 77412', 'purchase order'],
])('finds the invoice in %j', (text, reason) => {
  const found = match(text, '100', [A, B]);
  expect(brief(found)).toBe('CERTAIN erp:FA2501-0012 100');
  expect(found.matches[0].reasons[0]).toContain(reason);
});

const stranger = { payerName: 'Some Holding' };
const twin = (more = {}) => invoice(A.number, '100.00', { backend: 'shop', ...more });

it.each([
  ['two invoices', ['FA2501-0012/0345', '350', [A, B]], 'CERTAIN erp:FA2501-0012 100 erp:FA2501-0345 250'],
  [
    'two, paid short',
    ['FA2501-0012 FA2501-0345', '340', [A, B]],
    'LIKELY erp:FA2501-0012 100 erp:FA2501-0345 240',
  ],
  [
    'two that are not named',
    ['Thanks', '350', [A, B], { known: true }],
    'LIKELY erp:FA2501-0012 100 erp:FA2501-0345 250',
  ],
  ['a part payment', ['FA2501-0345', '80', [A, B]], 'CERTAIN erp:FA2501-0345 80'],
  [
    "a part payment that is another invoice's amount",
    ['FA2501-0345', '100', [A, B]],
    'LIKELY erp:FA2501-0345 100',
  ],
  ['a part payment by a stranger', ['FA2501-0345', '80', [B], stranger], 'POSSIBLE erp:FA2501-0345 80'],
  ['an overpayment', ['FA2501-0012', '101', [A]], 'LIKELY erp:FA2501-0012 101'],
  ['a name and an amount', ['Thanks', '100', [A, B]], 'LIKELY erp:FA2501-0012 100'],
  [
    'a known account and an amount',
    ['Thanks', '100', [A, B], { known: true }],
    'CERTAIN erp:FA2501-0012 100',
  ],
  [
    'a known account and two equal amounts',
    ['', '100', [A, invoice('FA2501-0900', '100.00')], { known: true }],
    'LIKELY erp:FA2501-0012 100',
  ],
  ['a third party', ['FA2501-0012', '100', [A], stranger], 'CERTAIN erp:FA2501-0012 100'],
  [
    'a third party, where a typo would fit another customer',
    ['FA2501-0012', '100', [A, invoice('FA2501-0013', '100.00', { customerKey: '2' })], stranger],
    'LIKELY erp:FA2501-0012 100',
  ],
  [
    "a typo that gives another customer's invoice",
    ['FA2501-0013', '100', [A, invoice('FA2501-0013', '70.00', { customerKey: '2' })]],
    'CERTAIN erp:FA2501-0012 100',
  ],
  [
    "a sister company's invoice, with the next number and the same price",
    ['FA2501-0013', '100', [A, invoice('FA2501-0013', '100.00', { customerKey: '2' })]],
    'LIKELY erp:FA2501-0012 100',
  ],
  [
    'a part payment with a number that is not known',
    ['FA2501-0345 FA2502-7788', '80', [B]],
    'LIKELY erp:FA2501-0345 80',
  ],
  [
    'a part payment with the ending of a second number',
    ['FA2501-0345 + 0012', '180', [A, B]],
    'LIKELY erp:FA2501-0345 180',
  ],
  [
    'a part payment with a date',
    ['Rechnung FA2501-0345 vom 10.01.2025', '80', [B]],
    'CERTAIN erp:FA2501-0345 80',
  ],
  [
    'an amount that is also a number',
    ['Anzahlung 1200 EUR', '1200', [invoice('1200', '5000.00')]],
    'POSSIBLE erp:1200 1200',
  ],
  [
    'a known account and a short number',
    ['Facture 11', '100', [A], { known: true }],
    'LIKELY erp:FA2501-0012 100',
  ],
  ["a quotation's number", ['PR2501-0012', '100', [A]], 'LIKELY erp:FA2501-0012 100'],
  [
    'a paid invoice that differs by its prefix',
    ['SH2501-0012', '100', [A, paid('SH2501-0012', '100.00', { backend: 'shop' })]],
    'LIKELY erp:FA2501-0012 100',
  ],
  [
    'a standing order number, on an invoice of months later',
    ['PO-77412', '100', [{ ...A, issuedOn: '2025-06-01' }]],
    'LIKELY erp:FA2501-0012 100',
  ],
  [
    'one number in two backends, told apart by the payer',
    ['FA2501-0012', '100', [twin({ customerKey: '2' }), A]],
    'CERTAIN erp:FA2501-0012 100',
  ],
  [
    'one number in two backends, told apart by nothing',
    ['FA2501-0012', '100', [A, twin()]],
    'LIKELY erp:FA2501-0012 100',
  ],
  [
    'one number, paid in the other backend',
    ['FA2501-0012', '100', [A, paid(A.number, '100.00', { backend: 'shop' })]],
    'LIKELY erp:FA2501-0012 100',
  ],
  [
    "last month's number",
    ['FA2501-0011', '100', [A, paid('FA2501-0011', '100.00')], { known: true }],
    'POSSIBLE erp:FA2501-0012 100',
  ],
  [
    'a year that is also a number',
    ['Interest 2025', '100', [invoice('2025', '100.00')], stranger],
    'POSSIBLE erp:2025 100',
  ],
  ['another currency', ['FA2501-0012', '100', [{ ...A, currency: 'USD' }]], undefined],
])('judges %s', (_, input, expected) => {
  expect(brief(match(...input))).toBe(expected);
});

it('says what a named invoice is, where that is why it does not match', () => {
  expect(match('FA2501-0011', '5', [paid('FA2501-0011', '5.00')]).notes).toEqual([
    'The text names invoice FA2501-0011 in "erp", which is paid.',
  ]);
});

it('takes a short payment for bank charges', () => {
  expect(match('FA2501-0345', '238', [B]).matches[0].reasons[1]).toMatch(
    /12\.00 EUR short of the 250\.00 EUR due, which may be bank charges/,
  );
});

it('puts a payment that was entered by hand before a second one', () => {
  const payment = {
    backend: 'erp',
    key: 'p',
    customerKey: '1',
    amount: '250.00',
    currency: 'EUR',
    paidOn: '2025-02-03',
    invoiceKeys: [B.key],
  };
  const { matches } = match('FA2501-0345', '250', [{ ...B, total: '500.00' }], { payments: [payment] });
  expect(matches.map(({ confidence, entered }) => [confidence, entered.length])).toEqual([
    ['LIKELY', 1],
    ['LIKELY', 0],
  ]);
});

it.each([
  ["on the customer's account", [], '2025-02-10', 'LIKELY'],
  ['on another invoice that day', ['FA2412-0001'], '2025-02-01', 'LIKELY'],
  ['on another invoice weeks before', ['FA2412-0001'], '2025-01-15', 'CERTAIN'],
])('weighs an equal payment that was entered %s', (_, invoiceKeys, paidOn, confidence) => {
  const payment = {
    backend: 'erp',
    key: 'p',
    customerKey: '1',
    amount: '250.00',
    currency: 'EUR',
    paidOn,
    invoiceKeys,
  };
  expect(match('FA2501-0345', '250', [B], { payments: [payment] }).matches[0].confidence).toBe(confidence);
});
