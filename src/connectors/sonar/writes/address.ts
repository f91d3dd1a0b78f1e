import type { z } from 'zod';
import type { CallContext } from '../../../upstream/call-context.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { requiredParts } from '../../address.js';
import type { Expectation } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import type { Row } from '../../rows.js';
import type { AddressRequest } from '../../writes.js';
import { ReadRefused } from '../api.js';
import type { Instance } from '../reads/instance.js';
import type { address } from '../settings.js';
import { parse } from '../wire.js';

export type SonarAddress = z.output<typeof address>;

/** Sonar wants coordinates and a county, which its own address check supplies. The text stays as it was given. */
export async function locateAddress(
  { api }: Instance,
  given: AddressRequest,
  context: CallContext,
): Promise<SonarAddress> {
  const need = requiredParts('Sonar', given);
  const [line1 = '', ...more] = need('street').split(/\s*\n\s*/);
  const json = {
    line1,
    city: need('city'),
    state: need('region'),
    zip: need('postalCode'),
    country: need('countryCode'),
  };
  try {
    const place = parse('place', await api.ask('/_data/validate_address', json, context));
    return { ...json, ...place, line2: more.join(' ') || null };
  } catch (error) {
    if (!(error instanceof ReadRefused) || error.code !== 'BACKEND_BAD_REPLY') throw error;
    throw invalid(`Sonar cannot locate this address. ${error.message}`, ['address']);
  }
}

export function toAddressBody(address: SonarAddress): Row {
  return {
    ...address,
    line2: address.line2 ?? '',
    county: address.county ?? '',
    latitude: exactNumber(address.latitude),
    longitude: exactNumber(address.longitude),
  };
}

/** Sonar takes a region's code, and may give its name back. */
export function expectRegion(given: AddressRequest | undefined): NonNullable<Expectation['values']> {
  return given?.region ? { 'address.region': { not: null } } : {};
}
