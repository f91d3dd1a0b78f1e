import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toIsoInstant } from '../../src/domain/day.js';
import { add, compare, multiply, round, subtract, sum } from '../../src/domain/decimal.js';
import { compareKeys, compareText, sortableKey } from '../../src/domain/order.js';

const RUNS = { seed: 20261225, numRuns: 2000 };
const Exact = Decimal.clone({ precision: 200, rounding: Decimal.ROUND_HALF_UP });
const print = (value) => (value.isZero() ? '0' : value.toFixed());
// On both sides of the 15 digits that are worked as integers, with many carries and ties.
const amount = fc.oneof(
  fc.stringMatching(/^-?(0|[1-9]\d{0,16})(\.\d{1,17})?$/),
  fc.stringMatching(/^-?(0|9{1,15})(\.[0459]{1,6})?$/),
);

test('short amounts give what decimal.js gives', () => {
  fc.assert(
    fc.property(amount, amount, fc.nat(6), (a, b, digits) => {
      expect([add(a, b), subtract(a, b), multiply(a, b), compare(a, b), round(a, digits)]).toEqual([
        print(new Exact(a).plus(b)),
        print(new Exact(a).minus(b)),
        print(new Exact(a).times(b)),
        new Exact(a).comparedTo(b),
        print(new Exact(a).toDecimalPlaces(digits)),
      ]);
    }),
    RUNS,
  );
});

test('a sum stays exact where it passes the largest exact float on the way', () => {
  const large = Array(11).fill('999999999999999');
  expect(sum([...large, ...large.map((each) => `-${each}`), '1'])).toBe('1');
  expect(sum(large)).toBe('10999999999999989');
  expect(sum(['0.1', '0.2', '-0.300'])).toBe('0');
});

test('keys compare as their sortable texts do', () => {
  const key = fc.stringMatching(/^[019/a-]{0,6}$/);
  fc.assert(
    fc.property(key, key, key, (start, a, b) => {
      const expected = compareText(sortableKey(start + a), sortableKey(start + b));
      expect(Math.sign(compareKeys(start + a, start + b))).toBe(expected);
    }),
    RUNS,
  );
});

test('an instant is written as Date writes it', () => {
  const ms = fc.integer({ min: -1e13, max: 3e14 });
  fc.assert(
    fc.property(
      fc.oneof(
        ms,
        ms.map((time) => time - (time % 1000)),
      ),
      (time) => {
        expect(toIsoInstant(time)).toBe(new Date(time).toISOString());
      },
    ),
    { ...RUNS, numRuns: 500 },
  );
});
