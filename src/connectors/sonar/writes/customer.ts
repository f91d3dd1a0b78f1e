import { address as addressSchema } from '../settings.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid, numericId } from '../../inputs.js';
import { toPhoneDigits, type PhoneDigits } from '../../phone.js';
import type { Row } from '../../rows.js';
import type { CustomerRequest, Write } from '../../writes.js';
import { loadAccountRows, readContact } from '../reads/customers.js';
import type { Instance } from '../reads/instance.js';
import { badReply, parse } from '../wire.js';
import { expectRegion, locateAddress, toAddressBody, type SonarAddress } from './address.js';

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
  phone?: PhoneDigits | undefined;
  address: SonarAddress;
  fields: Row;
}

export function customerCreate(sonar: Instance): Write<CustomerRequest<Options>, Plan> {
  async function findSameName(name: string, context: CallContext): Promise<string[]> {
    const rows = (await loadAccountRows(sonar, context)).filter((row) => row.name === name);
    return rows.map((row) => parse('account', row).id);
  }

  return {
    async plan({ name, email, phone: written, address, options }, { calls }) {
      const hasAddress = Object.values(address ?? {}).some(Boolean);
      if (hasAddress && options?.address)
        throw invalid('Give address or sonar.address, not both.', ['sonar', 'address']);
      const phone = written ? toPhoneDigits(written, ['phone']) : undefined;
      const choice = (key: 'accountTypeId' | 'accountStatusId'): number =>
        numericId(options?.[key] ?? sonar.settings[key] ?? missing(key, key), ['sonar', key]);
      return {
        name: name.trim(),
        email: email ?? null,
        phone,
        address: hasAddress
          ? await locateAddress(sonar, address ?? {}, calls)
          : toAddress(
              options?.address ?? sonar.settings.defaultAddress ?? missing('address', 'defaultAddress'),
            ),
        fields: {
          account_type_id: choice('accountTypeId'),
          account_status_id: choice('accountStatusId'),
          contact_name: options?.contactName ?? name,
          role: options?.contactRole ?? 'Billing',
          email_address: email,
          phone_numbers: phone && {
            work: { number: phone.number, extension: phone.extension && Number(phone.extension) },
          },
          email_message_categories: (options?.emailCategoryIds ?? []).map((id, index) =>
            numericId(id, ['sonar', 'emailCategoryIds', index]),
          ),
        },
      };
    },

    expect: ({ address }, { phone }) => ({
      values: { ...expectRegion(address), phone: phone?.number ?? null },
    }),

    async run({ name, email, address, fields }, steps) {
      // An account has no field to hide a mark in, so it is known by being new and having this name and e-mail address.
      const earlier = await steps.remember('namesakes', () => findSameName(name, steps.calls));
      const json = { ...fields, ...toAddressBody(address), name };
      const customerKey = await steps.once('account', {
        send: async () =>
          parse('account', await sonar.api.write({ method: 'POST', path: '/accounts', json }, steps.calls))
            .id,
        async find() {
          const isNew = (row: Row): boolean => row.name === name && !earlier.includes(String(row.id));
          if (!(await sonar.api.find('/accounts', isNew, steps.calls))) return undefined;
          const matches: string[] = [];
          for (const id of (await findSameName(name, steps.calls)).filter((id) => !earlier.includes(id))) {
            const contact = await readContact(sonar, id, steps.calls);
            if (contact.email?.toLowerCase() === email?.toLowerCase()) matches.push(id);
          }
          if (matches.length > 1)
            throw badReply(
              `Accounts ${matches.join(' and ')} are all new, with this name and e-mail address.`,
            );
          return matches[0];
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
