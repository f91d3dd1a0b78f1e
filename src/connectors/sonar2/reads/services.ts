import type { PaymentMethod, Product } from '../../../domain/catalog.js';
import { compare, sum, type Decimal } from '../../../domain/decimal.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Catalog } from '../../catalog.js';
import { listRates, toMoney } from '../mappers/books.js';
import { parse, type Wire } from '../wire.js';
import type { Instance } from './instance.js';

export type ServiceSetting = 'serviceIds' | 'creditServiceIds' | 'writeOffServiceId';

const PAYMENT_METHODS: PaymentMethod[] = [
  { key: 'WIRE', name: 'Wire transfer', kind: 'BANK_TRANSFER' },
  { key: 'CHECK', name: 'Check', kind: 'CHEQUE' },
  { key: 'CASH', name: 'Cash', kind: 'CASH' },
  { key: 'OTHER', name: 'Other', kind: 'OTHER' },
  { key: 'PAYPAL', name: 'PayPal', kind: 'OTHER' },
];

export async function findService(
  sonar: Instance,
  id: string,
  context: CallContext,
): Promise<Wire<'service'> | undefined> {
  return (await sonar.list('services', 'service', context)).find((service) => service.id === id);
}

/** Why a service cannot serve as the setting needs. Any other kind would bill the wrong way, or every month. */
export function findServiceFault(
  service: Wire<'service'> | undefined,
  use: ServiceSetting,
): string | undefined {
  if (!service) return 'does not exist';
  const { enabled, application, type, service_taxes } = service;
  if (!enabled) return 'is not enabled';
  if (use === 'serviceIds') {
    const fits = application === 'DEBIT' && (type === 'ADJUSTMENT' || type === 'ONETIME');
    return fits ? undefined : 'is neither a debit adjustment nor a one-time charge';
  }
  if (application !== 'CREDIT' || type !== 'ADJUSTMENT') return 'is no credit adjustment';
  return use === 'writeOffServiceId' && service_taxes.length > 0 ? 'has a tax' : undefined;
}

/** Gives the percentages that Sonar adds for a service on this account: see {@link listRates}. */
export async function loadAccountRates(
  { api }: Instance,
  account: string,
  context: CallContext,
): Promise<(service: Wire<'service'>) => Decimal[] | null> {
  const taxes = parse("account's taxes", await api.one('accountTaxes', account, context));
  return (service) =>
    taxes.account_billing_parameter?.tax_exempt ? [] : listRates(service, taxes.tax_overrides);
}

export function createCatalog(sonar: Instance): Catalog {
  /** Only one-time services: a recurring one would be billed again every month. */
  async function listProducts(context: CallContext): Promise<Product[]> {
    const [currency, services] = await Promise.all([
      sonar.currency(context),
      sonar.list('services', 'service', context),
    ]);
    return services
      .filter((service) => service.type === 'ONETIME' && !findServiceFault(service, 'serviceIds'))
      .map((service) => {
        const rates = listRates(service);
        const unitPrice = service.amount === null ? null : toMoney(service.amount, { currency });
        return { key: service.id, code: null, name: service.name, unitPrice, taxRate: rates && sum(rates) };
      });
  }

  return {
    products: {
      list: async (_query, context) => ({ products: await listProducts(context), more: false }),
      get: async (key, context) =>
        (await listProducts(context)).find((product) => product.key === key) ?? null,
    },
    // A line can have only the rates that have a service.
    async taxRates(context) {
      const services = await sonar.list('services', 'service', context);
      const rates = services
        .filter(
          (service) =>
            sonar.settings.serviceIds.includes(service.id) && !findServiceFault(service, 'serviceIds'),
        )
        .map((service) => listRates(service))
        .flatMap((each) => (each ? sum(each) : []));
      return [...new Set(rates)].sort(compare).map((rate) => ({ name: `${rate} %`, rate }));
    },
    paymentMethods: () => Promise.resolve(PAYMENT_METHODS),
  };
}
