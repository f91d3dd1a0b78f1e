import { isCurrencyCode } from '../../../domain/money.js';
import type { SimproCustomerInput } from '../../../generated/schema.js';
import { invalid } from '../../inputs.js';
import type { CustomerRequest, Write } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { markedNotes } from '../mappers/marker.js';
import * as wire from '../wire.js';
import { createOnce, type Body } from './steps.js';

interface Plan {
  path: string;
  body: Body;
  currency: string | undefined;
}

export function customerCreate(api: SimproApi): Write<CustomerRequest<SimproCustomerInput>, Plan> {
  return {
    plan({ name, email, phone, options = {} }) {
      const currency = options.currency?.toUpperCase();
      if (currency !== undefined && !isCurrencyCode(currency))
        throw invalid('This must be an ISO 4217 code, such as AUD.', ['simpro', 'currency']);
      const contact = { Email: email, Phone: phone };
      if (!options.individual)
        return { path: '/customers/companies/', body: { CompanyName: name, ...contact }, currency };
      const words = name.trim().split(/\s+/);
      if (words.length < 2)
        throw invalid('Simpro needs both a given and a family name for an individual.', ['name']);
      return {
        path: '/customers/individuals/',
        body: { GivenName: words.slice(0, -1).join(' '), FamilyName: words.at(-1), ...contact },
        currency,
      };
    },
    async run({ path, body, currency }, steps) {
      const id = await createOnce(api, steps, 'customer', {
        path,
        body: { ...body, Profile: { Notes: markedNotes('', steps.marker), Currency: currency } },
        search: { path: '/customers/', columns: ['ID', 'Profile'] },
        isIt: (row) =>
          wire.parse(wire.customerProfile, row, 'customer').Profile?.Notes?.includes(steps.marker) === true,
      });
      return { customerKey: api.keyOf(id) };
    },
  };
}
