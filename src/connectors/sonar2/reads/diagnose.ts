import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Diagnosis } from '../../connector.js';
import { ReadRefused } from '../api.js';
import type { QueryName } from '../documents.js';
import { where } from '../mappers/search.js';
import { toTimeZone } from '../mappers/time-zone.js';
import { byId, parse, sumAmounts } from '../wire.js';
import { listChanged } from './changes.js';
import type { Instance } from './instance.js';
import { findService, findServiceFault, type ServiceSetting } from './services.js';

type Finding = Omit<Diagnosis, 'subject'>;

const SAMPLE = 20;
const CHOICES = {
  accountTypeId: 'accountTypes',
  accountStatusId: 'accountStatuses',
  companyId: 'companies',
  phoneNumberTypeId: 'phoneNumberTypes',
} as const;

const WITHOUT: Record<ServiceSetting, string> = {
  serviceIds: 'each line of invoiceCreate needs a product or sonar2.serviceId',
  creditServiceIds: 'creditNoteCreate is refused',
  writeOffServiceId: 'invoiceWriteOff is refused',
};

const ok = (message: string): Finding => ({ result: 'ok', message });
const wrong = (message: string): Finding => ({ result: 'wrong', message });

export async function check({ api }: Instance, context: CallContext): Promise<string> {
  const { count } = await api.page('invoiceCount', { size: 1 }, context);
  return `Sonar v2 (GraphQL), with ${count} invoices`;
}

export async function diagnose(sonar: Instance, context: CallContext): Promise<Diagnosis[]> {
  const { settings, api } = sonar;
  const canRead = (name: QueryName) => async (): Promise<Finding> => {
    await api.page(name, { size: 1 }, context);
    return ok('can be read');
  };
  const tests: [subject: string, onRefusal: Finding['result'], test: () => Promise<Finding>][] = [
    ['currency', settings.currency ? 'unknown' : 'wrong', () => testCurrency(sonar, context)],
    ['timeZone', settings.timeZone ? 'unknown' : 'wrong', () => testTimeZone(sonar, context)],
    ['invoices', 'wrong', () => testInvoices(sonar, context)],
    ['services', 'wrong', canRead('services')],
    ['customers', 'unavailable', canRead('accounts')],
    ['payments', 'unavailable', canRead('payments')],
    ['discounts', 'unavailable', canRead('discounts')],
    ['e-mail log', 'unavailable', canRead('emailIds')],
    ['increments', 'unavailable', () => testIncrements(sonar, context)],
  ];
  for (const setting of ['serviceIds', 'creditServiceIds', 'writeOffServiceId'] as const)
    tests.push([setting, 'unknown', () => testServices(sonar, setting, context)]);
  for (const setting of Object.keys(CHOICES) as (keyof typeof CHOICES)[])
    if (settings[setting] !== undefined || setting === 'accountTypeId' || setting === 'accountStatusId')
      tests.push([setting, 'unknown', () => testChoice(sonar, setting, context)]);

  const findings = await Promise.all(
    tests.map(async ([subject, onRefusal, test]): Promise<Diagnosis> => {
      try {
        return { subject, ...(await test()) };
      } catch (error) {
        if (!(error instanceof BackendError) || error.code !== 'BACKEND_BAD_REPLY') throw error;
        return {
          subject,
          result: error instanceof ReadRefused ? onRefusal : 'wrong',
          message: error.message,
        };
      }
    }),
  );
  return [
    ...findings,
    { subject: 'writing', result: 'unknown', message: 'only a write can show what the role allows' },
  ];
}

async function testCurrency(sonar: Instance, context: CallContext): Promise<Finding> {
  const { currency } = await sonar.system(context);
  const given = sonar.settings.currency ?? currency;
  return given === currency
    ? ok(currency)
    : wrong(`is ${given}, but Sonar bills in ${currency}. Leave it out.`);
}

async function testTimeZone(sonar: Instance, context: CallContext): Promise<Finding> {
  const [{ timezone }, given] = await Promise.all([sonar.system(context), sonar.timeZone(context)]);
  const own = toTimeZone(timezone);
  if (own === undefined) return { result: 'unknown', message: `is ${given}, and Sonar's is ${timezone}` };
  const usual = new Intl.DateTimeFormat('en', { timeZone: given }).resolvedOptions().timeZone;
  return usual === own ? ok(given) : wrong(`is ${given}, but Sonar's is ${own}. Leave it out.`);
}

/** Tests on the newest invoices what lists and totals rest on. */
export async function testInvoices({ api }: Instance, context: CallContext): Promise<Finding> {
  const options = { size: SAMPLE, sortBy: ['date', 'id'], descending: true, lines: true };
  const { rows } = await api.page('invoices', options, context);
  const [newest] = rows.map((row) => parse('record', row)).sort((a, b) => byId(b, a));
  if (!newest) return { result: 'unknown', message: 'the token sees none, so there is nothing to test' };
  const search = [where('integer', 'id', 'EQ', newest.id)];
  if ((await api.page('invoiceCount', { search, size: 1 }, context)).count !== 1)
    return wrong('a search by id does not give that invoice alone, so lists cannot be paged');
  const odd = rows
    .filter(
      (row) => parse('page', row.debits).page_info.total_count === parse('page', row.debits).entities.length,
    )
    .map((row) => parse('invoice', row))
    .find(({ debits = [], total_debits }) => sumAmounts(debits) !== total_debits);
  if (odd)
    return wrong(`the debits of invoice ${odd.id} do not add up to its total_debits, so totals may be wrong`);
  return ok(`can be read, searched and sorted, and the newest ${rows.length} add up`);
}

export async function testIncrements(sonar: Instance, context: CallContext): Promise<Finding> {
  const tomorrow = new Date(Date.now() + 86_400_000);
  const { invoices, customerKeys = [], more } = await listChanged(sonar, tomorrow, new Set(), context);
  if (!more && invoices.length + customerKeys.length === 0) return ok('a search by updated_at works');
  return {
    result: 'unavailable',
    message: 'Sonar ignores a search by updated_at, so each sync reads everything',
  };
}

async function testServices(
  sonar: Instance,
  setting: ServiceSetting,
  context: CallContext,
): Promise<Finding> {
  const ids = [sonar.settings[setting] ?? []].flat();
  if (ids.length === 0) return { result: 'unavailable', message: `is not set, so ${WITHOUT[setting]}` };
  for (const id of ids) {
    const fault = findServiceFault(await findService(sonar, id, context), setting);
    if (fault !== undefined) return wrong(`names service ${id}, which ${fault}`);
  }
  return ok(`service ${ids.join(', ')}`);
}

async function testChoice(
  sonar: Instance,
  setting: keyof typeof CHOICES,
  context: CallContext,
): Promise<Finding> {
  const choices = (await sonar.api.all(CHOICES[setting], {}, context)).map((row) => parse('choice', row));
  const chosen = choices.find(({ id }) => id === sonar.settings[setting]);
  if (chosen) return ok(chosen.name);
  const list = choices.map(({ id, name }) => `${id} (${name})`).join(', ');
  if (sonar.settings[setting] !== undefined) return wrong(`is none of Sonar's: ${list}`);
  return {
    result: 'unavailable',
    message: `is not set, so customerCreate needs sonar2.${setting}. Sonar has ${list}`,
  };
}
