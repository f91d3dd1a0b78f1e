import type { DollrCustomerInput } from '../../../generated/schema.js';
import { invalid } from '../../inputs.js';
import type { CustomerRequest, Write } from '../../writes.js';
import type { Api, Fields } from '../api.js';
import { listCounterparties, listParties } from '../reads/customers.js';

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
      const namesakes = async (): Promise<string[]> =>
        (await listParties(api, steps.calls)).records
          .filter(({ fullname, phone }) => fullname === party.fullname && phone === party.phone)
          .map(({ id }) => id);
      const before = await steps.remember('namesakes', namesakes);
      const partyId = await steps.once('create party', {
        send: () => api.create('/v1/parties/create', party, steps.calls, FIELDS),
        find: async () => (await namesakes()).find((id) => !before.includes(id)),
      });
      steps.leftBehind(
        `Dollr holds party ${partyId} with no counterparty. It is a contact only, and cannot be invoiced.`,
      );
      const counterparty = { relationship_type: relationship, party_id: Number(partyId) };
      const customerKey = await steps.once('create counterparty', {
        send: () => api.create('/v1/counterparties/create', counterparty, steps.calls, FIELDS),
        find: async () =>
          (await listCounterparties(api, steps.calls)).records.find(
            (row) => row.party?.id === partyId && row.relationship_type === relationship,
          )?.id,
      });
      steps.leftBehind(null);
      return { customerKey };
    },
  };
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
