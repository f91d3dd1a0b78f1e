import { z } from 'zod';
import { flag, secret, text, wholeNumber } from '../connectors/settings.js';
import { countryCode } from '../domain/country.js';
import { sign, toDecimal } from '../domain/decimal.js';
import { toError } from '../domain/errors.js';
import { EXEMPTION_CODES, ZERO_CATEGORIES } from './e-invoice/codes.js';
import { LOCALE_RULE, parseLocale } from './locale.js';
import { readLogo } from './logo.js';

const optional = text.nullable().default(null);
const listOf = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z.preprocess((value) => (typeof value === 'string' ? value.split(',') : value), z.array(item));
const compact = text.toUpperCase().overwrite((value) => value.replaceAll(' ', ''));

function hasIbanChecksum(iban: string): boolean {
  if (!/^[A-Z]{2}\d\d[A-Z\d]{11,30}$/.test(iban)) return false;
  const digits = [...(iban.slice(4) + iban.slice(0, 4))].map((character) => parseInt(character, 36));
  return BigInt(digits.join('')) % 97n === 1n;
}

const country = text
  .toUpperCase()
  .refine((code) => countryCode({ country: code }) === code, 'must be an ISO 3166-1 code, such as FR');

const address = z
  .strictObject({
    street: optional,
    city: optional,
    region: optional,
    postalCode: optional,
    countryCode: country.nullable().default(null),
  })
  .transform((given) => ({ ...given, country: given.countryCode }));

const bankAccount = z
  .strictObject({
    holder: optional,
    bank: optional,
    iban: compact.refine(hasIbanChecksum, 'is no valid IBAN; copy it again').nullable().default(null),
    bic: compact
      .regex(/^[A-Z\d]{8}([A-Z\d]{3})?$/, 'must have 8 or 11 letters and digits')
      .nullable()
      .default(null),
    number: optional,
    branchCode: optional,
  })
  .refine(({ iban, number }) => iban ?? number, 'needs "iban" or "number"');

const seller = z.strictObject({
  name: optional,
  address: address.nullable().default(null),
  taxId: optional,
  registrationId: optional,
  email: optional,
  phone: optional,
  website: optional,
  bankAccount: bankAccount.nullable().default(null),
});

const logo = text.transform((file, context): Uint8Array => {
  try {
    return readLogo(file);
  } catch (error) {
    context.addIssue(`cannot be used: ${toError(error).message}`);
    return z.NEVER;
  }
});

const rate = z.preprocess(
  (value) => toDecimal(value) ?? '0',
  z.string().refine((value) => sign(value) > 0, 'must be a percentage above 0, such as 20 or 5.5'),
);

/** Says why an amount bears no tax. It applies where all of its conditions hold. */
const zeroRate = z
  .strictObject({
    category: text.toUpperCase().pipe(z.enum(ZERO_CATEGORIES)),
    reason: text.optional(),
    code: text
      .toUpperCase()
      .refine((code) => EXEMPTION_CODES.has(code), 'must be a VATEX code, such as VATEX-EU-132-1I')
      .optional(),
    deliveredOnIssue: flag.default(false),
    taxCode: text.optional(),
    buyer: z.enum(['domestic', 'eu', 'world']).optional(),
    customers: listOf(z.coerce.string().trim()).optional(),
    only: z.enum(['lines', 'charges']).optional(),
  })
  .refine(({ category, reason, code }) => category !== 'E' || (reason ?? code), 'needs "reason" or "code"');

/** A backend's `documents`. */
export const profileSettings = z.strictObject({
  seller: seller.prefault({}),
  pdf: z.enum(['backend', 'gateway']).default('backend'),
  locale: text.refine((locale) => parseLocale(locale) !== null, LOCALE_RULE).default('en'),
  logo: logo.optional(),
  paymentTerms: optional,
  footer: text.max(500, 'must have at most 500 characters').nullable().default(null),
  taxRates: listOf(rate).default([]),
  zeroRates: z.array(zeroRate).default([]),
});

/** The top-level `documents`. */
export const documentSettings = z.strictObject({
  publicUrl: text
    .regex(/^https?:\/\/[^\s?#@]+$/i, 'must be an address such as https://invoices.example.com')
    .overwrite((url) => url.replace(/\/+$/, ''))
    .optional(),
  linkSeconds: wholeNumber(1, 366 * 86_400).default(86_400),
  linkSecret: secret.min(32, 'needs at least 32 characters').optional(),
  maxLines: wholeNumber(1).default(10_000),
});

export type Profile = z.infer<typeof profileSettings>;
export type ZeroRateRule = z.infer<typeof zeroRate>;
export type DocumentSettings = z.infer<typeof documentSettings>;
