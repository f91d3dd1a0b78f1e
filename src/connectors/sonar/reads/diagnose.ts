import { isTimeZone, wallClockAt } from '../../../domain/day.js';
import { sign, type Decimal } from '../../../domain/decimal.js';
import { BackendError, Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Diagnosis } from '../../connector.js';
import { describeUnforeseen, type Row } from '../../rows.js';
import { orNull } from '../api.js';
import type { Owner } from '../mappers/invoice.js';
import { accountPath, invoicePath, splitKey, transactionPath } from '../mappers/keys.js';
import type { ChoiceList, Instance } from './instance.js';
import { collectInvoices, loadInvoiceRows, readOwners, readPdf } from './invoices.js';
import { findTaxMismatch, loadTaxRate, readCreditService, readService } from './services.js';

type Finding = Omit<Diagnosis, 'subject'>;

/** How many accounts are searched for an invoice to try the other reads on. */
const SAMPLED_ACCOUNTS = 8;

export async function readVersion({ api }: Instance, context: CallContext): Promise<string> {
  const version = (await orNull(api.get('/_data/version', context)))?.version;
  if (typeof version === 'string') return `Sonar ${version}`;
  await api.rejectVersion2(context);
  const message = "The reply names no Sonar version. Check the backend's url.";
  throw new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
}

export async function diagnose(sonar: Instance, context: CallContext): Promise<Diagnosis[]> {
  const found = await Promise.all([testSettings(sonar, context), testAbilities(sonar, context)]);
  const writing = "Sonar does not tell a role's permissions. Freezing needs an account super user.";
  return [...found.flat(), { subject: 'writing', result: 'unknown', message: writing }];
}

/** `ifFailed` is the result where Sonar does not answer the read. */
async function attempt(
  subject: string,
  ifFailed: Finding['result'],
  test: () => Promise<Finding>,
): Promise<Diagnosis> {
  try {
    return { subject, ...(await test()) };
  } catch (error) {
    if (error instanceof Refusal) return { subject, result: 'wrong', message: error.message };
    return {
      subject,
      result: ifFailed,
      message: error instanceof BackendError ? error.message : describeUnforeseen(error),
    };
  }
}

function testSettings(sonar: Instance, context: CallContext): Promise<Diagnosis[]> {
  const { api, settings } = sonar;
  const application = (): Promise<Row> =>
    context.once('application', () => api.get('/system/application', context));

  async function testService(id: number, rate?: Decimal): Promise<Finding> {
    const service = await readService(sonar, String(id), [], context);
    const name = `Service ${id}, ${JSON.stringify(service.name)},`;
    if (service.type !== 'adjustment')
      return { result: 'wrong', message: `${name} has a fixed price. Name a debit adjustment.` };
    if (rate === undefined) return { result: 'ok', message: `${name} is a debit adjustment.` };
    const mismatch = await findTaxMismatch(sonar, service, rate, context);
    if (mismatch !== undefined) return { result: 'wrong', message: mismatch };
    return (await loadTaxRate(sonar, service, context)) === undefined
      ? {
          result: 'unknown',
          message: `${name} has a tax that depends on the address, or that this user may not read.`,
        }
      : { result: 'ok', message: `${name} has a tax of ${rate} %.` };
  }

  function testChoice(
    subject: 'addressTypeId' | 'accountTypeId' | 'accountStatusId',
    list: ChoiceList,
  ): Promise<Diagnosis>[] {
    const id = settings[subject];
    if (id === undefined) return [];
    return [
      attempt(subject, 'unknown', async () => {
        const choices = await sonar.choices(list, context);
        const chosen = choices.find((choice) => choice.id === String(id));
        if (chosen) return { result: 'ok', message: `${id} is ${JSON.stringify(chosen.name)}.` };
        const known = choices.map((choice) => `${choice.id} (${choice.name})`).join(', ');
        return { result: 'wrong', message: `Sonar has no ${id}. It has: ${known}.` };
      }),
    ];
  }

  function testCreditServices(subject: 'creditServiceIds' | 'writeOffServiceId'): Promise<Diagnosis>[] {
    const ids = [settings[subject] ?? []].flat();
    const test = async (): Promise<Finding> => {
      const services = await Promise.all(ids.map((id) => readCreditService(sonar, id, subject, context)));
      return services.some(({ taxes }) => !taxes?.length)
        ? { result: 'ok', message: `Names ${services.map(({ name }) => JSON.stringify(name)).join(', ')}.` }
        : { result: 'wrong', message: 'One of them must have no tax, to make up for rounding.' };
    };
    return ids.length === 0 ? [] : [attempt(subject, 'unknown', test)];
  }

  const { serviceId } = settings;
  return Promise.all([
    attempt('currency', 'unknown', async () => compareCurrency(settings.currency, await application())),
    attempt('timeZone', settings.timeZone ? 'unknown' : 'wrong', async () =>
      compareTimeZone(settings.timeZone, await application()),
    ),
    ...(serviceId === undefined ? [] : [attempt('serviceId', 'unknown', () => testService(serviceId))]),
    ...Object.entries(settings.servicesByTaxRate).map(([rate, id]) =>
      attempt(`servicesByTaxRate.${rate}`, 'unknown', () => testService(id, rate)),
    ),
    ...testCreditServices('creditServiceIds'),
    ...testCreditServices('writeOffServiceId'),
    ...testChoice('addressTypeId', 'address_types'),
    ...testChoice('accountTypeId', 'account_types'),
    ...testChoice('accountStatusId', 'account_statuses'),
  ]);
}

/** Sonar names a symbol and a country, and no currency code. */
function compareCurrency(currency: string, { currency_symbol: given, country }: Row): Finding {
  const symbol = typeof given === 'string' ? given.trim() : '';
  const region = typeof country === 'string' && /^[A-Z]{2}$/.test(country) ? country : undefined;
  const locale = region ? new Intl.Locale(`und-${region}`).maximize().baseName : 'en';
  const fits = (code: string, currencyDisplay: 'symbol' | 'narrowSymbol'): boolean =>
    code === symbol ||
    new Intl.NumberFormat(locale, { style: 'currency', currency: code, currencyDisplay })
      .formatToParts(1)
      .some(({ type, value }) => type === 'currency' && value.normalize('NFKC') === symbol.normalize('NFKC'));
  const shown = `Sonar shows amounts with ${JSON.stringify(symbol)}${region ? ` in ${region}` : ''}`;
  if (fits(currency, 'symbol')) return { result: 'ok', message: `${shown}, which fits ${currency}.` };
  const usual = Intl.supportedValuesOf('currency').find((code) => fits(code, 'symbol'));
  if (usual && !fits(currency, 'narrowSymbol'))
    return { result: 'wrong', message: `${shown}, which stands for ${usual} and not for ${currency}.` };
  const doubt = usual ? `which mostly stands for ${usual} there` : 'which names no currency';
  return { result: 'unknown', message: `${shown}, ${doubt}. Make sure that it bills in ${currency}.` };
}

function compareTimeZone(configured: string | undefined, { timezone }: Row): Finding {
  if (typeof timezone !== 'string' || !isTimeZone(timezone))
    return {
      result: configured ? 'unknown' : 'wrong',
      message: 'Sonar names no known time zone, so timeZone must.',
    };
  // Two names for one clock are as good as one.
  const instants = [0, 91, 182, 273].map((days) => Date.now() + days * 86_400_000);
  return instants.every((at) => wallClockAt(at, configured ?? timezone) === wallClockAt(at, timezone))
    ? { result: 'ok', message: `Sonar's is ${timezone}.` }
    : {
        result: 'wrong',
        message: `Sonar's is ${timezone}, not ${configured}. Set that, or leave timeZone out.`,
      };
}

async function testAbilities(sonar: Instance, context: CallContext): Promise<Diagnosis[]> {
  const { api } = sonar;
  const firstPage = (path: string): Promise<Row[]> => api.list(path, context, () => true);
  const readable: Finding = { result: 'ok', message: 'Can be read.' };
  let owners: Owner[] = [];
  let sample: Invoice | undefined;

  // Invoices are listed by account, so without the accounts nothing works.
  const customers = await attempt('customers', 'wrong', async () => {
    const all = (await readOwners(sonar, context, () => true)).owners;
    const owes = ({ balance }: Owner): number => sign(balance ?? '0');
    owners = all.toSorted((a, b) => owes(b) - owes(a)).slice(0, SAMPLED_ACCOUNTS);
    return readable;
  });
  const invoices = await attempt('invoices', 'wrong', async () => {
    for (const owner of owners) {
      const rows = await loadInvoiceRows(sonar, owner, context);
      [sample] = collectInvoices(sonar, [owner], [rows], new Set()).invoices;
      if (!sample) continue;
      await Promise.all([
        firstPage(transactionPath(owner.key, 'debit')),
        firstPage(invoicePath(sample.key, '/debits')),
        firstPage(invoicePath(sample.key, '/credits')),
      ]);
      return readable;
    }
    return { result: 'unknown', message: 'No invoice was found to try.' };
  });
  const onSample = (
    subject: string,
    read: (invoice: Invoice, account: string) => Promise<unknown>,
  ): Promise<Diagnosis> =>
    attempt(subject, 'unavailable', async () => {
      if (!sample) return { result: 'unknown', message: 'No invoice was found to try.' };
      const missing: Finding = {
        result: 'unavailable',
        message: `Sonar has none for invoice ${sample.number}.`,
      };
      return (await read(sample, splitKey(sample.key).account)) === null ? missing : readable;
    });
  const others = await Promise.all([
    onSample('contacts', (_, account) =>
      Promise.all(['/contacts', '/addresses'].map((list) => firstPage(accountPath(account, list)))),
    ),
    onSample('payments', (_, account) =>
      Promise.all(
        (['payment', 'deposit', 'discount'] as const).map((kind) =>
          firstPage(transactionPath(account, kind)),
        ),
      ),
    ),
    onSample('PDFs', (invoice) => readPdf(sonar, invoice, context)),
  ]);
  return [customers, invoices, ...others];
}
