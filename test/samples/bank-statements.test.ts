import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readStatement } from '../../src/bank-statements/formats/index.js';
import { sign, sum, toDecimal } from '../../src/domain/decimal.js';

const read = (name) => readFileSync(new URL(`../../../shared/statements/${name}`, import.meta.url));
const expected = Object.entries(JSON.parse(read('expected.json').toString()));

it.each(expected)('reads %s', async (name, figures) => {
  const { lines, warnings } = await readStatement(read(name));
  const total = (direction) => sum(lines.map(({ amount }) => amount).filter((it) => sign(it) === direction));
  expect(lines).toHaveLength(figures.entries);
  expect([...new Set(lines.map(({ currency }) => currency))]).toEqual([figures.currency]);
  expect([total(1), total(-1)]).toEqual([toDecimal(figures.in), toDecimal(figures.out)]);
  if ('balancesAgree' in figures) {
    expect(warnings.some((warning) => warning.includes('do not add up'))).toBe(!figures.balancesAgree);
  }
});

it('reads the payer and the text of a German entry, and knows its returns', async () => {
  const { lines } = await readStatement(read('mt940/sepa_mt9401.sta'));
  expect(lines.find(({ amount }) => amount === '125.88')).toMatchObject({
    bookedOn: '2007-09-04',
    payerName: 'Cornelia Prochownik 70 Zeichen Beginn Fuellzeichen xxx',
    payerAccount: 'CH8500779014054431109',
    text: 'TO13 TF20018 MINT',
    reversal: false,
  });
  expect(lines[0]).toMatchObject({ amount: '300', reversal: true });
});
