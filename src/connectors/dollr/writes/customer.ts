import { BackendError, Refusal } from '../../../domain/errors.js';
import type { DollrCustomerInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid } from '../../inputs.js';
import type { Sifted } from '../../rows.js';
import { step } from '../../steps.js';
import type { CustomerRequest, CustomerUpdateRequest, Steps, Write } from '../../writes.js';
import type { Api, Fields } from '../api.js';
import { listCounterparties, listParties } from '../reads/customers.js';
import * as wire from '../wire.js';

interface Party {
  fullname: string;
  phone: string;
  email: string | undefined;
  country_code: string | undefined;
}

interface Plan {
  party: Party;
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
    plan: ({ name, email, phone, address, options }) => ({
      party: {
        fullname: name.trim(),
        phone: toPhone(phone),
        email,
        country_code: toCountryCode(options?.countryCode, address?.countryCode),
      },
      relationship: options?.relationshipType ?? 'CUSTOMER',
    }),

    async run({ party, relationship }, steps) {
      const partyId = await createParty(api, party, steps);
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
        const held = await readCounterparty(api, customerKey, steps.calls);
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

/** No call changes a party, so this makes a new one and points the counterparty at it. The old party stays. */
export function customerUpdate(
  api: Api,
): Write<CustomerUpdateRequest, { key: string; party: Party | null; oldPartyId: string | undefined }> {
  return {
    async plan({ customer, name, email, phone, address }, { calls }) {
      const { key } = customer;
      const held = (await readCounterparty(api, key, calls)).party;
      const pick = (asked: string | null | undefined, now: string | null | undefined): string | undefined =>
        (asked === undefined ? now : asked) ?? undefined;
      const party = {
        fullname: name ?? customer.name,
        phone: phone === undefined && held?.phone ? held.phone : toPhone(phone ?? undefined),
        email: pick(email, held?.email),
        country_code: pick(address?.countryCode, held?.country_code),
      };
      const isSame = Object.entries(party).every(
        ([field, value]) => (held?.[field as keyof Party] ?? undefined) === value,
      );
      return { key, party: isSame ? null : party, oldPartyId: held?.id };
    },
    async run({ key, party }, steps) {
      if (!party) return undefined;
      const partyId = await createParty(api, party, steps);
      steps.leftBehind(`Dollr holds the new details as party ${partyId}, which no customer uses.`);
      await linkParty(api, steps, 'link party', { key, partyId });
      steps.leftBehind(null);
      return undefined;
    },
    expect: () => ({}),
    async undo({ key, oldPartyId }, steps) {
      if (oldPartyId === undefined) return false;
      await linkParty(api, steps, 'link old party', { key, partyId: oldPartyId });
      return steps.remember(
        'after undoing',
        async () => (await readCounterparty(api, key, steps.calls)).party?.id === oldPartyId,
      );
    },
  };
}

async function createParty(api: Api, party: Party, steps: Steps): Promise<string> {
  // A party has no field for a marker, so it is told from its namesakes by the ids that were there before.
  const isNamesake = ({ fullname, phone }: wire.WireParty): boolean =>
    fullname === party.fullname && phone === party.phone;
  const before = await steps.remember('namesakes', async () =>
    (await listParties(api, steps.calls)).records.filter(isNamesake).map(({ id }) => id),
  );
  return steps.once('create party', {
    send: () => api.create('/v1/parties/create', party, steps.calls, FIELDS),
    find: async () =>
      findIn(
        await listParties(api, steps.calls),
        'party',
        (row) => isNamesake(row) && !before.includes(row.id),
      ),
  });
}

/** The relationship is sent too, so that nothing depends on what Dollr does with a missing field. */
async function linkParty(
  api: Api,
  steps: Steps,
  name: string,
  { key, partyId }: { key: string; partyId: string },
): Promise<void> {
  const read = (): Promise<wire.WireCounterparty> => readCounterparty(api, key, steps.calls);
  const relationship = await steps.remember('relationship', async () => (await read()).relationship_type);
  const json = { relationship_type: relationship ?? undefined, party_id: Number(partyId) };
  await step(
    steps,
    name,
    () => api.change({ method: 'PUT', path: `/v1/counterparties/update/${key}`, json }, steps.calls),
    async () => (await read()).party?.id === partyId,
  );
}

function readCounterparty(api: Api, key: string, context: CallContext): Promise<wire.WireCounterparty> {
  return api.get(wire.counterparty, { path: `/v1/counterparties/retrieve/${key}` }, context);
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

function toCountryCode(code: string | null | undefined, neutral: string | undefined): string | undefined {
  if (code === null || code === undefined) return neutral;
  if (neutral !== undefined && neutral !== code.toUpperCase())
    throw invalid("This differs from the address's country. Give one of the two.", ['dollr', 'countryCode']);
  if (/^[a-z]{2}$/i.test(code)) return code.toUpperCase();
  throw invalid('A country code has two letters, such as RW.', ['dollr', 'countryCode']);
}
