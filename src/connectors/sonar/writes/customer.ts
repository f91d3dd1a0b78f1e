import type { z } from 'zod';
import { address as addressSchema } from '../settings.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { invalid, numericId } from '../../inputs.js';
import type { Row } from '../../rows.js';
import type { CustomerRequest, Write } from '../../writes.js';
import { loadAccountRows, readContact } from '../reads/customers.js';
import type { Instance } from '../reads/instance.js';
import { parse } from '../wire.js';

interface Options {
  address?: Row | null;
  accountTypeId?: string | null;
  accountStatusId?: string | null;
  contactName?: string | null;
  contactRole?: string | null;
  emailCategoryIds?: string[] | null;
}

interface Plan {
  name: string;
  email: string | null;
  address: z.output<typeof addressSchema>;
  fields: Row;
}

export function customerCreate(sonar: Instance): Write<CustomerRequest<Options>, Plan> {
  async function findSameName(name: string, context: CallContext): Promise<string[]> {
    const rows = (await loadAccountRows(sonar, context)).filter((row) => row.name === name);
    return rows.map((row) => parse('account', row).id);
  }

  return {
    plan({ name, email, phone, options }) {
      const choice = (key: 'accountTypeId' | 'accountStatusId'): number =>
        numericId(options?.[key] ?? sonar.settings[key] ?? missing(key, key), ['sonar', key]);
      return {
        name: name.trim(),
        email: email ?? null,
        address: toAddress(
          options?.address ?? sonar.settings.defaultAddress ?? missing('address', 'defaultAddress'),
        ),
        fields: {
          account_type_id: choice('accountTypeId'),
          account_status_id: choice('accountStatusId'),
          contact_name: options?.contactName ?? name,
          role: options?.contactRole ?? 'Billing',
          email_address: email,
          phone_numbers: phone === undefined ? undefined : { work: { number: phone, extension: null } },
          email_message_categories: (options?.emailCategoryIds ?? []).map((id, index) =>
            numericId(id, ['sonar', 'emailCategoryIds', index]),
          ),
        },
      };
    },

    async run({ name, email, address, fields }, steps) {
      // An account has no field to hide a mark in, so it is known by being new and having this name and e-mail address.
      const earlier = await steps.remember('namesakes', () => findSameName(name, steps.calls));
      const json = {
        ...fields,
        ...address,
        name,
        line2: address.line2 ?? undefined,
        county: address.county ?? '',
        latitude: exactNumber(address.latitude),
        longitude: exactNumber(address.longitude),
      };
      const customerKey = await steps.once('account', {
        send: async () =>
          parse('account', await sonar.api.write({ method: 'POST', path: '/accounts', json }, steps.calls))
            .id,
        async find() {
          const matches: string[] = [];
          for (const id of (await findSameName(name, steps.calls)).filter((id) => !earlier.includes(id))) {
            const contact = await readContact(sonar, id, steps.calls);
            if (contact.email?.toLowerCase() === email?.toLowerCase()) matches.push(id);
          }
          return matches.length === 1 ? matches[0] : undefined;
        },
      });
      return { customerKey };
    },
  };
}

function missing(field: string, setting: string): never {
  const message = `A Sonar account needs sonar.${field}, unless the backend's ${setting} is set.`;
  throw invalid(message, ['sonar', field]);
}

function toAddress(given: unknown): Plan['address'] {
  const result = addressSchema.safeParse(given);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const name = String(issue?.path[0]);
  throw invalid(`The address's ${name} ${issue?.message ?? 'is wrong'}.`, ['sonar', 'address', name]);
}
