import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readStatement } from '../../src/bank-statements/formats/index.js';
import { MAX_FILE_BYTES } from '../../src/bank-statements/formats/statement.js';
import { isDay } from '../../src/domain/day.js';
import { toDecimal } from '../../src/domain/decimal.js';
import { GatewayError } from '../../src/domain/errors.js';
import { camt, csv, mt940, ofx, OWN_IBAN } from './files.js';

const read = (text, options = {}) => readStatement(Buffer.from(text), options);
const amounts = ({ lines }) => lines.map(({ amount }) => amount);
const day = '2024-03-04';
const IBAN = 'FR7630006000011234567890189';
const transfers = [
  {
    day,
    amount: '90071992547409.93',
    payer: 'Müller & Söhne',
    iban: IBAN,
    text: 'Invoice FA2403-0012',
    reference: 'R1',
  },
  { day: '2024-03-05', amount: '-12.50', text: 'Charges', reference: 'R2' },
];
const WRITERS = [
  ['camt.053', camt],
  ['camt.054', (list) => camt(list, { notification: true })],
  ['MT940', mt940],
  ['OFX', ofx],
  ['CSV', csv],
];

describe.each(WRITERS)('%s', (format, write) => {
  it('is told from its content, and no digit is lost', async () => {
    const statement = await read(write(transfers));
    expect(statement.format).toBe(format);
    expect(statement.lines).toMatchObject([
      {
        bookedOn: day,
        amount: '90071992547409.93',
        currency: 'EUR',
        payerName: 'Müller & Söhne',
        payerAccount: format === 'OFX' ? null : IBAN,
        text: 'Invoice FA2403-0012',
        bankReference: format === 'CSV' ? null : 'R1',
        reversal: false,
      },
      { bookedOn: '2024-03-05', amount: '-12.5' },
    ]);
  });

  it('reads the same in each usual encoding', async () => {
    const text = write(transfers);
    const expected = await read(text);
    const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
    for (const bytes of [`\ufeff${text}`, Buffer.from(text, 'latin1'), utf16, Buffer.from(utf16).swap16()]) {
      expect(await read(bytes)).toEqual(expected);
    }
  });

  it('gives whole lines or a refusal, however the file is damaged', async () => {
    const pieces = [
      '',
      '"',
      '<',
      '>',
      '&',
      ':',
      ',',
      ';',
      '\n',
      '-',
      '.',
      '9',
      ':61:',
      '?2',
      '<![CDATA[',
      '\0',
      'é',
    ];
    const edit = fc.tuple(fc.nat(2000), fc.nat(30), fc.constantFrom(...pieces));
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 4 }), async (edits) => {
      const damaged = edits.reduce((text, [place, length, piece]) => {
        const at = place % (text.length + 1);
        return text.slice(0, at) + piece + text.slice(at + length);
      }, write(transfers));
      const result = await read(damaged).catch((error) => error);
      if (result instanceof Error) return void expect(result).toBeInstanceOf(GatewayError);
      for (const line of result.lines) {
        expect([isDay(line.bookedOn), toDecimal(line.amount)]).toEqual([true, line.amount]);
        expect(line.currency).toMatch(/^[A-Z]{3}$/);
      }
    });
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 1),
      numRuns: Number(process.env.RUNS ?? 100),
    });
  });
});

describe('camt', () => {
  const batch = [
    { amount: '100.00', payer: 'A', text: 'one' },
    { amount: '50.25', payer: 'B', text: 'two' },
  ];

  it('makes a line of each transaction of a batch, and leaves pending entries out', async () => {
    const file = camt(
      [
        { day, amount: '150.25', reference: 'R', details: batch },
        { day, amount: '7.00', status: 'PDNG' },
      ],
      { opening: '-10.00', closing: '140.25' },
    );
    expect(await read(file)).toMatchObject({
      warnings: [],
      lines: [
        { account: OWN_IBAN, amount: '100', payerName: 'A', text: 'one', bankReference: 'R/1' },
        { amount: '50.25', payerName: 'B', text: 'two', bankReference: 'R/2' },
      ],
    });
  });

  it('keeps the sum of a batch whose transactions give another', async () => {
    const charged = await read(camt([{ day, amount: '149.00', details: batch }]));
    expect(amounts(charged)).toEqual(['100', '50.25', '-1.25']);
    const unexplained = await read(camt([{ day, amount: '400.00', details: batch }]));
    expect(unexplained).toMatchObject({
      lines: [{ amount: '400' }],
      warnings: [expect.stringContaining('one line')],
    });
  });

  it('marks reversals and returns', async () => {
    const { lines } = await read(
      camt([
        { day, amount: '5.00', reversal: true },
        { day, amount: '6.00', more: '<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>' },
      ]),
    );
    expect(lines.map(({ reversal }) => reversal)).toEqual([true, true]);
  });

  it('warns where the balances do not add up', async () => {
    const { warnings } = await read(camt([{ day, amount: '5.00' }], { opening: '1.00', closing: '7.00' }));
    expect(warnings).toEqual([expect.stringMatching(/give 6\.00 EUR, but the closing balance is 7\.00/)]);
  });

  it('reads prefixed names', async () => {
    const prefixed = camt(transfers)
      .replace(/<(\/?)(?=[A-Z])/g, '<$1c:')
      .replace('xmlns=', 'xmlns:c=');
    expect(await read(prefixed)).toEqual(await read(camt(transfers)));
  });
});

describe('MT940', () => {
  const entry = (first, details = 'x') =>
    `:20:A\n:25:1\n:60F:C231230EUR0,\n:61:${first}\n:86:${details}\n:62F:C240102EUR0,`;

  it('takes a reversed credit as money out, and a reversed debit as no payment', async () => {
    const file = mt940(['RC', 'RD'].map((mark) => ({ day, amount: '5.00', mark })));
    expect(await read(file)).toMatchObject({
      warnings: [],
      lines: [
        { amount: '-5', reversal: true },
        { amount: '5', reversal: true },
      ],
    });
  });

  it.each([
    ['2312310102C1,NTRFNONREF', '2024-01-02'],
    ['2401021229C1,NTRFNONREF', '2023-12-29'],
    ['2302300228C1,NTRFNONREF', '2023-02-28'],
  ])('books %s on %s', async (first, bookedOn) => {
    expect((await read(entry(first))).lines).toMatchObject([{ bookedOn }]);
  });

  it('reads the Dutch details, also inside a SWIFT envelope', async () => {
    const details =
      '/EREF/NOTPROVIDED//CNTP/NL91ABNA0417164300/ABNANL2A/De Vries BV//\n/REMI/USTD//Factuur 2024/17/';
    const file = `{1:F01INGBNL2A}{2:I940INGBNL2AN}{4:\n${entry('240102C1,NTRFEREF', details)}\n-}`;
    expect((await read(file)).lines).toMatchObject([
      { payerName: 'De Vries BV', payerAccount: 'NL91ABNA0417164300', text: 'Factuur 2024/17' },
    ]);
  });

  it('says so where the file is cut short', async () => {
    const { warnings } = await read(mt940(transfers).replace(/:62F:[^]*/, ''));
    expect(warnings).toEqual([expect.stringContaining('no closing balance')]);
  });
});

it('leaves out what OFX holds as pending', async () => {
  const pending = '<BANKTRANLISTP><STMTTRNP><TRNAMT>9.00</STMTTRNP></BANKTRANLISTP></STMTRS>';
  const file = ofx([...transfers, { day, amount: '3.00', type: 'HOLD' }]).replace('</STMTRS>', pending);
  expect(amounts(await read(file))).toEqual(['90071992547409.93', '-12.5']);
});

it.each([
  ['entities', camt(transfers).replace('?>', '?><!DOCTYPE d [<!ENTITY a "b">]>'), 'DOCTYPE'],
  ['entities in OFX', ofx(transfers).replace('<OFX>', '<!DOCTYPE d [<!ENTITY a "b">]><OFX>'), 'DOCTYPE'],
  ['XML that is cut short', camt(transfers).slice(0, -30), 'cut short'],
  ['OFX that is cut short', ofx(transfers).slice(0, -30), 'cut short'],
  ['endless nesting', '<a>'.repeat(1000), 'nested too deeply'],
  ['other XML', '<html></html>', 'no camt.053'],
  ['a debit that is positive', ofx([{ day, amount: '3.00', type: 'DEBIT' }]), 'which way'],
  [
    'a broken MT940 entry',
    mt940(transfers).replace('DR12,50', 'X12,50'),
    /^Line \d+: .* is not an MT940 entry/,
  ],
  ['a workbook', 'PK\x03\x04rest', 'save it as CSV'],
  ['a PDF', '%PDF-1.7', 'is a PDF'],
  ['nothing', ' \n', 'empty'],
  ['prose', 'Hello', 'no camt.053, camt.054, MT940, OFX or CSV'],
])('refuses %s', async (_, text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

it('refuses a file past the limit unread', async () => {
  await expect(readStatement(Buffer.allocUnsafe(MAX_FILE_BYTES + 1))).rejects.toThrow('may have 100 MB');
});
