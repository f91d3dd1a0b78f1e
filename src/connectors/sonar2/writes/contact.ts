import type { CallContext } from '../../../upstream/call-context.js';
import { requiredParts } from '../../address.js';
import { invalid } from '../../inputs.js';
import type { AddressRequest } from '../../writes.js';
import type { Instance } from '../reads/instance.js';
import type { Wire } from '../wire.js';

export type NewPhone = Omit<Wire<'phone'>, 'id'> & { phone_number_type_id: string };
export type NewAddress = Omit<Wire<'address'>, 'id' | 'type'>;

/** Sonar holds a number without its calling code, beside its country. One with no `+` is taken as local. */
export async function planPhone(
  sonar: Instance,
  phone: string,
  country: string | null | undefined,
  context: CallContext,
): Promise<NewPhone> {
  const { parsePhoneNumberFromString, isSupportedCountry } = await import('libphonenumber-js');
  const home = country ?? (await sonar.system(context)).country;
  const parsed = parsePhoneNumberFromString(phone, {
    extract: false,
    ...(isSupportedCountry(home) && { defaultCountry: home }),
  });
  const countries = parsed?.getPossibleCountries() ?? [];
  const own = parsed?.country ?? countries.find((each) => each === home) ?? countries[0];
  if (!parsed || !own)
    throw invalid('Sonar needs a phone number with its country. Give one such as +1 202 555 0100.', [
      'phone',
    ]);
  const typeId =
    sonar.settings.phoneNumberTypeId ??
    (await sonar.cachedList('phoneNumberTypes', 'choice', context))[0]?.id;
  if (typeId === undefined) throw invalid('Sonar has no phone number type. Make one there.', ['phone']);
  return {
    number: parsed.nationalNumber,
    extension: parsed.ext ?? null,
    country: own,
    phone_number_type_id: typeId,
  };
}

export async function planAddress(
  sonar: Instance,
  given: AddressRequest,
  context: CallContext,
): Promise<NewAddress> {
  const need = requiredParts('Sonar', given);
  const [line1 = '', ...more] = need('street').split(/\s*\n\s*/);
  const address = {
    line1,
    line2: more.join(' ') || null,
    city: need('city'),
    zip: need('postalCode'),
    country: need('countryCode'),
  };
  return {
    ...address,
    subdivision: given.region ? await findSubdivision(sonar, address.country, given.region, context) : null,
  };
}

/** Sonar's schema lists the regions, each with its ISO 3166-2 code and its name. */
async function findSubdivision(
  sonar: Instance,
  country: string,
  region: string,
  context: CallContext,
): Promise<string> {
  const { enumValues } = await sonar.subdivisions(context);
  const same = new Intl.Collator('en', { sensitivity: 'base' });
  const found = enumValues.find(
    ({ name, description }) =>
      name.startsWith(`${country}_`) &&
      [name.slice(3), description ?? ''].some((text) => same.compare(text, region.trim()) === 0),
  );
  if (found) return found.name;
  throw invalid(
    `Sonar knows no region ${JSON.stringify(region)} in ${country}. Give its ISO 3166-2 code, such as WI.`,
    ['address', 'region'],
  );
}
