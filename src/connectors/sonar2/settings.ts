import { z } from 'zod';
import { currency, headerSecret, text, timeZone, wholeNumber } from '../settings.js';

/** The kinds of payment that only record money. Any other kind went through a processor. */
export const MANUAL_METHODS = ['WIRE', 'CHECK', 'CASH', 'PAYPAL', 'OTHER'] as const;

const id = wholeNumber(1).transform(String);

export const settings = z.strictObject({
  token: headerSecret,
  currency: currency.optional(),
  timeZone: timeZone.optional(),
  serviceIds: z.array(id).default([]),
  creditServiceIds: z.array(id).default([]),
  writeOffServiceId: id.optional(),
  paymentMethod: text.toUpperCase().pipe(z.enum(MANUAL_METHODS)).default('WIRE'),
  accountTypeId: id.optional(),
  accountStatusId: id.optional(),
  companyId: id.optional(),
  phoneNumberTypeId: id.optional(),
  pageSize: wholeNumber(10, 10_000).default(2_500),
  webhookSecret: text
    .regex(/^[\w-]{24,200}$/, 'must be 24 to 200 letters, digits, dashes or underscores, as it goes in a URL')
    .optional(),
});

export type Settings = z.output<typeof settings>;

export const exampleSettings = `url: https://example.sonar.software
token: \${SONAR_TOKEN} # a personal access token
# For invoiceCreate: debit services, one for each tax rate. The first is the default.
# serviceIds: [10, 11]
# For creditNoteCreate: credit adjustments, one untaxed and one for each set of taxes.
# creditServiceIds: [20, 21]
# For invoiceWriteOff: an untaxed credit adjustment that is used for nothing else.
# writeOffServiceId: 29
# For customerCreate:
# accountTypeId: 1
# accountStatusId: 1
`;
