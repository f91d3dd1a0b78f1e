import { z } from 'zod';
import { currency, flag, headerSecret, text, timeZone, wholeNumber } from '../settings.js';

export const settings = z.strictObject({
  apiKey: headerSecret,
  timeZone: timeZone.optional(),
  currency: currency.optional(),
  bankAccountId: wholeNumber(1).optional(),
  paymentMode: text.toUpperCase().default('VIR'),
  totalDigits: wholeNumber(0, 8).default(2),
  unitPriceDigits: wholeNumber(0, 8).default(5),
  allowRedraft: flag.default(true),
  rebuildPdf: flag.default(true),
});

export type Settings = z.output<typeof settings>;

export const exampleSettings = `url: https://erp.example.com
apiKey: \${DOLIBARR_KEY} # on the user's card in Dolibarr
timeZone: Europe/Paris # PHP's time zone; in production mode Dolibarr does not tell it
currency: EUR # the company's; only an administrator's key can read it
bankAccountId: 1 # where payments go, unless the mutation says
allowRedraft: false # true lets an issued invoice become a draft again, even one that is in the accounts
`;
