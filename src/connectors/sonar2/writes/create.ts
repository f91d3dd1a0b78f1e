import type { Day } from '../../../domain/day.js';
import {
  compare,
  fractionDigits,
  multiply,
  round,
  sign,
  sum,
  type Decimal,
} from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import { minorDigits, money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import { expectCharges, type ChargedLine } from '../../charge-expectation.js';
import type { Expectation } from '../../expectation.js';
import { invalid, merge } from '../../inputs.js';
import { withQuantity } from '../../labels.js';
import type { CreateRequest, LineRequest, PlanContext, Write } from '../../writes.js';
import { toAmount } from '../mappers/books.js';
import type { Instance } from '../reads/instance.js';
import { findService, findServiceFault, loadAccountRates } from '../reads/services.js';
import { parse, type Wire } from '../wire.js';
import { voidOnce } from './invoice.js';
import { toUnits, Transactions, type NewTransaction } from './steps.js';

type Line = LineRequest<{ serviceId?: string | null }>;
type Rates = (service: Wire<'service'>) => Decimal[] | null;

interface Plan {
  account: string;
  currency: string;
  charges: (NewTransaction & { taxCount: number })[];
  input: { date: Day; due_date: Day | undefined; message: string | undefined };
}

/** Sonar invoices only charges that the account already has. So: one debit for each line, and then the invoice. */
export function invoiceCreate(
  sonar: Instance,
): Write<CreateRequest<never, { serviceId?: string | null }>, Plan> {
  return {
    async plan({ customer, currency: asked, issuedOn, dueOn, note, lines }, context) {
      const currency = await sonar.currency(context.calls);
      if (asked !== undefined && asked !== currency)
        throw invalid(`This backend bills in ${currency} only.`, ['currency']);
      if (lines.length === 0) throw invalid('A Sonar invoice needs a line.', ['lines']);
      const rates = await loadAccountRates(sonar, customer.key, context.calls);
      const charges: Plan['charges'] = [];
      for (const [index, line] of lines.entries()) {
        const at = ['lines', index];
        const service = await chooseService(sonar, line, rates, at, context);
        charges.push({
          ...planCharge(line, service, currency, at, context),
          taxCount: service.service_taxes.length,
        });
      }
      const input = {
        date: issuedOn ?? (await context.today()),
        due_date: dueOn,
        message: note || undefined,
      };
      return { account: customer.key, currency, charges, input };
    },

    expect: ({ lines }, plan) => expectInvoice(lines, plan),

    async undo(_plan, steps, { invoiceKey }) {
      await voidOnce(sonar, steps, unwrap(invoiceKey));
      return true;
    },

    async run({ account, charges, input }, steps) {
      const debits = new Transactions(sonar, steps, account, 'debits');
      for (const charge of charges) await debits.add(charge);
      const invoiceKey = await debits.once('invoice', {
        send: () =>
          sonar.api.create('createInvoice', { input: { ...input, debit_ids: debits.ids } }, steps.calls),
        find: () => findInvoiceWithDebits(sonar, debits.ids, steps.calls),
      });
      steps.leftBehind(null);
      return { invoiceKey };
    },
  };
}

/** A debit gets its tax from its service, so a tax rate is a choice of service. */
async function chooseService(
  sonar: Instance,
  { product, taxRate, hasProductRate, options }: Line,
  rates: Rates,
  at: FieldPath,
  { calls }: PlanContext,
): Promise<Wire<'service'>> {
  const field = [...at, 'sonar2', 'serviceId'];
  const named = merge(product?.key, options?.serviceId, field);
  const ids = named === undefined ? sonar.settings.serviceIds : [named];
  if (ids.length === 0)
    throw invalid(
      "A line needs a Sonar service. Give a product or sonar2.serviceId, or set the backend's serviceIds.",
      at,
    );
  const offered: string[] = [];
  for (const id of ids) {
    const service = await findService(sonar, id, calls);
    const fault = findServiceFault(service, 'serviceIds');
    if (!service || fault !== undefined) {
      if (named !== undefined) throw invalid(`Service ${JSON.stringify(id)} ${fault}.`, field);
      throw new Refusal('NOT_SUPPORTED', `The backend's serviceIds names service ${id}, which ${fault}.`, at);
    }
    const own = rates(service);
    if (taxRate === undefined || hasProductRate || (own && compare(sum(own), taxRate) === 0)) return service;
    offered.push(own ? `${sum(own)} %` : 'a tax that is flat or goes by address');
  }
  const which = named === undefined ? "the backend's serviceIds have" : `service ${named} has`;
  const message = `Sonar takes a line's tax from its service, and for this customer ${which} ${[...new Set(offered)].join(', ')}, not ${taxRate} %.`;
  throw invalid(message, [...at, 'taxRate']);
}

/** Where Sonar has no place for the quantity, the debit holds the whole amount, and its description the figures. */
function planCharge(
  line: Line,
  service: Wire<'service'>,
  currency: string,
  at: FieldPath,
  { warn }: PlanContext,
): NewTransaction {
  const { description, quantity, unitPrice } = line;
  const field = [...at, 'unitPrice'];
  if (sign(unitPrice) <= 0) throw invalid('A Sonar charge needs a price above zero.', field);
  const digits = minorDigits(currency);
  const exact = multiply(quantity, unitPrice);
  const net = compare(quantity, '1') === 0 || sign(round(exact, digits)) === 0 ? exact : round(exact, digits);
  const amount = toUnits(net, currency, field);
  if (net !== exact) {
    const message = `Sonar holds one amount for a line, so ${quantity} × ${unitPrice} is written as ${money(net, currency).amount}.`;
    warn('WRITTEN_DIFFERENTLY', message, [...at, 'quantity']);
  }
  const isOneTime = service.type === 'ONETIME';
  if (isOneTime && fractionDigits(quantity) === 0 && fractionDigits(unitPrice) <= digits)
    return {
      serviceId: service.id,
      description,
      amount: amount / Number(quantity),
      quantity: Number(quantity),
    };
  return {
    serviceId: service.id,
    description: withQuantity({ description, quantity, unitPrice: money(unitPrice, currency).amount }),
    amount,
    ...(isOneTime && { quantity: 1 }),
  };
}

function expectInvoice(lines: readonly Line[], plan: Plan): Expectation {
  const charged = lines.map((line, index): ChargedLine => {
    const { amount, quantity = 1, taxCount } = unwrap(plan.charges[index]);
    // A product's rate is the usual one, and the account may have another.
    const taxRate = line.hasProductRate ? undefined : line.taxRate;
    return { ...line, net: toAmount(amount * quantity, plan), taxRate, taxCount, hasOwnPrice: true };
  });
  return expectCharges(charged, minorDigits(plan.currency));
}

/** The invoice of exactly these debits. One with others too is the billing run's, which got there first. */
async function findInvoiceWithDebits(
  sonar: Instance,
  ids: readonly string[],
  context: CallContext,
): Promise<string | undefined> {
  const { invoice_id } = parse('debit', await sonar.api.one('debits', unwrap(ids[0]), context));
  if (invoice_id === null) return undefined;
  const billed = await sonar.list('debits', 'debit', context, { invoice_id });
  return billed.length === ids.length && billed.every(({ id }) => ids.includes(id)) ? invoice_id : undefined;
}
