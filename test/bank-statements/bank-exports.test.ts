import { expect, it } from 'vitest';
import { readStatement } from '../../src/bank-statements/formats/index.js';
import { parseReadOptions } from '../../src/bank-statements/formats/options.js';
import { camt, ofx } from './files.js';

const read = async (text, options = {}) => readStatement(Buffer.from(text), parseReadOptions(options));
const brief = ({ lines }) => lines.map((it) => `${it.amount} ${it.currency} ${it.text}`);
const EUR = { currency: 'EUR' };
const TEXT = 'Date,Text,Amount (EUR)\n';

it.each([
  [
    'the text under "Buchungstext"',
    'Buchungstag;Umsatzart;Buchungstext;Betrag;Währung\n14.03.2025;Gutschrift;RE 12;12,5;EUR',
    ['12.5 EUR Gutschrift RE 12'],
  ],
  [
    "the amount's currency, not the original's",
    'Date,Text,Foreign amount,Currency,Amount (EUR)\n2025-03-14,a,14.00,USD,12.50',
    ['12.5 EUR a'],
  ],
  [
    'a direction in words',
    'Datum;Art;Text;Betrag in EUR\n14.03.2025;Eingang;a;12,50\n18.03.2025;Ausgang;b;9,00',
    ['12.5 EUR a', '-9 EUR b'],
  ],
  [
    'balances that have a date',
    `Date;Libellé;Montant (EUR)\n01/03/2025;SOLDE CREDITEUR AU 28 FEVRIER 2025;1000,00
14/03/2025;Solde facture 12;100,00\n31/03/2025;Solde en fin de période;1100,00`,
    ['100 EUR Solde facture 12'],
    /^Line 2 was read as a balance/,
  ],
  [
    'a balance brought forward',
    'Date,Details,Paid out,Paid in,Balance (GBP)\n01/03/2025,BALANCE B/F,,9.00,9.00\n14/03/2025,a,,1.00,10.00',
    ['1 GBP a'],
  ],
  [
    'an overdrawn opening balance',
    `Buchungstag;Text;Währung;Umsatz;\n14.03.2025;a;EUR;30,00;H
01.03.2025;Anfangssaldo;EUR;10,00;S\n31.03.2025;Endsaldo;EUR;20,00;H`,
    ['30 EUR a'],
  ],
  [
    'a sum that has a date',
    `${TEXT}2025-03-14,a,1.00\n2025-03-15,b,2.00\n2025-03-31,Total,3.00`,
    ['1 EUR a', '2 EUR b'],
    /^Line 4 was read as the sum/,
  ],
  [
    'a pending section',
    `${TEXT}Pending transactions,,\n2025-03-19,a,9.00\nPosted transactions,,\n2025-03-14,b,1.00`,
    ['1 EUR b'],
    /^Line 3 is under a title that says "pending"/,
  ],
  [
    'a second table of pending rows',
    `${TEXT}2025-03-14,a,1.00\n\nVorgemerkte Umsätze\n${TEXT}2025-03-19,b,9.00`,
    ['1 EUR a'],
    /^Line 6 is under/,
  ],
  [
    'a status other than the booked one',
    'Date,Text,Amount (EUR),Status\n2025-03-14,a,1.00,Completed\n2025-03-14,b,2.00,On hold',
    ['1 EUR a'],
    /^Line 3 has the status "On hold", and was left out/,
  ],
  [
    'a status that is not known',
    'Date,Text,Amount (EUR),Status\n2025-03-14,a,1.00,Bokförd',
    ['1 EUR a'],
    /"Bokförd", which is not known/,
  ],
  [
    'a text under a heading that is not known',
    'Date,Label,Tytuł,Amount (EUR)\n2025-03-14,,a,1.00',
    ['1 EUR null'],
    /"textColumn"/,
  ],
])('reads CSV with %s', async (_, text, expected, warning?) => {
  const statement = await read(text);
  expect(brief(statement)).toEqual(expected);
  expect(statement.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

it.each([
  ['cents', 'Date,Text,Amount (cents)\n2025-03-14,a,1250', EUR, 'not in whole units'],
  [
    'dollars under a title with EUR',
    'EUR Imports Inc\nDate,Text,Amount\n2025-03-14,a,$1.00',
    {},
    'what currency',
  ],
  [
    'two currencies in a title',
    'Konto SEK;Gebühren in EUR\nDatum;Betrag\n14.03.2025;1,00',
    {},
    'what currency',
  ],
  [
    'a second account in another currency',
    'Konto;1;EUR\nDatum;Text;Betrag\n14.03.2025;a;1,00\nKonto;2;USD\nDatum;Text;Betrag\n14.03.2025;b;2,00',
    EUR,
    'Line 4 starts a table in another currency',
  ],
  [
    'an amount split at its comma',
    'Date,Text,Amount,Note\n2025-03-14,a,1.00\n2025-03-15,b,1,250.50',
    EUR,
    'Line 3: "1,250.50" is split',
  ],
  ['OFX with a doubtful comma', ofx([{ day: '2025-03-14', amount: '1,250' }]), {}, '"decimalMark"'],
])('refuses %s', async (_, text, options, message) => {
  await expect(read(text, options)).rejects.toThrow(message);
});

it.each([
  ['LS RUECKBELASTUNG', true],
  ['LS WIEDERGUTSCHRIFT', true],
  ['VIR SEPA REJETE', true],
  ['IMPAYE CHEQUE 12', true],
  ['Transferencia devuelta', true],
  ['Payment Reversal', true],
  ['Impayé facture 12', false],
  ['Payment for returned goods', false],
])('takes %j for a reversal: %s', async (text, reversal) => {
  expect((await read(`${TEXT}2025-03-14,${text},5.00`)).lines).toMatchObject([{ reversal }]);
});

it('knows a return by its reason, and a counterparty that is an account', async () => {
  const { lines } = await read(
    'Date;Bedrag;Counterparty;Name;Reden retour\n2025-03-14;5,00;NL91ABNA0417164300;De Vries;Opgeheven',
    EUR,
  );
  expect(lines).toMatchObject([
    { payerName: 'De Vries', payerAccount: 'NL91ABNA0417164300', reversal: true },
  ]);
});

it.each([
  ['051?00UEBERWEISUNG?20RE 1042?21100,00 EUR?32Meier', 'RE 1042 100,00 EUR'],
  ['166?20SVWZ+Ihre Rechnung FA2503-0?21012?32Meier', 'Ihre Rechnung FA2503-0012'],
  ['166>00GUTSCHRIFT>20SVWZ+RE 1044>32Meier', 'RE 1044'],
  ['/ORDP/Meier/PY/INV 1044', 'INV 1044'],
])('reads the MT940 details %j, with either line end', async (details, text) => {
  const fields = [':20:S', ':25:1/2', ':60F:C250313EUR0,', ':61:250314C10,N062NONREF', `:86:${details}`];
  for (const end of ['\r\n', '@@'])
    expect((await read(fields.join(end))).lines).toMatchObject([{ payerName: 'Meier', text }]);
});

it("keeps a reference in OFX's name, and reads a grouped amount when told", async () => {
  const file = ofx([{ day: '2025-03-14', amount: '1,250', payer: 'ACME INV 12', text: 'ACH CREDIT' }]);
  expect(brief(await read(file, { decimalMark: '.' }))).toEqual(['1250 EUR ACME INV 12 ACH CREDIT']);
});

it('does not give a whole batch to the one payer that it lists', async () => {
  const file = camt([{ day: '2025-03-14', amount: '300', details: [{ amount: '100', payer: 'Meier' }] }]);
  const { lines, warnings } = await read(file.replace('<TxDtls>', '<Btch><NbOfTxs>3</NbOfTxs></Btch>$&'));
  expect(lines).toMatchObject([{ amount: '300', payerName: null }]);
  expect(warnings).toEqual([expect.stringContaining('stays one line')]);
});
