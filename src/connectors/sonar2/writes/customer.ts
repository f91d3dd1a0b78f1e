import { Refusal } from '../../../domain/errors.js';
import { comparableText, type Expectation } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import { createMark, hasMark } from '../../labels.js';
import type { Row } from '../../rows.js';
import type { CustomerRequest, CustomerUpdateRequest, Write } from '../../writes.js';
import type { MutationName } from '../documents.js';
import { billingAddress, firstPhone, primaryContact, toPhone, toRegion } from '../mappers/customer.js';
import { findCompany, loadAccount, loadCallingCodes } from '../reads/customers.js';
import type { Instance } from '../reads/instance.js';
import type { Wire } from '../wire.js';
import { planAddress, planPhone, type NewAddress, type NewPhone } from './contact.js';
import { sendOnce } from './steps.js';

type Options = Partial<Record<'accountTypeId' | 'accountStatusId' | 'companyId', string | null>>;
type Values = NonNullable<Expectation['values']>;

/** How the phone number and the region read back, which is not always how they were given. */
async function listReadBack(phone: NewPhone | undefined, address: NewAddress | undefined): Promise<Values> {
  return {
    ...(phone && { phone: toPhone(phone, await loadCallingCodes()).replace(/\D/g, '') }),
    ...(address && { 'address.region': toRegion(address.subdivision) }),
  };
}

function withoutNulls(input: object): Row {
  return Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null));
}

/** In an update, Sonar clears a field by a flag of its own. */
function withUnset(input: object): Row {
  return Object.fromEntries(
    Object.entries(input).map(([name, value]) => (value === null ? [`unset_${name}`, true] : [name, value])),
  );
}

export function customerCreate(
  sonar: Instance,
): Write<CustomerRequest<Options>, { name: string; input: Row; values: Values }> {
  return {
    async plan({ name, email, phone: number, address: place, options }, { calls }) {
      const need = (setting: keyof Options, fallback?: string): string => {
        const id = options?.[setting] ?? sonar.settings[setting] ?? fallback;
        if (id === undefined)
          throw invalid(`Give sonar2.${setting}, or set the backend's ${setting}.`, ['sonar2', setting]);
        if (!/^\d{1,15}$/.test(id)) throw invalid("This must be one of Sonar's ids.", ['sonar2', setting]);
        return id;
      };
      const address = place && (await planAddress(sonar, place, calls));
      const phone = number ? await planPhone(sonar, number, address?.country, calls) : undefined;
      const input = {
        name,
        account_type_id: need('accountTypeId'),
        account_status_id: need('accountStatusId'),
        company_id: need('companyId', (await findCompany(sonar, calls))?.id),
        primary_contact: {
          name,
          email_address: email || undefined,
          phone_numbers: phone && [withoutNulls(phone)],
        },
        mailing_address: address && withoutNulls(address),
      };
      return { name, input, values: await listReadBack(phone, address) };
    },
    expect: (_, { values }) => ({ values }),
    async run({ name, input }, steps) {
      const mark = createMark(steps.marker);
      const note = { message: `Made through invoice-gateway ${mark}`, priority: 'NORMAL' };
      const customerKey = await steps.once('account', {
        send: () => sonar.api.create('createAccount', { input: { ...input, note } }, steps.calls),
        async find() {
          const accounts = await sonar.list('accountNotes', 'account with notes', steps.calls, { name });
          return accounts.find(({ notes }) => notes.entities.some(({ message }) => hasMark(message, mark)))
            ?.id;
        },
      });
      return { customerKey };
    },
  };
}

/** The records that make up a customer, each of which Sonar changes by a mutation of its own. */
const RECORDS = {
  account: (account) => account,
  contact: primaryContact,
  phone: firstPhone,
  address: ({ addresses }) =>
    addresses.filter(({ type }) => type === 'MAILING').find((it) => it === billingAddress(addresses)),
} satisfies Record<string, (account: Wire<'account'>) => Row | undefined>;

interface Change {
  mutation: MutationName;
  variables: Row;
  record: keyof typeof RECORDS;
  /** What the record holds afterwards. Null where it is deleted. */
  holds: Record<string, string | null> | null;
}

export function customerUpdate(
  sonar: Instance,
): Write<CustomerUpdateRequest, { key: string; changes: Change[]; values: Values }> {
  return {
    async plan({ customer, name, email, phone: number, address: place }, { calls }) {
      const { key } = customer;
      const account = await loadAccount(sonar, key, calls);
      const [contact, oldPhone, oldAddress] = [
        primaryContact(account),
        firstPhone(account),
        RECORDS.address(account),
      ];
      if (!contact && (email || number))
        throw new Refusal('INVALID_STATE', 'The account has no primary contact. Add one in Sonar.', [
          email ? 'email' : 'phone',
        ]);
      const changes: Change[] = [];
      const update = (
        mutation: MutationName,
        record: Change['record'],
        id: string,
        holds: NonNullable<Change['holds']>,
      ): number => changes.push({ mutation, record, holds, variables: { id, input: withUnset(holds) } });

      if (name !== undefined) update('updateAccount', 'account', key, { name });
      if (contact && email !== undefined)
        update('updateContact', 'contact', contact.id, { email_address: email || null });

      const given = Object.fromEntries(
        Object.entries(place ?? {}).filter(([, value]) => value !== undefined),
      );
      const current = { ...customer.address, countryCode: customer.address?.country };
      const address = place && (await planAddress(sonar, { ...current, ...given }, calls));
      if (address && oldAddress) update('updateAddress', 'address', oldAddress.id, address);
      else if (address) {
        const input = { account_id: key, ...withoutNulls(address) };
        changes.push({ mutation: 'createAddress', record: 'address', holds: address, variables: { input } });
      }

      const phone = number
        ? await planPhone(sonar, number, address?.country ?? current.countryCode, calls)
        : undefined;
      if (phone) {
        const { phone_number_type_id: _, ...holds } = phone;
        const input = { contact_id: contact?.id, ...withoutNulls(phone) };
        if (oldPhone) update('updatePhone', 'phone', oldPhone.id, holds);
        else changes.push({ mutation: 'createPhone', record: 'phone', holds, variables: { input } });
      } else if (number !== undefined && oldPhone) {
        if (contact?.phone_numbers.length !== 1)
          throw new Refusal('INVALID_STATE', 'The contact has several phone numbers. Remove them in Sonar.', [
            'phone',
          ]);
        changes.push({
          mutation: 'deletePhone',
          record: 'phone',
          holds: null,
          variables: { id: oldPhone.id },
        });
      }
      return { key, changes, values: await listReadBack(phone, address) };
    },
    expect: (_, { values }) => ({ values }),
    async run({ key, changes }, steps) {
      for (const { mutation, variables, record, holds } of changes) {
        await sendOnce(sonar, steps, mutation, variables, async () => {
          const now = RECORDS[record](await loadAccount(sonar, key, steps.calls)) as
            Record<string, string | null> | undefined;
          if (!holds || !now) return !holds && !now;
          return Object.entries(holds).every(
            ([field, value]) => comparableText(now[field] ?? null) === comparableText(value),
          );
        });
      }
      return { customerKey: key };
    },
  };
}
