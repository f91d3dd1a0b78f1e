import { z } from 'zod';
import { toDecimal } from '../../domain/decimal.js';
import { currency, flag, secret, text, timeZone, wholeNumber } from '../settings.js';

/** The kinds of payment that only record money. Any other kind went through a processor. */
export const MANUAL_METHODS = ['cash', 'check', 'wire', 'other'] as const;

const id = wholeNumber(1);

function degrees(limit: number): z.ZodType<string> {
  const error = `must be a number from -${limit} to ${limit}`;
  return z.preprocess(
    toDecimal,
    z.string({ error }).refine((value) => Math.abs(Number(value)) <= limit, error),
  );
}

/** Both the `defaultAddress` setting and the address in `customerCreate`. */
export const address = z.strictObject({
  line1: text,
  line2: z.string().nullish(),
  city: text,
  state: text,
  county: z.string().nullish(),
  zip: text,
  country: text.toUpperCase().regex(/^[A-Z]{2}$/, 'must be a country code of two letters, such as US'),
  latitude: degrees(90),
  longitude: degrees(180),
});

export const settings = z.strictObject({
  username: secret.refine(
    (name) => !name.includes(':'),
    'has a colon, which HTTP Basic cannot carry in a name',
  ),
  password: secret,
  currency,
  timeZone: timeZone.optional(),
  utcTransactionTimes: flag.default(false),
  serviceId: id.optional(),
  servicesByTaxRate: z
    .record(z.string(), id)
    .refine(
      (services) => Object.keys(services).every((rate) => /^\d+(\.\d+)?$/.test(rate)),
      'must have percentages as its keys, such as 8.25',
    )
    .default({}),
  creditServiceIds: z.array(id).default([]),
  writeOffServiceId: id.optional(),
  paymentMethod: text.toLowerCase().pipe(z.enum(MANUAL_METHODS)).default('wire'),
  addressTypeId: id.optional(),
  accountTypeId: id.optional(),
  accountStatusId: id.optional(),
  defaultAddress: address.optional(),
});

export type Settings = z.output<typeof settings>;

export const exampleSettings = `url: https://example.sonar.software
username: \${SONAR_USERNAME}
password: \${SONAR_PASSWORD}
currency: USD # Sonar's records name no currency
# For invoiceCreate: debit adjustment services. A line gets its tax from its service.
# serviceId: 10
# servicesByTaxRate: { 0: 10, 8.25: 11 }
# For creditNoteCreate: credit adjustment services, one untaxed and one for each set of taxes.
# creditServiceIds: [20, 21]
# For invoiceWriteOff: an untaxed credit adjustment service that is used for nothing else.
# writeOffServiceId: 29
# For customerCreate:
# accountTypeId: 1
# accountStatusId: 1
`;
