import { BackendError, Refusal } from '../../../domain/errors.js';
import type { DollrCustomerInput } from '../../../generated/schema.js';
import { invalid } from '../../inputs.js';
import type { Sifted } from '../../rows.js';
import type { CustomerRequest, Write } from '../../writes.js';
import type { Api, Fields } from '../api.js';
import { listCounterparties, listParties } from '../reads/customers.js';
import * as wire from '../wire.js';

interface Plan {
  party: { fullname: string; phone: string; email: string | undefined; country_code: string | undefined };
  relationship: string;
}

const FIELDS: Fields = {
  fullname: ['name'],
  phone: ['phone'],
  email: ['email'],
  country_code: ['dollr', 'countryCode'],
  relationship_type: ['dollr', 'relationshipType'],
};

/** Makes the party, which is the contact, and then the counterparty that invoices name. */
export function customerCreate(api: Api): Write<CustomerRequest<DollrCustomerInput>, Plan> {
  return {
    plan: ({ name, email, phone, options }) => ({
      party: {
        fullname: name.trim(),
        phone: toPhone(phone),
        email,
        country_code: toCountryCode(options?.countryCode),
      },
      relationship: options?.relationshipType ?? 'CUSTOMER',
    }),

    async run({ party, relationship }, steps) {
      // A party has no field for a marker, so it is told from its namesakes by the ids that were there before.
      const isNamesake = ({ fullname, phone }: wire.WireParty): boolean =>
        fullname === party.fullname && phone === party.phone;
      const before = await steps.remember('namesakes', async () =>
        (await listParties(api, steps.calls)).records.filter(isNamesake).map(({ id }) => id),
      );
      const partyId = await steps.once('create party', {
        send: () => api.create('/v1/parties/create', party, steps.calls, FIELDS),
        find: async () =>
          findIn(
            await listParties(api, steps.calls),
            'party',
            (row) => isNamesake(row) && !before.includes(row.id),
          ),
      });
      steps.leftBehind(
        `Dollr holds party ${partyId} with no counterparty. It is a contact only, and cannot be invoiced.`,
      );
      const counterparty = { relationship_type: relationship, party_id: Number(partyId) };
      const customerKey = await steps.once('create counterparty', {
        send: () => api.create('/v1/counterparties/create', counterparty, steps.calls, FIELDS),
        find: async () =>
          findIn(
            await listCounterparties(api, steps.calls),
            'counterparty',
            (row) => row.party?.id === partyId && row.relationship_type === relationship,
          ),
      });
      steps.leftBehind(`Dollr holds the customer as counterparty ${customerKey}.`);
      // The core compares the name, e-mail address and phone number.
      const wrong = await steps.remember('own fields', async () => {
        const held = await api.get(
          wire.counterparty,
          { path: `/v1/counterparties/retrieve/${customerKey}` },
          steps.calls,
        );
        const country = held.party?.country_code ?? undefined;
        if ((party.country_code ?? country) !== country) return `the country is ${country ?? 'empty'}`;
        return held.relationship_type === relationship
          ? null
          : `the relationship is ${held.relationship_type ?? 'empty'}`;
      });
      if (wrong)
        throw new Refusal('VERIFICATION_FAILED', `Dollr took the customer, but not as asked: ${wrong}.`);
      steps.leftBehind(null);
      return { customerKey };
    },

    expect: () => ({}),
  };
}

/** Undefined only where a list of readable rows lacks the record. An empty list has no count to confirm it. */
function findIn<T extends { id: string }>(
  { records, problems }: Sifted<T>,
  noun: string,
  isIt: (row: T) => boolean,
): string | undefined {
  const found = records.find(isIt)?.id;
  if (found !== undefined || (records.length > 0 && problems.length === 0)) return found;
  throw new BackendError(
    'BACKEND_BAD_REPLY',
    problems[0] ?? `Dollr's ${noun} list is empty, and has no count that would confirm it.`,
  );
}

/** E.164 digits with no `+`. No country code starts with 0, so a local number is refused and not guessed at. */
function toPhone(phone: string | undefined): string {
  // In "+44 (0)20 …" the 0 is not part of the international number.
  const digits = phone?.replace(/^\s*\+|\(0\)|[\s().-]/g, '') ?? '';
  if (/^[1-9]\d{7,14}$/.test(digits)) return digits;
  throw invalid(
    'Dollr needs a phone number of 8 to 15 digits that starts with its country code, such as +250 78 000 0000.',
    ['phone'],
  );
}

function toCountryCode(code: string | null | undefined): string | undefined {
  if (code === null || code === undefined) return undefined;
  if (/^[a-z]{2}$/i.test(code)) return code.toUpperCase();
  throw invalid('A country code has two letters, such as RW.', ['dollr', 'countryCode']);
}
