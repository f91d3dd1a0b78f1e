import { expect, test } from 'vitest';
import { parseNumber, toText } from '../../examples/dashboard/src/forms/numbers.js';

const amount = (currency = 'EUR') => ({ kind: 'amount', currency });

test.each([
  ...[
    '1234.50',
    '1234,5',
    '1,234.50',
    '1.234,50',
    '1 234,50',
    '1\u202f234,50 €',
    "1'234.50",
    '€1234.50',
    'eur 1234.5',
  ].map((text) => [text, '1234.5']),
  ['50 EUR', '50'],
  ['1,234,567', '1234567'],
  ['1.234.567', '1234567'],
  ['12,34,567.89', '1234567.89'],
  ['2 500', '2500'],
  ['0.125', '0.125'],
  ['1234.567', '1234.567'],
  [',5', '0.5'],
  ['-€5', '-5'],
  ['90071992547409931.01', '90071992547409931.01'],
])('%s has one reading', (text, value) => {
  expect(parseNumber(text, amount())).toEqual({ values: [value] });
});

test.each(['2.500', '2,500', '€2.500'])('%s has two, and each can be written so that it has one', (text) => {
  expect(parseNumber(text, amount())).toEqual({ values: ['2500', '2.5'] });
  expect(parseNumber(toText('2.501'), amount())).toEqual({ values: ['2.501'] });
});

test('the unit can settle the doubt', () => {
  expect(parseNumber('¥2,500', amount('JPY'))).toEqual({ values: ['2500'] });
  expect(parseNumber('9.975 %', { kind: 'percent' })).toEqual({ values: ['9.975'] });
  expect(parseNumber('2.500', amount('KWD')).values).toHaveLength(2);
});

test.each([
  '',
  'abc',
  '1,23,4',
  '1.2.3',
  '12 34',
  '1,234,50',
  '1.234.50',
  '5k',
  '1e3',
  '20%',
  '$5',
  '5 USD',
  '--5',
  '5-',
  '(5)',
])('“%s” is no amount in euros', (text) => {
  expect(parseNumber(text, amount())).toEqual({ error: expect.any(String) });
});
