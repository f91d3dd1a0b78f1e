import { compare, sign, sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid } from '../../inputs.js';
import { idOf, NUMERIC_ID, type Row } from '../../rows.js';
import { ifPermitted, orNull } from '../api.js';
import { accountPath } from '../mappers/keys.js';
import { having, parse, type Wire } from '../wire.js';
import type { Instance } from './instance.js';

export async function readService(
  { api }: Instance,
  id: string,
  field: FieldPath,
  context: CallContext,
): Promise<Wire<'service'>> {
  const path = `/system/services/${id}`;
  const row = NUMERIC_ID.test(id) ? await context.once(path, () => orNull(api.get(path, context))) : null;
  if (!row) throw new Refusal('NOT_FOUND', `Sonar has no service ${JSON.stringify(id)}.`, field);
  const service = parse('service', row);
  if (service.active === false) throw invalid(`Service ${id} is not active.`, field);
  // Any other kind would credit the account, or bill it again every month.
  if (service.application !== 'debit' || (service.type !== 'adjustment' && service.type !== 'one time')) {
    throw invalid(`Service ${id} is neither a debit adjustment nor a one-time charge.`, field);
  }
  return service;
}

/** `setting` is the one that names the service. */
export async function readCreditService(
  { api }: Instance,
  id: number,
  setting: 'creditServiceIds' | 'writeOffServiceId',
  context: CallContext,
): Promise<Wire<'service'>> {
  const path = `/system/services/${id}`;
  const row = await context.once(path, () => orNull(api.get(path, context)));
  const service = row && parse('service', row);
  const refuse = (fault: string): Refusal =>
    new Refusal('NOT_SUPPORTED', `The backend's ${setting} names service ${id}, which ${fault}.`);
  if (service?.type !== 'adjustment' || service.application !== 'credit' || service.active === false)
    throw refuse('is no active credit adjustment in Sonar');
  if (setting === 'writeOffServiceId' && service.taxes?.length) throw refuse('has a tax');
  return service;
}

export async function isTaxExempt(
  { api }: Instance,
  account: string,
  context: CallContext,
): Promise<boolean> {
  const path = accountPath(account, '/billing_parameters');
  return (
    parse('billing parameters', await context.once(path, () => api.get(path, context))).tax_exempt === true
  );
}

/** The sum of {@link loadTaxRates}. */
export async function loadTaxRate(
  sonar: Instance,
  service: Wire<'service'>,
  context: CallContext,
  account?: string,
): Promise<Decimal | undefined> {
  const rates = await loadTaxRates(sonar, service, context, account);
  return Array.isArray(rates) ? sum(rates) : undefined;
}

/**
 * Each percentage that Sonar adds to a charge for the service, with the account's overrides where one is given.
 * Undefined where that cannot be told: a tax depends on the address, or the user may not read taxes.
 */
export async function loadTaxRates(
  { api }: Instance,
  service: Wire<'service'>,
  context: CallContext,
  account?: string,
): Promise<Decimal[] | 'not a percentage' | undefined> {
  if (service.taxes === null) return undefined;
  if (service.taxes.length === 0) return [];
  if (sign(service.tax_exemption_amount ?? '0') !== 0) return 'not a percentage';
  const read = (path: string): Promise<Row[] | null> =>
    context.once(path, () => ifPermitted(api.list(path, context)));
  const [rows, overrides] = await Promise.all([
    read('/financial/taxes'),
    account === undefined ? null : read(accountPath(account, '/account_tax_overrides')),
  ]);
  const rates: Decimal[] = [];
  for (const id of service.taxes.map((tax) => idOf(tax) ?? null)) {
    const row = rows?.find(having('id', id));
    const tax = row && parse('tax', row);
    if (tax?.application === 'flat') return 'not a percentage';
    const override = overrides?.find(having('tax_id', id));
    const rate = override ? parse('tax override', override).rate : tax?.type === 'global' ? tax.rate : null;
    if (!tax || rate === null) return undefined;
    rates.push(rate);
  }
  return rates;
}

/** Says how the service's tax differs from the rate that `servicesByTaxRate` gives it. */
export async function findTaxMismatch(
  sonar: Instance,
  service: Wire<'service'>,
  rate: Decimal,
  context: CallContext,
  account?: string,
): Promise<string | undefined> {
  const claim = `The backend's servicesByTaxRate names service ${service.id} for ${rate} %, but in Sonar that has`;
  if (service.taxes && (service.taxes.length === 0) !== (sign(rate) === 0))
    return `${claim} ${sign(rate) === 0 ? 'a tax' : 'no tax'}.`;
  const rates = await loadTaxRates(sonar, service, context, account);
  if (rates === 'not a percentage') return `${claim} a flat tax, or an amount that is exempt.`;
  const actual = rates && sum(rates);
  if (actual === undefined || compare(actual, rate) === 0) return undefined;
  return `${claim} ${actual} %${account === undefined ? '' : ' on this account'}.`;
}
