import {
  compare,
  fractionDigits,
  multiply,
  round,
  sign,
  sum,
  type Decimal,
} from '../../../domain/decimal.js';
import type { FieldPath } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid } from '../../inputs.js';
import type { LineRequest, PlanContext } from '../../writes.js';
import { withQuantity } from '../../labels.js';
import type { Instance } from '../reads/instance.js';
import { findTaxMismatch, isTaxExempt, loadTaxRate, readService } from '../reads/services.js';
import type { Wire } from '../wire.js';
import { amountDigits, requireExact } from './steps.js';

export interface LineOptions {
  serviceId?: string | null;
}

/** A line as a charge on the account. An adjustment takes an amount, a one-time service a quantity. */
export interface Charge {
  serviceId: string;
  description: string;
  size: { field: 'amount' | 'quantity'; value: Decimal };
  /** How many taxes the service has. Sonar may round each. */
  taxCount?: number;
}

/** No call takes a charge back, so this refuses all that it can foresee before the first is made. */
export async function planCharges(
  sonar: Instance,
  account: string,
  lines: readonly LineRequest<LineOptions>[],
  context: PlanContext,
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
  { calls: context, warn }: PlanContext,
): Promise<Charge> {
  const at = ['lines', earlier.length];
  const { description, quantity, unitPrice, taxRate } = line;
  if (sign(unitPrice) <= 0) throw invalid('A Sonar charge needs a price above zero.', [...at, 'unitPrice']);
  const exact = multiply(quantity, unitPrice);
  const amount = compare(quantity, '1') === 0 || amountDigits(sonar) < 2 ? exact : round(exact, 2);
  requireExact(sonar, sign(amount) > 0 ? amount : exact, [...at, 'unitPrice']);
  if (amount !== exact) {
    const message = `Sonar holds one amount for a line, so ${quantity} × ${unitPrice} is written as ${sonar.money(amount).amount}.`;
    warn('WRITTEN_DIFFERENTLY', message, [...at, 'quantity']);
  }
  const product = await findProductService(sonar, account, line, at, context);
  const service = product ?? (await chooseService(sonar, account, line, at, context));
  if (line.product && !product) {
    const message = `A Sonar service has a fixed price and tax, and whole quantities, so the line is charged as ${JSON.stringify(service.name)}.`;
    warn('WRITTEN_DIFFERENTLY', message, [...at, 'product']);
  }
  if (taxRate !== undefined && sign(taxRate) > 0 && (await isTaxExempt(sonar, account, context))) {
    throw invalid('The account is exempt from tax, so Sonar would add none.', [...at, 'taxRate']);
  }

  const taxCount = service.taxes?.length ?? 1;
  if (service.type === 'one time') {
    if (fractionDigits(quantity) > 0)
      throw invalid('A one-time service has whole quantities only.', [...at, 'quantity']);
    if (service.amount === null || compare(service.amount, unitPrice) !== 0) {
      throw invalid(`Service ${service.id} has the fixed price ${service.amount ?? 'that Sonar sets'}.`, [
        ...at,
        'unitPrice',
      ]);
    }
    return { serviceId: service.id, description, size: { field: 'quantity', value: quantity }, taxCount };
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
    taxCount,
  };
}

/** Undefined where the line has no product, or differs from it so that only an adjustment can hold it. */
async function findProductService(
  sonar: Instance,
  account: string,
  { product, quantity, unitPrice, taxRate, options }: LineRequest<LineOptions>,
  at: FieldPath,
  context: CallContext,
): Promise<Wire<'service'> | undefined> {
  if (!product) return undefined;
  if ((options?.serviceId ?? product.key) !== product.key)
    throw invalid('This differs from the product. Give one of them.', [...at, 'sonar', 'serviceId']);
  const service = await readService(sonar, product.key, [...at, 'product'], context);
  // No adjustment is known to have the product's tax, so the line must fit the service.
  if (taxRate === undefined || options?.serviceId) return service;
  const fits =
    fractionDigits(quantity) === 0 &&
    compare(service.amount ?? '0', unitPrice) === 0 &&
    (await loadTaxRate(sonar, service, context, account)) === taxRate;
  return fits ? service : undefined;
}

/** A charge gets its tax from its service, so a tax rate is a choice of service. */
async function chooseService(
  sonar: Instance,
  account: string,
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
    const mismatch = await findTaxMismatch(sonar, service, taxRate, context, account);
    if (mismatch !== undefined) throw invalid(mismatch, [...at, 'taxRate']);
    return service;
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
