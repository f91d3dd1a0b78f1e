import { Refusal } from '../../../domain/errors.js';
import { isCurrencyCode } from '../../../domain/money.js';
import type { SimproCustomerInput } from '../../../generated/schema.js';
import { unwrap } from '../../batch.js';
import { invalid } from '../../inputs.js';
import type { CustomerRequest, Write } from '../../writes.js';
import { idOfKey, type SimproApi } from '../api.js';
import { markedNotes } from '../mappers/marker.js';
import * as wire from '../wire.js';
import { createOnce, deleteOnce, type Body } from './steps.js';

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
          wire.parse(wire.markedCustomer, row, 'customer').Profile.Notes?.includes(steps.marker) === true,
      });
      if (currency !== undefined) {
        steps.leftBehind(`Simpro customer ${id} is made.`);
        const held = await steps.remember('currency', async () => {
          const row = await api.get(path + id, steps.calls, { columns: 'ID,Profile' });
          return wire.parse(wire.customerProfile, row, 'customer').Profile?.Currency ?? null;
        });
        if (held !== currency)
          throw new Refusal(
            'VERIFICATION_FAILED',
            `Simpro bills the new customer in ${held ?? "the company's currency"}, not ${currency}. Correct that in Simpro.`,
          );
        steps.leftBehind(null);
      }
      return { customerKey: api.keyOf(id) };
    },
    expect: () => ({}),
    async undo({ path }, steps, { customerKey }) {
      await deleteOnce(api, steps, 'delete customer', path + idOfKey(unwrap(customerKey)));
      return true;
    },
  };
}
