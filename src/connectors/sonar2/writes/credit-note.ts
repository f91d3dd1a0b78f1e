import { sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import type { CreditNoteRequest, CreditNoteWrite, WriteOffRequest } from '../../corrections.js';
import { addTaxes, fitNet, spread } from '../../credit-amounts.js';
import type { Expectation } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import { labelDiscount, readDiscountLabel, withoutMark } from '../../labels.js';
import type { PlanContext, Steps, Write } from '../../writes.js';
import { toAmount, toMoney } from '../mappers/books.js';
import { loadFunds, sumUnspent } from '../reads/accounts.js';
import type { Instance } from '../reads/instance.js';
import { findService, findServiceFault, loadAccountRates, type ServiceSetting } from '../reads/services.js';
import { parse, sumAmounts, withTax, type Charge, type Wire } from '../wire.js';
import { applicationStep, planApplication, type Application } from './funds.js';
import { toUnits, Transactions, type NewTransaction } from './steps.js';

// Sonar has no credit notes. Both writes here make discounts on the account, and then have the invoice take funds.

interface Plan {
  account: string;
  discounts: NewTransaction[];
  /** What they must come to, with tax. */
  total: number;
  application: Application;
  /** True where Sonar may take funds that the account had before in their place. */
  hasOtherFunds: boolean;
}

/** What to credit, with tax, of debits that have the same taxes. */
interface Portion {
  debits: Wire<'debit'>[];
  gross: number;
}

const accountOf = (invoice: Invoice): string => unwrap(invoice.customerKey ?? undefined);
const sumGross = (charges: readonly Charge[]): number => charges.reduce((all, it) => all + withTax(it), 0);

export function creditNoteCreate(sonar: Instance): CreditNoteWrite<Plan> {
  return {
    async loadCredited(invoice, context) {
      const { own, others } = await loadEarlier(sonar, invoice, context);
      const applied = (await sonar.list('credits', 'credit', context, { invoice_id: invoice.key })).filter(
        ({ void: isVoid, creditable }) =>
          !isVoid && creditable.__typename === 'Discount' && others.has(creditable.id),
      );
      return { total: toAmount(sumGross(own) + sumAmounts(applied), invoice) };
    },
    async plan(request, context) {
      const { invoice, total, applied } = request;
      const units = (amount: Decimal): number => toUnits(amount, invoice.currency, ['amount']);
      const discounts = await planDiscounts(sonar, request, context.calls);
      return planGrant(sonar, invoice, { discounts, total: units(total) }, units(applied), context);
    },
    expect: (_, plan) => expectFunds(plan),
    run: (plan, steps) => grant(sonar, plan, steps),
  };
}

/** A discount of the whole balance, by a service that is kept for write-offs. */
export function invoiceWriteOff(sonar: Instance, serviceId: string): Write<WriteOffRequest, Plan> {
  return {
    async plan({ invoice, reason }, context) {
      await requireService(sonar, serviceId, 'writeOffServiceId', context.calls);
      const amount = toUnits(invoice.amountDue.amount, invoice.currency, ['id']);
      const discount = { serviceId, amount, description: labelDiscount('Write-off', invoice.key, [reason]) };
      return planGrant(sonar, invoice, { discounts: [discount], total: amount }, amount, context);
    },
    expect: (_, plan) => expectFunds(plan),
    run: (plan, steps) => grant(sonar, plan, steps),
  };
}

async function planGrant(
  sonar: Instance,
  invoice: Invoice,
  granted: Pick<Plan, 'discounts' | 'total'>,
  applied: number,
  { calls, warn }: PlanContext,
): Promise<Plan> {
  const account = accountOf(invoice);
  const funds = applied > 0 ? sumUnspent(await loadFunds(sonar, account, calls)) : 0;
  if (funds > 0) {
    const { amount, currency } = toMoney(funds, invoice);
    const message = `The customer has ${amount} ${currency} of unapplied funds. Sonar may put those on the invoice, and leave as much of the new credit on the account. The customer's balance is the same either way.`;
    warn('WRITTEN_DIFFERENTLY', message, []);
  }
  const application = await planApplication(sonar, invoice.key, applied, calls);
  return { ...granted, account, application, hasOtherFunds: funds > 0 };
}

function expectFunds({ hasOtherFunds }: Plan): Expectation {
  return hasOtherFunds ? { mayChange: ['amountPaid'] } : {};
}

async function grant(
  sonar: Instance,
  { account, discounts, total, application }: Plan,
  steps: Steps,
): Promise<undefined> {
  const made = new Transactions(sonar, steps, account, 'discounts');
  for (const discount of discounts) await made.add(discount);
  const gross = await steps.remember('granted', async () => {
    const rows = await Promise.all(made.ids.map((id) => sonar.api.one('discounts', id, steps.calls)));
    return sumGross(rows.map((row) => parse('discount', row)));
  });
  if (gross !== total) {
    const message = `With Sonar's taxes the credit comes to ${gross} of the smallest unit, and should be ${total}. It was not applied.`;
    await made.abandon(new Refusal('VERIFICATION_FAILED', message));
  }
  if (application.amount > 0) await made.once('apply', applicationStep(sonar, steps, application));
  steps.leftBehind(null);
  return undefined;
}

async function requireService(
  sonar: Instance,
  id: string,
  setting: ServiceSetting,
  context: CallContext,
): Promise<Wire<'service'>> {
  const service = await findService(sonar, id, context);
  const fault = findServiceFault(service, setting);
  if (service && fault === undefined) return service;
  throw new Refusal('NOT_SUPPORTED', `The backend's ${setting} names service ${id}, which ${fault}.`);
}

/** The discounts that were made for the invoice, and the ids of those that were made for none. */
async function loadEarlier(
  sonar: Instance,
  invoice: Invoice,
  context: CallContext,
): Promise<{ own: Wire<'discount'>[]; others: Set<string> }> {
  const discounts = await sonar.list('discounts', 'discount', context, { account_id: accountOf(invoice) });
  const madeFor = (it: Wire<'discount'>): string | null =>
    it.debit?.invoice_id ?? readDiscountLabel(it.description);
  const standing = discounts.filter(({ reversed }) => !reversed);
  return {
    own: standing.filter((discount) => madeFor(discount) === invoice.key),
    others: new Set(standing.filter((discount) => madeFor(discount) === null).map(({ id }) => id)),
  };
}

/** One discount for each set of taxes, and an untaxed one for what their rounding leaves short. */
async function planDiscounts(
  sonar: Instance,
  request: CreditNoteRequest,
  context: CallContext,
): Promise<NewTransaction[]> {
  const { invoice, reason } = request;
  const [all, ratesOf, services] = await Promise.all([
    sonar.list('services', 'service', context),
    loadAccountRates(sonar, accountOf(invoice), context),
    Promise.all(
      sonar.settings.creditServiceIds.map((id) => requireService(sonar, id, 'creditServiceIds', context)),
    ),
  ]);
  const nameTaxes = (service?: Wire<'service'>): string =>
    service?.service_taxes
      .map(({ tax }) => tax.id)
      .sort()
      .join() ?? '';
  const taxesOf = ({ tax_transactions, service_id }: Charge): string =>
    sumAmounts(tax_transactions) === 0 ? '' : nameTaxes(all.find(({ id }) => id === service_id)) || 'unknown';
  const serviceWith = (taxes: string, debit?: Wire<'debit'>): Wire<'service'> => {
    const service = services.find((each) => nameTaxes(each) === taxes);
    if (service) return service;
    const names = debit?.tax_transactions.map(({ description }) => description).join(' and ') || 'no tax';
    const message = `A Sonar credit gets its tax from its service, and none in the backend's creditServiceIds has ${names}.`;
    throw new Refusal('NOT_SUPPORTED', message, ['invoice']);
  };

  const discounts: NewTransaction[] = [];
  let short = 0;
  for (const { debits, gross } of await divideCredit(sonar, request, taxesOf, context)) {
    const debit = unwrap(debits.toSorted((a, b) => b.amount - a.amount)[0]);
    const service = serviceWith(taxesOf(debit), debit);
    const rates = ratesOf(service);
    const isWhole = debits.length === 1 && gross === withTax(debit);
    if (rates ? Number(addTaxes(String(debit.amount), rates, 0)) !== withTax(debit) : !isWhole) {
      const message = `Service ${service.id} may not give back the tax that was charged: its taxes are flat, go by address, or have changed. Credit ${rates ? 'the invoice in Sonar' : 'whole lines'}.`;
      throw new Refusal('NOT_SUPPORTED', message, ['invoice']);
    }
    const amount = rates && !isWhole ? Number(fitNet(String(gross), rates, 0, 0)) : debit.amount;
    if (rates) short += gross - Number(addTaxes(String(amount), rates, 0));
    const line = debits.length === 1 && request.scope !== 'AMOUNT' ? withoutMark(debit.description) : null;
    const description = labelDiscount('Credit', invoice.key, [line ?? undefined, reason]);
    if (amount > 0) discounts.push({ serviceId: service.id, amount, description });
  }
  const description = labelDiscount('Credit', invoice.key, ['rounding']);
  return short === 0
    ? discounts
    : [...discounts, { serviceId: serviceWith('').id, amount: short, description }];
}

async function divideCredit(
  sonar: Instance,
  { invoice, scope, lines, total }: CreditNoteRequest,
  taxesOf: (charge: Charge) => string,
  context: CallContext,
): Promise<Portion[]> {
  const units = (amount: Decimal): number => toUnits(amount, invoice.currency, ['amount']);
  const debits = await sonar.list('debits', 'debit', context, { invoice_id: invoice.key });
  if (scope === 'WHOLE') return debits.map((debit) => ({ debits: [debit], gross: withTax(debit) }));

  const { own } = await loadEarlier(sonar, invoice, context);
  const groups = [...new Set(debits.map(taxesOf))].map((taxes) => {
    const alike = <T extends Charge>(charges: T[]): T[] =>
      charges.filter((charge) => taxesOf(charge) === taxes);
    return { debits: alike(debits), left: Math.max(0, sumGross(alike(debits)) - sumGross(alike(own))) };
  });
  if (scope === 'AMOUNT') {
    const parts = spread(
      String(units(total)),
      groups.map(({ left }) => String(left)),
      0,
    );
    return groups
      .map((group, n) => ({ debits: group.debits, gross: Number(parts[n]) }))
      .filter(({ gross }) => gross > 0);
  }
  return groups.flatMap((group) => {
    const asked = lines.filter(({ line }) => group.debits.some(({ id }) => id === line.key));
    const gross = units(sum(asked.map((line) => line.total)));
    // Each earlier part may have been rounded up.
    if (gross > group.left + 2) {
      const [wanted, left] = [gross, group.left].map((each) => toMoney(each, invoice).amount);
      throw invalid(
        `These lines come to ${wanted}, and ${left} is left to credit of the lines with their taxes.`,
        ['lines'],
      );
    }
    return asked.map((it) => ({
      debits: group.debits.filter(({ id }) => id === it.line.key),
      gross: units(it.total),
    }));
  });
}
