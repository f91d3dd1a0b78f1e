import { compare, fractionDigits, multiply, sign, sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid } from '../../inputs.js';
import { NUMERIC_ID } from '../../rows.js';
import type { LineRequest } from '../../writes.js';
import { orNull } from '../api.js';
import { accountPath } from '../mappers/keys.js';
import { withQuantity } from '../mappers/labels.js';
import type { Instance } from '../reads/instance.js';
import { parse, type Wire } from '../wire.js';
import { requireExact } from './steps.js';

export interface LineOptions {
  serviceId?: string | null;
}

/** A line as a charge on the account. An adjustment takes an amount, a one-time service a quantity. */
export interface Charge {
  serviceId: string;
  description: string;
  size: { field: 'amount' | 'quantity'; value: Decimal };
}

/** No call takes a charge back, so this refuses all that it can foresee before the first is made. */
export async function planCharges(
  sonar: Instance,
  account: string,
  lines: readonly LineRequest<LineOptions>[],
  context: CallContext,
): Promise<Charge[]> {
  const charges: Charge[] = [];
  for (const line of lines) charges.push(await planCharge(sonar, account, line, charges, context));
  return charges;
}

async function planCharge(
  sonar: Instance,
  account: string,
  line: LineRequest<LineOptions>,
  earlier: readonly Charge[],
  context: CallContext,
): Promise<Charge> {
  const at = ['lines', earlier.length];
  const { description, quantity, unitPrice, taxRate } = line;
  if (sign(unitPrice) <= 0) throw invalid('A Sonar charge needs a price above zero.', [...at, 'unitPrice']);
  const amount = multiply(quantity, unitPrice);
  requireExact(sonar, amount, [...at, 'unitPrice']);
  const service = await chooseService(sonar, line, at, context);
  if (taxRate !== undefined && sign(taxRate) > 0 && (await isTaxExempt(sonar, account, context))) {
    throw invalid('The account is exempt from tax, so Sonar would add none.', [...at, 'taxRate']);
  }

  if (service.type === 'one time') {
    if (fractionDigits(quantity) > 0)
      throw invalid('A one-time service has whole quantities only.', [...at, 'quantity']);
    if (service.amount === null || compare(service.amount, unitPrice) !== 0) {
      throw invalid(`Service ${service.id} has the fixed price ${service.amount ?? 'that Sonar sets'}.`, [
        ...at,
        'unitPrice',
      ]);
    }
    return { serviceId: service.id, description, size: { field: 'quantity', value: quantity } };
  }
  // The cap is on a period's sum, so the invoice's own lines count together. A cap of 0 is none.
  const cap = (service.limit_adjustments ? service.max_amount_per_period : null) ?? '0';
  const before = earlier.filter(({ serviceId }) => serviceId === service.id).map(({ size }) => size.value);
  if (sign(cap) > 0 && compare(sum([...before, amount]), cap) > 0) {
    throw invalid(`Service ${service.id} allows adjustments of at most ${cap} in all.`, [...at, 'unitPrice']);
  }
  return {
    serviceId: service.id,
    description: withQuantity({ description, quantity, unitPrice: sonar.money(unitPrice).amount }),
    size: { field: 'amount', value: amount },
  };
}

/** A charge gets its tax from its service, so a tax rate is a choice of service. */
async function chooseService(
  sonar: Instance,
  { taxRate, options }: LineRequest<LineOptions>,
  at: FieldPath,
  context: CallContext,
): Promise<Wire<'service'>> {
  const { serviceId, servicesByTaxRate } = sonar.settings;
  const named = options?.serviceId ?? undefined;
  if (named !== undefined) {
    if (taxRate !== undefined)
      throw invalid('The service decides the tax. Leave taxRate out.', [...at, 'taxRate']);
    return readService(sonar, named, [...at, 'sonar', 'serviceId'], context);
  }
  if (taxRate === undefined) {
    if (serviceId !== undefined) return readService(sonar, String(serviceId), at, context);
    throw invalid("A line needs a Sonar service. Give sonar.serviceId, or set the backend's serviceId.", at);
  }
  const rates = Object.keys(servicesByTaxRate);
  const rate = rates.find((configured) => compare(configured, taxRate) === 0);
  if (rate !== undefined) {
    const service = await readService(sonar, String(servicesByTaxRate[rate]), at, context);
    const isUntaxed = sign(taxRate) === 0;
    if (service.taxes === null || (service.taxes.length === 0) === isUntaxed) return service;
    throw invalid(
      `The backend's servicesByTaxRate names service ${service.id} for ${taxRate} %, but in Sonar that has ${isUntaxed ? 'a tax' : 'no tax'}.`,
      [...at, 'taxRate'],
    );
  }
  if (sign(taxRate) === 0 && serviceId !== undefined) {
    const service = await readService(sonar, String(serviceId), at, context);
    if (service.taxes?.length === 0) return service;
  }
  const known = rates.length > 0 ? `has only ${rates.join(', ')}` : 'is empty';
  throw invalid(
    `Sonar takes a line's tax from its service, and none is set for ${taxRate} %: the backend's servicesByTaxRate ${known}.`,
    [...at, 'taxRate'],
  );
}

async function readService(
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

async function isTaxExempt({ api }: Instance, account: string, context: CallContext): Promise<boolean> {
  const path = accountPath(account, '/billing_parameters');
  return (
    parse('billing parameters', await context.once(path, () => api.get(path, context))).tax_exempt === true
  );
}
