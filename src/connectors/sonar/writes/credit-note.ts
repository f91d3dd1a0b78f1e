import { abs, compare, multiply, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import { plainText } from '../../../domain/text.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import type { CreditNoteRequest, CreditNoteWrite } from '../../corrections.js';
import { invalid } from '../../inputs.js';
import { idOf } from '../../rows.js';
import { addTaxes, fitNet, highestRate, spread } from '../../credit-amounts.js';
import { splitKey } from '../mappers/keys.js';
import { labelDiscount, readDiscountLabel } from '../../labels.js';
import type { Instance } from '../reads/instance.js';
import { loadDebits, loadShares } from '../reads/parts.js';
import { loadTaxRates, readCreditService } from '../reads/services.js';
import { having, parse, sumTax, withTax, type Wire } from '../wire.js';
import { addDiscount, applyDiscounts, type MadeDiscount, type NewDiscount } from './discounts.js';
import { amountDigits, requireExact } from './steps.js';

interface Plan {
  key: string;
  total: Decimal;
  due: Decimal;
  creditIds: string[];
  discounts: NewDiscount[];
  /** An untaxed discount makes up what the taxes' rounding leaves short, up to this amount. */
  rounding: NewDiscount;
}

/** What to credit, with tax, of debits that have the same taxes. */
interface Portion {
  debits: Wire<'debit'>[];
  gross: Decimal;
  description?: string | undefined;
}

type Charge = Wire<'debit' | 'discount'>;

/** Sonar has no credit notes. This makes discounts with the invoice's own taxes, and applies them. */
export function creditNoteCreate(sonar: Instance): CreditNoteWrite<Plan> {
  return {
    async loadCredited(invoice, context) {
      const { own, applied } = await loadEarlier(sonar, invoice, context);
      return { total: sum([...own.map(withTax), ...applied]) };
    },

    async plan(request, { calls }) {
      const { invoice, total, applied, reason } = request;
      const { account, id } = splitKey(invoice.key);
      requireExact(sonar, total, ['amount']);
      const services = await Promise.all(
        sonar.settings.creditServiceIds.map((each) =>
          readCreditService(sonar, each, 'creditServiceIds', calls),
        ),
      );
      const taxesOf = await loadTaxesOf(sonar, calls);
      const findService = (taxes: string, debit?: Wire<'debit'>): Wire<'service'> => {
        const service = services.find((each) => nameTaxes(each) === taxes);
        if (service) return service;
        const names = debit?.taxes.map(({ description }) => description).join(' and ') || 'no tax';
        const message = `A Sonar credit gets its tax from its service, and none in the backend's creditServiceIds has ${names}.`;
        throw new Refusal('NOT_SUPPORTED', message, ['invoice']);
      };

      const discounts: NewDiscount[] = [];
      let roundings = 0;
      for (const portion of await divideCredit(sonar, request, taxesOf, calls)) {
        const debit = unwrap(portion.debits[0]);
        const service = findService(taxesOf(debit), debit);
        const amount = await findNet(sonar, account, portion, service, calls);
        const description = labelDiscount('Credit', id, [portion.description, reason]);
        if (sign(amount) > 0) discounts.push({ serviceId: service.id, amount, description });
        roundings += 2 * debit.taxes.length;
      }
      const credits = await sonar.invoiceRecords(invoice.key, 'credit', calls);
      return {
        key: invoice.key,
        total,
        due: applied,
        creditIds: credits.map((credit) => credit.id),
        discounts,
        rounding: {
          serviceId: findService('').id,
          amount: multiply(String(roundings), `1e-${amountDigits(sonar)}`),
          description: labelDiscount('Credit', id, ['rounding']),
        },
      };
    },

    expect: () => ({}),

    async run(plan, steps) {
      const { account } = splitKey(plan.key);
      const made: MadeDiscount[] = [];
      const credited = (): Decimal => sum(made.map(({ gross }) => gross));
      for (const discount of plan.discounts) await addDiscount(sonar, steps, account, discount, made);
      const short = subtract(plan.total, credited());
      if (sign(short) > 0 && compare(short, plan.rounding.amount) <= 0)
        await addDiscount(sonar, steps, account, { ...plan.rounding, amount: short }, made);
      if (compare(credited(), plan.total) === 0) return applyDiscounts(sonar, steps, plan, made);
      const message = `With Sonar's taxes the credit comes to ${credited()}, and should be ${plan.total}. It was not applied.`;
      throw new Refusal('VERIFICATION_FAILED', message);
    },
  };
}

/** The discounts that were made for the invoice, and what it took of those that were made for none. */
async function loadEarlier(
  sonar: Instance,
  invoice: Invoice,
  context: CallContext,
): Promise<{ own: Wire<'discount'>[]; applied: Decimal[] }> {
  const { account, id } = splitKey(invoice.key);
  const [discounts, debits, shares] = await Promise.all([
    sonar.records(account, 'discount', context),
    sonar.records(account, 'debit', context),
    loadShares(sonar, invoice, 'discount', context),
  ]);
  if (debits.length === 0) await sonar.api.requireWorkingLists(context);
  const madeFor = (discount: Wire<'discount'>): string | null =>
    debits.find(({ discount_id }) => discount_id === discount.id)?.invoice_id ??
    readDiscountLabel(discount.description);
  const standing = discounts.filter(({ reversed }) => !reversed);
  return {
    own: standing.filter((discount) => madeFor(discount) === id),
    applied: standing.flatMap(
      (discount) => (madeFor(discount) === null && shares.get(discount.id)?.amount) || [],
    ),
  };
}

function nameTaxes({ taxes }: Wire<'service'>): string {
  return taxes?.map(idOf).sort().join() ?? 'unknown';
}

/** Gives a name that is the same for all charges with the same taxes, and empty for none. */
async function loadTaxesOf(sonar: Instance, context: CallContext): Promise<(charge: Charge) => string> {
  const rows = await sonar.services(context);
  return (charge) => {
    if (sign(sumTax(charge)) === 0) return '';
    const row = rows.find(having('id', charge.service_id));
    return (row && nameTaxes(parse('service', row))) || `service ${charge.service_id}`;
  };
}

async function divideCredit(
  sonar: Instance,
  { invoice, scope, lines, total }: CreditNoteRequest,
  taxesOf: (charge: Charge) => string,
  context: CallContext,
): Promise<Portion[]> {
  const debits = await loadDebits(sonar, invoice.key, context);
  const portionOf = (debit: Wire<'debit'>, gross: Decimal): Portion => {
    const text = invoice.lines.find(({ key }) => key === debit.id)?.description;
    return { debits: [debit], gross, description: text ? plainText(text) : undefined };
  };
  if (scope === 'WHOLE') return debits.map((debit) => portionOf(debit, withTax(debit)));

  const { own } = await loadEarlier(sonar, invoice, context);
  const groups = [...new Set(debits.map(taxesOf))].map((taxes) => {
    const alike = <T extends Charge>(charges: T[]): T[] =>
      charges.filter((charge) => taxesOf(charge) === taxes);
    const left = subtract(sum(alike(debits).map(withTax)), sum(alike(own).map(withTax)));
    return { debits: alike(debits), left: sign(left) > 0 ? left : '0' };
  });
  if (scope === 'AMOUNT') {
    const parts = spread(
      total,
      groups.map(({ left }) => left),
      amountDigits(sonar),
    );
    return groups
      .map((group, n) => ({ debits: group.debits, gross: unwrap(parts[n]) }))
      .filter(({ gross }) => sign(gross) > 0);
  }
  return groups.flatMap((group) => {
    const portions = group.debits.flatMap((debit) =>
      lines.filter(({ line }) => line.key === debit.id).map((line) => portionOf(debit, line.total)),
    );
    const asked = sum(portions.map(({ gross }) => gross));
    // Each earlier part may have been rounded up.
    if (compare(subtract(asked, group.left), '0.02') <= 0) return portions;
    throw invalid(
      `These lines come to ${asked}, and ${group.left} is left to credit of the lines with their taxes.`,
      ['lines'],
    );
  });
}

/** No call takes a discount back, so its amount errs on the low side. */
async function findNet(
  sonar: Instance,
  account: string,
  { debits, gross }: Portion,
  service: Wire<'service'>,
  context: CallContext,
): Promise<Decimal> {
  const largest = unwrap(debits.toSorted((a, b) => compare(b.amount, a.amount))[0]);
  const known = await loadTaxRates(sonar, service, context, account);
  const rates = Array.isArray(known) ? known : undefined;
  const change = rates ? abs(subtract(addTaxes(largest.amount, rates), withTax(largest))) : '0';
  if (known === 'not a percentage' || compare(change, multiply('0.01', String(largest.taxes.length))) > 0) {
    const message = `Service ${service.id} would not give back the tax that was charged: its taxes are flat, or have changed. Credit the invoice in Sonar.`;
    throw new Refusal('NOT_SUPPORTED', message, ['invoice']);
  }
  if (!rates && debits.length === 1 && compare(gross, withTax(largest)) === 0) return largest.amount;
  const highest = (): Decimal[] => largest.taxes.map(({ amount }) => highestRate(largest.amount, amount));
  return fitNet(gross, rates ?? highest(), amountDigits(sonar));
}
