import { expect, it, onTestFinished } from 'vitest';
import { VALID } from '../documents/cases.js';
import { bookId, download, startDocuments } from '../documents/support.js';
import { everyProvider, startWorld } from '../support/harness.js';
import { drawInvoices } from './random.js';
import { survey } from './survey.js';
import { validate } from './validator.js';

const SLOW = 600_000;

/** A change to the first case's file, and what must then be found. */
const SPOILT = {
  UBL: [
    [/(?<=PayableAmount currencyID="EUR">)148.75/, '148.76', 'BR-CO-16'],
    [/<cbc:RegistrationName>Atelier.*/, '', 'BR-06'],
    [/<cbc:IssueDate>/, '<cbc:Unknown/>$&', 'schema'],
  ],
  CII: [
    [/(?<=GrandTotalAmount>)148.75/, '148.76', 'BR-CO-15'],
    [/<ram:CountryID>FR/, '<ram:CountryID>ZZ', 'BR-CL-14'],
    [/<ram:TypeCode>/, '<ram:Unknown/>$&', 'schema'],
  ],
};

it.each(['UBL', 'CII'] as const)(
  'finds no fault in the %s of any case, and finds each fault of a spoilt file',
  async (syntax) => {
    const names = Object.keys(VALID);
    const gateway = await startDocuments(Object.values(VALID).map(({ invoice }) => invoice));
    const files = [];
    for (const index of names.keys()) files.push(String(await download(gateway, bookId(index + 1), syntax)));
    const spoilt = SPOILT[syntax].map(([pattern, text]) => files[0].replace(pattern, text));

    const findings = await validate(syntax, [...files, ...spoilt]);
    for (const [index, name] of names.entries()) expect.soft(findings[index], name).toEqual([]);
    for (const [index, [, , rule]] of SPOILT[syntax].entries())
      expect(findings[names.length + index]).toContain(rule);
  },
  SLOW,
);

it(
  "finds no fault in any sandbox's e-invoices, whose totals are the backend's",
  async () => {
    const world = await startWorld(everyProvider({ invoices: 120 }));
    onTestFinished(world.close);
    const { counts } = await survey(world);
    for (const provider of Object.keys(everyProvider()))
      expect(counts[provider].file, provider).toBeGreaterThan(0);
  },
  SLOW,
);

it(
  'gives a valid file or none, whatever the figures',
  async () => {
    const { counts } = await survey(await startDocuments(drawInvoices(400)));
    expect(counts.books.file).toBeGreaterThan(100);
    expect(counts.books.file).toBeLessThan(400);
  },
  SLOW,
);
