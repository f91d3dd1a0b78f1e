import { dayAt, isTimeZone, wallClockAt } from '../../../domain/day.js';
import { toDecimal } from '../../../domain/decimal.js';
import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Diagnosis } from '../../connector.js';
import type { Api } from '../api.js';
import { loadBankAccounts, loadCompany, loadDictionary, loadStatus } from './setup.js';
import { isMidnight, textOf, type Company, type Row } from '../wire.js';
import type { InvoiceRows } from './invoice-rows.js';
import { hasRight, seesAllCustomers } from './rights.js';

type Finding = [result: Diagnosis['result'], message: string];

interface Evidence {
  api: Api;
  context: CallContext;
  company: Company;
  /** The newest invoices. */
  sample: Row[];
}

const SAMPLE_SIZE = 50;
const ADMIN_ONLY = "Only an administrator's key can read Dolibarr's own value";

const TESTS: Record<string, (evidence: Evidence) => Finding | Promise<Finding>> = {
  currency: testCurrency,
  timeZone: testTimeZone,
  bankAccountId: testBankAccount,
  paymentMode: testPaymentMode,
  totalDigits: (evidence) => testDigits(evidence, 'totalDigits', 'MAIN_MAX_DECIMALS_TOT'),
  unitPriceDigits: (evidence) => testDigits(evidence, 'unitPriceDigits', 'MAIN_MAX_DECIMALS_UNIT'),
  invoices: testInvoices,
  customers: testCustomers,
  banks: testBanks,
  writing: testWriting,
  PDFs: testPdfs,
};

/** Tests each setting against the installation's data, and each right of the key. It only reads. */
export async function diagnose(api: Api, invoices: InvoiceRows, context: CallContext): Promise<Diagnosis[]> {
  const order = { column: 't.rowid', descending: true } as const;
  const properties = 'id,ref,date,date_lim_reglement,multicurrency_code,multicurrency_tx';
  const [company, sample] = await Promise.all([
    loadCompany(api, context),
    invoices.select({ properties, order, limit: SAMPLE_SIZE }, context),
  ]);
  const evidence = { api, context, company, sample };
  return Promise.all(
    Object.entries(TESTS).map(async ([subject, test]): Promise<Diagnosis> => {
      try {
        const [result, message] = await test(evidence);
        return { subject, result, message };
      } catch (error) {
        if (!(error instanceof BackendError)) throw error;
        return { subject, result: 'unknown', message: error.message };
      }
    }),
  );
}

/** Null where the key may not read it, or it is not set. */
async function loadConstant({ api, context }: Evidence, name: string): Promise<string | null> {
  return textOf((await api.read(`/setup/conf/${name}`, context)).content);
}

async function testCurrency(evidence: Evidence): Promise<Finding> {
  const { currency } = evidence.company;
  const own = await loadConstant(evidence, 'MAIN_MONNAIE');
  if (own === currency) return ['ok', `${currency} is the company's.`];
  if (own) return ['wrong', `The company's currency is ${own}, not ${currency}. Set it to ${own}.`];
  // An invoice in the company's currency has a rate of 1.
  const atPar = evidence.sample
    .filter((row) => toDecimal(row.multicurrency_tx) === '1')
    .flatMap((row) => textOf(row.multicurrency_code) ?? []);
  if (atPar.includes(currency)) return ['ok', `Invoices in ${currency} have a rate of 1.`];
  if (atPar[0])
    return [
      'wrong',
      `Invoices have a rate of 1 in ${atPar[0]}, and none in ${currency}. Set it to ${atPar[0]}.`,
    ];
  return evidence.sample.some((row) => row.multicurrency_code === currency)
    ? ['wrong', `Invoices in ${currency} have an exchange rate, so that is not the company's currency.`]
    : ['unknown', `${ADMIN_ONLY}, and no invoice shows it.`];
}

async function testTimeZone({ api, context, company: { timeZone }, sample }: Evidence): Promise<Finding> {
  const told = textOf((await loadStatus(api, context)).timestamp_php_tz);
  if (told && isTimeZone(told)) {
    const year = new Date().getUTCFullYear();
    const months = Array.from({ length: 12 }, (_, month) => Date.UTC(year, month, 15));
    return months.every((time) => wallClockAt(time, told) === wallClockAt(time, timeZone))
      ? ['ok', `Its PHP is in ${told}.`]
      : ['wrong', `Its PHP is in ${told}, not ${timeZone}. Set it to ${told}.`];
  }
  const times = sample
    .flatMap((row) => [row.date, row.date_lim_reglement])
    .flatMap((seconds) => (textOf(seconds) === null ? [] : Number(seconds) * 1000));
  if (times.length === 0) return ['unknown', 'Dolibarr does not tell it, and has no invoice to show it.'];
  const stray = times.find((time) => !isMidnight(time, timeZone));
  if (stray === undefined) return ['ok', `The invoices' days start at midnight in ${timeZone}.`];
  const clock = wallClockAt(stray, timeZone).slice(11, 16);
  return [
    'wrong',
    `An invoice's day starts at ${clock} on ${dayAt(stray, timeZone)} in ${timeZone}, and not at midnight. Set it to PHP's time zone, which Dolibarr shows under Home, Admin tools, About Dolibarr.`,
  ];
}

/** A module that is off takes its rights with it, so its routes answer as they do for a missing right. */
async function isBankModuleOff(api: Api, context: CallContext): Promise<boolean> {
  const modules = await context.once('modules', () => api.getIfOffered('/setup/modules', context));
  return Boolean(modules) && !Object.values(modules ?? {}).includes('banque');
}

async function testBankAccount({ api, context, company, sample }: Evidence): Promise<Finding> {
  const { bankAccountId: id } = api.settings;
  const accounts = await loadBankAccounts(api, context);
  if (!accounts) {
    if (await isBankModuleOff(api, context))
      return ['ok', 'The bank module is off, so payments need no account.'];
    return id === undefined
      ? ['unavailable', 'It is not set, and the key may not read the accounts. Each payment must name one.']
      : ['unknown', `The key may not read the accounts, so account ${id} is taken on trust.`];
  }
  const listed = accounts
    .map((account) => `${account.id} (${account.label}, ${account.currency})`)
    .join(', ');
  const choices = listed ? `The open accounts are ${listed}.` : 'No account is open.';
  const [account, other] = accounts.filter((candidate) => id === undefined || candidate.id === String(id));
  if (!account || other) {
    return id === undefined
      ? ['unavailable', `It is not set, so each payment must name an account. ${choices}`]
      : ['wrong', `Dolibarr has no open bank account ${id}. ${choices}`];
  }
  const currency = account.currency ?? company.currency;
  return currency === company.currency || sample.some((row) => row.multicurrency_code === currency)
    ? ['ok', `Payments go to account ${account.id} (${account.label}), in ${currency}.`]
    : ['wrong', `Account ${account.id} is in ${currency}, and no recent invoice is. ${choices}`];
}

async function testPaymentMode({ api, context }: Evidence): Promise<Finding> {
  const { paymentMode } = api.settings;
  const codes = (await loadDictionary(api, 'payment_types', context)).map(({ code }) => code.toUpperCase());
  return codes.includes(paymentMode)
    ? ['ok', `Dolibarr has ${paymentMode}.`]
    : ['wrong', `Dolibarr has no payment mode ${paymentMode}. It has: ${codes.join(', ')}.`];
}

async function testDigits(
  evidence: Evidence,
  setting: 'totalDigits' | 'unitPriceDigits',
  constant: string,
): Promise<Finding> {
  const digits = evidence.api.settings[setting];
  const own = parseInt((await loadConstant(evidence, constant)) ?? '');
  if (Number.isNaN(own)) return ['unknown', `${ADMIN_ONLY}, ${constant}.`];
  return own === digits
    ? ['ok', `Dolibarr keeps ${own} decimals.`]
    : ['wrong', `Dolibarr keeps ${own} decimals, not ${digits}. Set it to ${own}.`];
}

async function testInvoices({ api, context }: Evidence): Promise<Finding> {
  const seesAll = await seesAllCustomers(api, context);
  if (seesAll === false) {
    return [
      'ok',
      'The key reads only the invoices of its own customers, so lists and reports hold those alone. To see all, extend its access to all third parties.',
    ];
  }
  return [
    'ok',
    seesAll ? 'The key reads all invoices.' : 'The key reads the invoices of the customers that it may see.',
  ];
}

async function testRoute(
  { api, context }: Evidence,
  path: string,
  what: string,
  loss: string,
): Promise<Finding> {
  const { status } = await api.read(path, context, { limit: 1 });
  if (status === 200 || status === 404) return ['ok', `The key reads ${what}.`];
  if (status === 403) return ['unavailable', `The key may not read ${what}. ${loss}`];
  return status === 501
    ? ['unavailable', `The module for ${what} is off. ${loss}`]
    : ['unknown', `It answered HTTP ${status}.`];
}

function testCustomers(evidence: Evidence): Promise<Finding> {
  return testRoute(evidence, '/thirdparties', 'third parties', 'Customers and credits cannot be read.');
}

async function testBanks(evidence: Evidence): Promise<Finding> {
  if (await isBankModuleOff(evidence.api, evidence.context))
    return ['unavailable', 'The bank module is off. Payments work, and go to no account.'];
  return testRoute(
    evidence,
    '/bankaccounts',
    'bank accounts',
    "Payments work, but an account's currency is not checked.",
  );
}

async function testWriting({ api, context }: Evidence): Promise<Finding> {
  const rights = {
    'create and change invoices': await hasRight(api, 'facture.creer', context),
    'delete drafts': await hasRight(api, 'facture.supprimer', context),
    'create customers': await hasRight(api, 'societe.creer', context),
  };
  if (Object.values(rights).includes(undefined))
    return [
      'unknown',
      'The key may not read its own rights. That takes the right to change its own user card.',
    ];
  const missing = Object.entries(rights).flatMap(([name, held]) => (held ? [] : name));
  return missing.length === 0
    ? ['ok', 'The key may create, change and pay invoices, delete drafts and create customers.']
    : ['unavailable', `The key may not ${missing.join(', nor ')}.`];
}

async function testPdfs({ api, context }: Evidence): Promise<Finding> {
  const query = { modulepart: 'facture', original_file: 'check/check.pdf' };
  if ((await api.getIfOffered('/documents/download', context, query)) === null)
    return ['unavailable', "The key may not read invoices' documents."];
  const builds = api.settings.rebuildPdf && (await hasRight(api, 'facture.creer', context));
  if (builds === undefined)
    return ['ok', 'The key reads stored PDFs. If it may change invoices, it builds missing ones.'];
  return ['ok', `The key reads stored PDFs, and ${builds ? 'builds' : 'does not build'} missing ones.`];
}
