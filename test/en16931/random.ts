import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { invoice } from '../documents/support.js';

const cents = (min, max) => fc.integer({ min, max }).map((value) => new Decimal(value).div(100));
const seldom = (usual, ...others) =>
  fc.oneof(
    { arbitrary: fc.constant(usual), weight: 7 },
    { arbitrary: fc.constantFrom(...others), weight: 1 },
  );
const total = (values) => Decimal.sum(0, ...values);

const line = fc.record({
  text: fc.string({ unit: 'binary', maxLength: 12 }).map((text) => `x${text}`),
  quantity: fc.constantFrom('1', '3', '0.125', '-2', '0'),
  price: cents(-5_000, 500_000),
  discount: seldom('0', '12.5', '100'),
  rate: fc.constantFrom('20', '20', '5.5', '0', '0', '0.3'),
  hidesRate: seldom(false, true),
  taxCode: fc.constantFrom(undefined, 'EDU', 'EDU', 'MED', 'GOODS', 'OUT'),
  /** What the backend's tax is off by. */
  error: seldom('0', '0.01', '-0.99', '1'),
});

const draw = fc.record({
  lines: fc.array(line, { minLength: 1, maxLength: 4 }),
  adjustments: fc.array(fc.tuple(cents(-2_000, 2_000), fc.constantFrom('20', '0')), { maxLength: 1 }),
  paid: cents(0, 10_000),
  kind: fc.constantFrom('STANDARD', 'CREDIT_NOTE', 'DEPOSIT', 'REPLACEMENT'),
  customerKey: fc.constantFrom('1', '2', '3', '5'),
  currency: fc.constantFrom('EUR', 'USD', 'JPY'),
  dueOn: seldom('2026-03-31', null),
  note: fc.string({ unit: fc.constantFrom('#', 'A', ' ', '<', '😀'), maxLength: 8 }),
});

/** Invoices of every shape, some with figures that are wrong. `SEED` gives other draws. */
export function drawInvoices(count) {
  return fc
    .sample(draw, { numRuns: count, seed: Number(process.env.SEED ?? 1) })
    .map(({ lines, adjustments, paid, ...head }) => {
      const taxOn = (net, rate) => net.times(rate).div(100).toDP(2);
      const rows = lines.map(({ text, quantity, price, discount, rate, hidesRate, taxCode, error }) => {
        const net = price
          .times(quantity)
          .times(100 - Number(discount))
          .div(100)
          .toDP(2);
        const figures = [
          price.toFixed(),
          hidesRate ? null : rate,
          net.toFixed(2),
          taxOn(net, rate).plus(error).toFixed(2),
        ];
        return [text, quantity, ...figures, { discountPercent: discount, taxCode }];
      });
      const net = total(rows.map((row) => row[4]));
      const tax = total([
        ...rows.map((row) => row[5]),
        ...adjustments.map(([amount, rate]) => taxOn(amount, rate)),
      ]);
      const gross = total([net, tax, ...adjustments.map(([amount]) => amount)]);
      return invoice(
        rows,
        [net, tax, gross].map((amount) => amount.toFixed(2)),
        {
          ...head,
          paid: paid.toFixed(2),
          due: gross.minus(paid).toFixed(2),
          totals: { adjustments: adjustments.map(([amount, rate]) => ['Other', amount.toFixed(2), rate]) },
        },
      );
    });
}
