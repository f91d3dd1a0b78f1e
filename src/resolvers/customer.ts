import type { CustomerPart, CustomerParts } from '../domain/customer.js';
import { countryCode } from '../domain/country.js';
import { encodeId } from '../domain/ids.js';
import type { Resolvers } from '../generated/resolvers.js';
import type { RequestContext } from './context.js';
import { CUSTOMER_FIELDS } from './fields.js';
import { invoicePage } from './lists.js';
import { own, type CustomerNode } from './nodes.js';

type Fields = typeof CUSTOMER_FIELDS;
type FieldWithPart = {
  [F in keyof Fields]: Fields[F] extends readonly [CustomerPart] ? F : never;
}[keyof Fields];

function using<F extends FieldWithPart, T>(
  field: F,
  read: (
    value: CustomerParts[Fields[F][0]],
    customer: CustomerNode,
    context: RequestContext,
  ) => T | Promise<T>,
): (customer: CustomerNode, args: unknown, context: RequestContext) => T | Promise<T> {
  const [part] = CUSTOMER_FIELDS[field];
  return (customer, _, context) => {
    const answer = (): T | Promise<T> =>
      read(customer[part] as CustomerParts[Fields[F][0]], customer, context);
    if (customer[part] !== undefined) return answer();
    const { customers } = context.loaders(customer.source);
    return customers.fill(customer, [part]).then(answer);
  };
}

function numberOf(name: 'taxId' | 'registrationId'): ReturnType<typeof using<typeof name, string | null>> {
  return using(name, async (contact, customer, context) => {
    if (contact[name] !== undefined) return contact[name];
    return (await context.loaders(customer.source).customerNumbers(customer))?.[name] ?? null;
  });
}

function customerIdOf({ source, key }: CustomerNode): string {
  return encodeId({ type: 'Customer', backend: source.id, key });
}

export const customerResolvers: Resolvers = {
  Address: {
    countryCode: ({ country = null, countryCode: given }) => countryCode({ country, countryCode: given }),
  },
  Customer: {
    id: customerIdOf,
    backend: ({ source }) => source,
    email: using('email', ({ email }) => email),
    phone: using('phone', ({ phone }) => phone),
    taxId: numberOf('taxId'),
    registrationId: numberOf('registrationId'),
    address: using('address', (address) => address),
    availableDiscounts: using('availableDiscounts', (credits, customer) => own(credits, customer)),
    availableDeposits: using('availableDeposits', (credits, customer) => own(credits, customer)),
    invoices(customer, args, context, info) {
      const id = customerIdOf(customer);
      const customers = (args.filter?.customers?.includes(id) ?? true) ? [id] : [];
      return invoicePage({ ...args, filter: { ...args.filter, customers } }, context, info);
    },
  },
};
