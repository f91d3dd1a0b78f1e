import { add, compare, divide, multiply, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type {
  BillingBilledToInput,
  BillingCreateInput,
  BillingDiscountInput,
} from '../../../generated/schema.js';
import { ifGiven, invalid } from '../../inputs.js';
import { toPhoneDigits } from '../../phone.js';
import { STORED_DIGITS, type FreeForm } from '../mappers/php-values.js';
import type { WireUser } from '../mappers/user.js';
import type { Settings } from '../settings.js';
import { freeForm, notBlank, notNegative, percentage, positive } from './values.js';

/** What a discount needs to know of a line. */
export interface RankedLine {
  rank: number | null;
  total: Decimal | null;
}

/** The fields that CreateInvoice and UpdateInvoice share, checked and under Billing's names. */
export function sharedFields(
  options: BillingCreateInput,
  lines: readonly RankedLine[],
  settings: Settings,
): FreeForm {
  const at = (name: string): FieldPath => ['billing', name];
  const { formalizeFileHosts } = settings;
  return {
    notification: options.notify ?? false,
    payment_method: ifGiven(options.paymentMethod, notBlank, at('paymentMethod')),
    payment_method_data: ifGiven(options.paymentMethodData, freeForm, at('paymentMethodData')),
    payment_method_commission: ifGiven(options.commission, notNegative, at('commission')),
    payment_method_commission_rate: ifGiven(options.commissionRate, percentage, at('commissionRate')),
    send_bill_to_address: ifGiven(options.postage, notNegative, at('postage')),
    exchange: ifGiven(options.exchangeRate, positive, at('exchangeRate')),
    formalize: options.formalize ?? undefined,
    formalize_file: ifGiven(
      options.formalizeFile,
      (url, field) => allowedUrl(url, formalizeFileHosts, field),
      at('formalizeFile'),
    ),
    discounts: options.discounts ? discountFields(options.discounts, lines) : undefined,
  };
}

/** Billing's server downloads this URL, from inside its own network. */
function allowedUrl(text: string, hosts: readonly string[], field: FieldPath): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'https:' || url.username !== '' || url.password !== '') {
    throw invalid('Expected an https:// URL with no user name or password.', field);
  }
  if (!hosts.includes(url.host) && !(url.port === '' && hosts.includes(`${url.host}:443`))) {
    throw invalid(`The host ${url.host} is not in this backend's setting formalizeFileHosts.`, field);
  }
  // The normal form, so that PHP cannot read another host out of the same text.
  return url.href;
}

function discountFields(
  discounts: readonly BillingDiscountInput[],
  lines: readonly RankedLine[],
): FreeForm[] {
  const taken = new Map<RankedLine, Decimal>();
  return discounts.map((discount, index) => {
    const at = (name: string): FieldPath => ['billing', 'discounts', index, name];
    const line = lines[discount.lineNumber - 1];
    if (!line) throw invalid(`The invoice has no line ${discount.lineNumber}.`, at('lineNumber'));
    if (line.rank === null || lines.some((other) => other !== line && other.rank === line.rank)) {
      const message = 'Billing finds the line of a discount by its rank, and this line has none of its own.';
      throw new Refusal('INVALID_STATE', message, at('lineNumber'));
    }
    if (discount.dealershipKey && discount.type !== 'DEALERSHIP') {
      throw invalid('Only a DEALERSHIP discount has a dealership key.', at('dealershipKey'));
    }
    const total = line.total ?? '0';
    const rate = ifGiven(discount.rate, percentage, at('rate'));
    // Billing goes by the amount, whatever the rate says.
    const amount = discount.amount ?? (rate && divide(multiply(total, rate), '100', STORED_DIGITS));
    if (amount === undefined) throw invalid('Give an amount or a rate.', at('amount'));
    const together = add(taken.get(line) ?? '0', positive(amount, at('amount')));
    if (compare(together, total) > 0) {
      throw invalid(
        `The line's discounts come to ${together}, which is more than its ${total}.`,
        at('amount'),
      );
    }
    taken.set(line, together);
    return {
      type: discount.type.toLowerCase(),
      sequence: line.rank,
      description: notBlank(discount.description, at('description')),
      amount,
      rate,
      dkey: discount.dealershipKey ?? undefined,
    };
  });
}

/** Sends the details that stay as well, since Billing may put `user` in the old one's place. */
export function userFields(change: BillingBilledToInput, current: WireUser | null): FreeForm {
  const id = change.clientId ?? Number(current?.id);
  if (!(id > 0)) throw invalid("Expected a client's id in Billing.", ['billing', 'billedTo', 'clientId']);
  const old = String(id) === current?.id ? current : undefined;
  const pick = (given: string | null | undefined, held: string | null | undefined): string | undefined =>
    given === undefined ? (held ?? undefined) : (given ?? '');
  const [name, surname] = [pick(change.firstName, old?.name), pick(change.surname, old?.surname)];
  const renamed = change.firstName !== undefined || change.surname !== undefined;
  const street = {
    city: pick(change.city, old?.address.city),
    state: pick(change.region, old?.address.state),
    detail: pick(change.street, old?.address.detail),
    zipcode: pick(change.postalCode, old?.address.zipcode),
  };
  const type = change.corporate ? 'corporate' : 'individual';
  const customFields =
    change.customFields?.map(({ fieldId, name, value }) => ({ field_id: fieldId, name, value })) ??
    old?.custom_fields.map((field) => ({
      field_id: Number(field.field_id),
      name: field.name ?? '',
      value: field.value ?? '',
    }));
  return {
    id,
    lang: pick(change.language, old?.lang),
    type: typeof change.corporate === 'boolean' ? type : (old?.type ?? undefined),
    name,
    surname,
    full_name: pick(change.fullName, renamed ? [name, surname].join(' ').trim() : old?.full_name),
    email: pick(change.email, old?.email),
    phone: pick(change.phone && toPhoneNumber(change.phone), old?.phone),
    company_name: pick(change.companyName, old?.company_name),
    company_tax_number: pick(change.companyTaxNumber, old?.company_tax_number),
    company_tax_office: pick(change.companyTaxOffice, old?.company_tax_office),
    custom_fields: change.customFields || customFields?.length ? customFields : undefined,
    // The vendor's table has these four directly under `user`, and its replies have them under `address`.
    ...street,
    address: {
      ...street,
      country_code: pick(change.countryCode, old?.address.country_code),
      country_name: pick(change.countryName, old?.address.country_name),
    },
  };
}

/** Billing holds a whole number: the country code first, and no extension. */
function toPhoneNumber(phone: string): string {
  const field = ['billing', 'billedTo', 'phone'];
  const { number, extension } = toPhoneDigits(phone, field);
  const international = number.replace(/^00/, '');
  if (extension === null && /^[1-9]\d{0,14}$/.test(international)) return international;
  throw invalid(
    'Billing holds a phone number as up to 15 digits: the country code first, and no extension.',
    field,
  );
}
