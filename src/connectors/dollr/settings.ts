import { z } from 'zod';
import { currency, flag, secret, text, timeZone, wholeNumber } from '../settings.js';

export const settings = z.strictObject({
  clientId: secret,
  clientSecret: secret,
  currency: currency.optional(),
  timeZone: timeZone.default('UTC'),
  feeBearer: text
    .toUpperCase()
    .pipe(z.enum(['PAYER', 'PAYEE'], { error: 'must be PAYER or PAYEE' }))
    .default('PAYEE'),
  asPaymentLink: flag.default(true),
  merchant: z
    .strictObject({
      id: wholeNumber(1),
      type: text.toUpperCase().pipe(z.enum(['ORGANIZATION', 'MICRO_ORGANIZATION'])),
    })
    .optional(),
  defaultNote: text.default('Invoice'),
});

export type Settings = z.infer<typeof settings>;

export const exampleSettings = `url: https://api.heydollr.app
clientId: \${DOLLR_CLIENT_ID}
clientSecret: \${DOLLR_CLIENT_SECRET}
currency: USD # for a new invoice that names none
timeZone: Africa/Monrovia # Dollr holds instants; this turns them into days
feeBearer: PAYEE # PAYEE: you pay Dollr's fees. PAYER: the customer does, on top
`;
