import { z } from 'zod';
import { flag, headerSecret, secret, text, timeZone, wholeNumber } from '../settings.js';

export const settings = z
  .strictObject({
    apiKey: headerSecret.optional(),
    clientId: secret.optional(),
    clientSecret: secret.optional(),
    refreshToken: secret.optional(),
    companyId: wholeNumber().optional(),
    timeZone: timeZone.optional(),
    siteId: wholeNumber(1).optional(),
    costCenterId: wholeNumber(1).optional(),
    paymentMethodId: wholeNumber(1).optional(),
    depositAccount: text.optional(),
    allowPaymentDeletion: flag.optional(),
    webhookSecret: secret.optional(),
  })
  .superRefine((given, context) => {
    const complain = (key: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [key], message });
    const usesOAuth = [given.clientId, given.clientSecret, given.refreshToken].some(
      (value) => value !== undefined,
    );
    if (given.apiKey !== undefined && usesOAuth)
      complain(
        'apiKey',
        'cannot be combined with clientId, clientSecret or refreshToken; keep one way to sign in',
      );
    else if (given.apiKey === undefined && !usesOAuth)
      complain('apiKey', 'is missing; set it, or clientId and clientSecret');
    else if (usesOAuth) {
      for (const key of ['clientId', 'clientSecret'] as const) {
        if (given[key] === undefined)
          complain(key, 'is missing; OAuth2 needs both clientId and clientSecret');
      }
    }
  });

export type Settings = z.infer<typeof settings>;

export const exampleSettings = `url: https://yourbuild.simprosuite.com
clientId: \${SIMPRO_CLIENT_ID} # or, in place of these two, apiKey
clientSecret: \${SIMPRO_CLIENT_SECRET}
# companyId: 0 # on a build with several companies
# siteId: 1 # with costCenterId, where the job for plain invoice lines goes
# costCenterId: 1
# paymentMethodId: 1 # for paymentRecord, unless the mutation says
# allowPaymentDeletion: true # lets paymentReverse delete a payment, which Simpro advises against
# webhookSecret: the secret of your subscription in Simpro
`;
