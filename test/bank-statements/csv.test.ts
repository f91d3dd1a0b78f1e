import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { readStatement } from '../../src/bank-statements/formats/index.js';
import { parseReadOptions } from '../../src/bank-statements/formats/options.js';

const read = async (text, options = {}) => readStatement(Buffer.from(text), parseReadOptions(options));
const brief = ({ lines }) =>
  lines.map((it) => `${it.bookedOn} ${it.amount} ${it.currency} ${it.payerName ?? '-'}: ${it.text}`);
const EUR = { currency: 'EUR' };

it.each([
  [
    'German, with titles, a pending row and a closing balance',
    `Konto:;DE02120300000000202051
Anfangssaldo;1.000,00 EUR

Buchungstag;Valuta;Buchungstext;Verwendungszweck;Beguenstigter/Zahlungspflichtiger;Betrag;Waehrung;Info
04.03.24;04.03.24;GUTSCHRIFT;RE 12;Müller GmbH;1.250,50;EUR;Umsatz gebucht
05.03.24;05.03.24;ENTGELT;Gebühr;;-12,00;EUR;Umsatz gebucht
06.03.24;06.03.24;GUTSCHRIFT;RE 13;Meier;99,00;EUR;Umsatz vorgemerkt
05.03.24;;;Endsaldo;;2.238,50;EUR;`,
    ['2024-03-04 1250.5 EUR Müller GmbH: RE 12', '2024-03-05 -12 EUR -: Gebühr'],
  ],
  [
    'French, with debit and credit, wrapped text and totals',
    `Date;Libellé;Débit euros;Crédit euros;
14/03/2024;Solde facture 12;;1\u202f250,50;
;REF FA2403-0012;;;
15/03/2024;FRAIS;12,00;;
;Total des opérations;12,00;1 250,50;
Solde au 15/03/2024;;;1 238,50;`,
    ['2024-03-14 1250.5 EUR -: Solde facture 12 REF FA2403-0012', '2024-03-15 -12 EUR -: FRAIS'],
  ],
  [
    'Dutch, with a column for the sign',
    `"Datum","Naam / Omschrijving","Rekening","Tegenrekening","Af Bij","Bedrag (EUR)","Mededelingen"
"20240304","Total","NL20INGB0001234567","NL91ABNA0417164300","Bij","1250,50","Factuur 12"
"20240305","ING","NL20INGB0001234567","","Af","12,00","Kosten"`,
    ['2024-03-04 1250.5 EUR Total: Factuur 12', '2024-03-05 -12 EUR ING: Kosten'],
  ],
  [
    'Spanish, with tabs, month names and the newest row first',
    'Fecha\tConcepto\tImporte\tSaldo\n5 ene 2024\tComisión\t−12,00 €\t1.238,50 €\n4 de enero de 2024\tFra 12\t1.250,50 €\t1.250,50 €',
    ['2024-01-05 -12 EUR -: Comisión', '2024-01-04 1250.5 EUR -: Fra 12'],
  ],
  [
    'American, with brackets and a comma at the end of each row',
    'Currency,USD\nPosting Date,Description,Amount\n3/4/2024,INV 12,"$1,250.50",\n3/15/2024 10:30 AM,Fee,($12.00),',
    ['2024-03-04 1250.5 USD -: INV 12', '2024-03-15 -12 USD -: Fee'],
  ],
  [
    'Swiss, with apostrophes, a minus behind and a separator line',
    "sep=|\nDatum|Text|Betrag CHF\n04.03.2024|RE 12|1'250.50\n05.03.2024|Spesen|12.00-",
    ['2024-03-04 1250.5 CHF -: RE 12', '2024-03-05 -12 CHF -: Spesen'],
  ],
  [
    'a sign under no heading',
    'Buchungstag;Verwendungszweck;Währung;Umsatz;\n04.03.2024;RE 12;EUR;1.250,50;H\n05.03.2024;Miete;EUR;12,00;S',
    ['2024-03-04 1250.5 EUR -: RE 12', '2024-03-05 -12 EUR -: Miete'],
  ],
  [
    'debits that are negative, and a bare sum below',
    'Date,Details,Paid out,Paid in\n04-Mar-24,INV 12,,£1250.50\n05-Mar-24,Fee,-£12.00,\n,,-12.00,1250.50',
    ['2024-03-04 1250.5 GBP -: INV 12', '2024-03-05 -12 GBP -: Fee'],
  ],
])('reads %s', async (_, text, expected) => {
  const statement = await read(text);
  expect([brief(statement), statement.warnings]).toEqual([expected, []]);
});

it.each([
  ['Date,Text,Amount\n03/04/2024,a,1.00', 'dateOrder', { dateOrder: 'MDY' }, '2024-03-04 1'],
  ['Date,Text,Amount\n24/03/15,a,1.00', 'dateOrder', { dateOrder: 'ymd' }, '2024-03-15 1'],
  ['Date;Text;Amount\n2024-03-04;a;1.250', 'decimalMark', { decimalMark: ',' }, '2024-03-04 1250'],
  [
    'Data,Tytuł,Kwota\n2024-03-04,a,1.00',
    'dateColumn',
    { dateColumn: 'Data', amountColumn: 'kwota' },
    '2024-03-04 1',
  ],
  [
    '2024-03-04,1.00,a\n2024-03-05,2.00,b',
    'dateColumn',
    { dateColumn: '1', amountColumn: '2' },
    '2024-03-04 1',
  ],
  ['Date,Amount EUR,Amount USD\n2024-03-04,1.00,1.10', 'amountColumn', { amountColumn: '2' }, '2024-03-04 1'],
  ['Date,Type,Amount,X\n2024-03-04,POS,1.00,D\n2024-03-05,DEBIT,2.00,D', '', {}, '2024-03-04 -1'],
])('refuses %j until %s is given', async (text, parameter, options, first) => {
  if (parameter) {
    const refusal = { message: expect.stringContaining(`"${parameter}"`), extensions: { parameter } };
    await expect(read(text, EUR)).rejects.toMatchObject(refusal);
  }
  expect(brief(await read(text, { ...EUR, ...options }))[0]).toContain(`${first} EUR`);
});

it.each([
  ['no currency', 'Date,Text,Amount\n2024-03-04,a,$1.00', {}, 'Line 2 does not say what currency'],
  ['another currency', 'Date,Text,Amount\n2024-03-04,a,1.00 USD', EUR, 'Line 2 is in USD'],
  [
    'a separator in a text',
    'Date,Text,Amount\n2024-03-04,Invoices 12,13,500.00',
    EUR,
    'Line 2 has 4 values for 3',
  ],
  [
    'a decimal comma out of quotes',
    'Date,Amount,Text\n2024-03-04,5,a\n2024-03-05,12,50,',
    EUR,
    'Line 3 has 4 values',
  ],
  ['an open quote', 'Date,Text,Amount\n2024-03-04,"a,1.00\n2024-03-05,b",2.00', EUR, 'quote is not closed'],
  ['two decimal marks', 'Date;Text;Amount\n2024-03-04;a;1.50\n2024-03-05;b;2,50', EUR, 'mixes decimal marks'],
  ['two date orders', 'Date,Text,Amount\n13/03/2024,a,1\n03/14/2024,b,2', EUR, 'mixes orders'],
  [
    'a wrong date order',
    'Date,Text,Amount\n13/03/2024,a,1',
    { ...EUR, dateOrder: 'MDY' },
    'no day in the order MDY',
  ],
  ['30 February', 'Date,Text,Amount\n2024-02-30,a,1', EUR, 'Line 2: "2024-02-30" is not a date'],
  [
    'an amount with no date',
    'Date,Text,Amount\n2024-03-04,a,1\n,b,2',
    EUR,
    'Line 3 has the amount "2" and no date',
  ],
  ['a rounded amount', 'Date,Text,Amount\n2024-03-04,a,1.25E+03', EUR, 'may have rounded'],
  ['a debit beside a credit', 'Date,Debit,Credit\n2024-03-04,1,2', EUR, 'both a debit and a credit'],
  ['an unclear sign', 'Date,Type,Amount\n2024-03-04,DEBIT,1\n2024-03-05,POS,2', EUR, 'directionColumn'],
  [
    'a second table',
    'Date,Text,Amount\n2024-03-04,a,1\nDate,Amount,Balance\n2024-03-05,2,3',
    EUR,
    'second table',
  ],
  [
    'a column that is not there',
    'Date,Text,Amount\n2024-03-04,a,1',
    { payerColumn: 'Who' },
    '"payerColumn" names "Who"',
  ],
  ['an unknown parameter', 'Date,Text,Amount', { dateorder: 'DMY' }, 'no parameter "dateorder"'],
])('refuses %s', async (_, text, options, message) => {
  await expect(read(text, options)).rejects.toThrow(message);
});

it('warns where a running balance shows a missing row or sign', async () => {
  const { warnings } = await read(
    'Date,Text,Amount,Balance\n2024-03-04,a,5.00,105.00\n2024-03-05,b,2.00,103.00',
    EUR,
  );
  expect(warnings).toEqual([expect.stringMatching(/^Line 3: the balances do not add up/)]);
});

it('marks a reversal by its words, or by a debit that brought money in', async () => {
  const text =
    'Date,Text,Debit,Credit\n2024-03-04,Storno Miete,,5\n2024-03-04,a,-5,\n2024-03-04,b,5,\n2024-03-04,c,,5';
  const { lines } = await read(text, EUR);
  expect(lines.map(({ amount, reversal }) => `${amount} ${reversal}`)).toEqual([
    '5 true',
    '5 true',
    '-5 false',
    '5 false',
  ]);
});

it.each([
  ['windows-1252', 'Hélène Œuvre 5 €', {}],
  ['shift_jis', '株式会社やまだ商事の請求書', {}],
  ['cp850', 'Müller', { encoding: 'cp850' }],
])('reads %s', async (encoding, text, options) => {
  const { lines } = await read(iconv.encode(`Date,Text,Amount\n2024-03-04,${text},1.00`, encoding), {
    ...EUR,
    ...options,
  });
  expect(lines[0].text).toBe(text);
});

it('reads back what was written in any style, or refuses it', async () => {
  const row = fc.record({ cents: fc.integer({ min: -5e8, max: 5e8 }), day: fc.integer({ min: 0, max: 80 }) });
  const style = fc.record({
    locale: fc.constantFrom('en-US', 'en-GB', 'en-IN', 'de-DE', 'de-CH', 'fr-FR', 'es-ES', 'nl-NL', 'sv-SE'),
    separator: fc.constantFrom(',', ';', '\t', '|'),
    dateStyle: fc.constantFrom('short', 'medium'),
    whole: fc.boolean(),
  });
  let accepted = 0;
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1, maxLength: 6 }),
    style,
    async (rows, it) => {
      const numbers = new Intl.NumberFormat(it.locale, { minimumFractionDigits: it.whole ? 0 : 2 });
      const dates = new Intl.DateTimeFormat(it.locale, { dateStyle: it.dateStyle, timeZone: 'UTC' });
      const truth = rows.map(({ cents, day }) => [
        new Date(Date.UTC(2024, 0, day)),
        it.whole ? cents : cents / 100,
      ]);
      const cells = truth.map(
        ([date, amount]) => `"${dates.format(date)}"${it.separator}"${numbers.format(amount)}"`,
      );
      const statement = await read([`Date${it.separator}Amount`, ...cells].join('\n'), EUR).catch((error) => {
        expect(error.extensions.parameter).toMatch(/dateOrder|decimalMark/);
      });
      if (!statement) return;
      accepted++;
      expect(statement.lines.map(({ bookedOn, amount }) => [bookedOn, amount])).toEqual(
        truth.map(([date, amount]) => [date.toISOString().slice(0, 10), String(amount)]),
      );
    },
  );
  const numRuns = Number(process.env.RUNS ?? 150);
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns });
  expect(accepted).toBeGreaterThan(numRuns / 2);
});
