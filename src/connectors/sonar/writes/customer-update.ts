import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { comparableText } from '../../expectation.js';
import { toPhoneDigits } from '../../phone.js';
import { idOf, isRow, type Row } from '../../rows.js';
import type { CustomerUpdateRequest, Write } from '../../writes.js';
import { toAddress } from '../mappers/customer.js';
import { accountPath } from '../mappers/keys.js';
import { findAddress, findPrimaryContact, PHONE_TYPES } from '../reads/customers.js';
import type { Instance } from '../reads/instance.js';
import { parse } from '../wire.js';
import { expectRegion, locateAddress, toAddressBody, type SonarAddress } from './address.js';
import { sendOnce } from './steps.js';

interface Plan {
  account: string;
  name: string | undefined;
  contact: { id: string; fields: Row; phone: string | null | undefined } | undefined;
  address: { id: string; fields: SonarAddress } | undefined;
}

/** The account, its primary contact and its address are three records, with a call each. */
export function customerUpdate(sonar: Instance): Write<CustomerUpdateRequest, Plan> {
  return {
    plan: async (request, { calls }) => ({
      account: request.customer.key,
      name: request.name,
      contact: await planContact(sonar, request, calls),
      address: await planAddress(sonar, request, calls),
    }),

    expect: (request, { contact }) => ({
      values: {
        ...expectRegion(request.address),
        ...(contact?.phone !== undefined && { phone: contact.phone }),
      },
    }),

    async run({ account, name, contact, address }, steps) {
      const changed: string[] = [];
      async function patch(
        what: string,
        below: string,
        json: Row,
        hasLanded: () => Promise<boolean>,
      ): Promise<void> {
        await sendOnce(
          sonar,
          steps,
          what,
          { method: 'PATCH', path: accountPath(account, below), json },
          hasLanded,
        );
        steps.leftBehind(`The customer's ${[...changed, what].join(' and ')} changed.`);
        changed.push(what);
      }

      if (address) {
        await patch('address', `/addresses/${address.id}`, toAddressBody(address.fields), async () =>
          holds(await findAddress(sonar, account, steps.calls), address.fields, [
            'line1',
            'line2',
            'city',
            'zip',
            'country',
          ]),
        );
      }
      if (contact) {
        await patch('contact', `/contacts/${contact.id}`, contact.fields, async () => {
          const row = await findPrimaryContact(sonar, account, steps.calls);
          const phones = PHONE_TYPES.map(
            (type) => row && parse('contact', row).phone_numbers?.[type]?.number,
          );
          const hasPhone = contact.phone === undefined || (phones.find(Boolean) ?? null) === contact.phone;
          return hasPhone && holds(row, contact.fields, ['email_address']);
        });
      }
      if (name !== undefined) {
        await patch('name', '', { name }, async () =>
          holds(await sonar.api.get(accountPath(account), steps.calls), { name }, ['name']),
        );
      }
      steps.leftBehind(null);
      return { customerKey: account };
    },
  };
}

function holds(row: Row | undefined, fields: Row, names: readonly string[]): boolean {
  const text = (value: unknown): string | null => (typeof value === 'string' ? comparableText(value) : null);
  return (
    row !== undefined &&
    names.every((name) => fields[name] === undefined || text(row[name]) === text(fields[name]))
  );
}

function requireId(row: Row | undefined, what: string, field: string): string {
  const id = idOf(row?.id);
  if (id !== undefined) return id;
  throw new Refusal(
    'NOT_SUPPORTED',
    `Sonar lists no ${what} with an id for this account. Change it in Sonar.`,
    [field],
  );
}

async function planContact(
  sonar: Instance,
  { customer, email, phone }: CustomerUpdateRequest,
  context: CallContext,
): Promise<Plan['contact']> {
  if (email === undefined && phone === undefined) return undefined;
  const row = await findPrimaryContact(sonar, customer.key, context);
  const id = requireId(row, 'primary contact', email === undefined ? 'phone' : 'email');
  if (phone === undefined) return { id, fields: { email_address: email }, phone };

  // The other numbers go too, since Sonar may put the map in the old one's place.
  const held = isRow(row?.phone_numbers) ? row.phone_numbers : {};
  const [shown = 'work', next] = PHONE_TYPES.filter(
    (type) => parse('contact', row).phone_numbers?.[type]?.number,
  );
  if (phone === null && next !== undefined)
    throw new Refusal('INVALID_STATE', `The contact has a ${next} number too. Remove its numbers in Sonar.`, [
      'phone',
    ]);
  const digits = phone === null ? undefined : toPhoneDigits(phone, ['phone']);
  const own = digits && { number: digits.number, extension: digits.extension && Number(digits.extension) };
  return {
    id,
    fields: { email_address: email, phone_numbers: { ...held, [shown]: own } },
    phone: digits?.number ?? null,
  };
}

async function planAddress(
  sonar: Instance,
  { customer, address }: CustomerUpdateRequest,
  context: CallContext,
): Promise<Plan['address']> {
  const given = Object.entries(address ?? {}).filter(([, value]) => value !== undefined);
  if (given.length === 0) return undefined;
  const row = await findAddress(sonar, customer.key, context);
  const id = requireId(row, 'address', 'address');
  const { country, ...held } = toAddress(parse('address', row));
  const whole = { ...held, countryCode: country, ...Object.fromEntries(given) };
  return { id, fields: await locateAddress(sonar, whole, context) };
}
