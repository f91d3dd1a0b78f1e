import type { Handler } from '../sandbox.js';
import {
  ACCOUNT,
  byId,
  data,
  findAccount,
  optionalText,
  page,
  readFields,
  refuse,
  type Instance,
} from './http.js';
import { DUE_DAYS, GRACE_DAYS, sum, type Profile } from './model.js';
import { asNumber, showAccount, showBalances, showContact, type Row } from './replies.js';

const ADDRESS_TEXT = ['line1', 'line2', 'city', 'state', 'county', 'zip', 'country'];
const REQUIRED = [
  ...['name', 'account_type_id', 'account_status_id', 'contact_name', 'role', 'email_message_categories'],
  ...['line1', 'city', 'state', 'zip', 'country', 'latitude', 'longitude'],
];

const CHOICES = {
  address_types: ['Physical', 'Billing', 'Tower site'].map((name, index) => ({ id: index + 1, name })),
  account_types: [
    { id: 1, name: 'Residential', type: 'residential' },
    { id: 2, name: 'Commercial', type: 'commercial' },
    { id: 3, name: 'Wholesale', type: 'commercial' },
  ],
  account_statuses: ['Active', 'Lead', 'Inactive'].map((name, index) => ({
    id: index + 1,
    name,
    active: index === 0,
  })),
};

const BILLING_PARAMETERS = {
  bill_day: 1,
  due_days: DUE_DAYS,
  grace_days: GRACE_DAYS,
  grace_until: null,
  months_to_bill: 1,
  tax_exempt: false,
  print_invoice: false,
  separate_invoice_day_enabled: false,
  invoice_day: 1,
  auto_pay_days: 0,
  bill_mode: 'invoice',
  auto_pay_day: 'invoice',
  due_days_day: 'billing',
  switch_status_after_delinquency: false,
  days_of_delinquency_for_status_switch: 60,
  delinquency_account_status_id: 3,
};

export function accountRoutes(instance: Instance): Record<string, Handler> {
  const { books } = instance;
  return {
    'GET /api/v1/accounts': (request) => {
      const today = instance.today();
      return page(request, books.accounts, (account) => showAccount(account, today));
    },
    'POST /api/v1/accounts': (request) =>
      data(showAccount(books.addAccount(parseProfile(readFields(request))), instance.today()), 201),
    [`GET ${ACCOUNT}`]: (request) => data(showAccount(findAccount(instance, request), instance.today())),
    [`GET ${ACCOUNT}/contacts`]: (request) => page(request, [findAccount(instance, request)], showContact),
    [`GET ${ACCOUNT}/addresses`]: (request) =>
      // Guess: each row has its id, which the reference's example leaves out.
      page(request, [...findAccount(instance, request).addresses.entries()], ([n, address]) => ({
        id: n + 1,
        ...address,
      })),
    [`PATCH ${ACCOUNT}`]: (request) => {
      const account = findAccount(instance, request);
      account.name = optionalText(readFields(request).name) ?? account.name;
      return data(showAccount(account, instance.today()));
    },
    [`PATCH ${ACCOUNT}/contacts/{id}`]: (request) => {
      const account = byId([findAccount(instance, request)], request.params.id);
      const fields = readFields(request);
      // Guesses: the numbers take the old ones' place, and null clears the e-mail address.
      if ('phone_numbers' in fields) account.contact.phones = parsePhones(fields);
      if ('email_address' in fields) account.contact.email = optionalText(fields.email_address);
      return data(showContact(account), 201);
    },
    [`PATCH ${ACCOUNT}/addresses/{id}`]: (request) => {
      const rows = findAccount(instance, request).addresses.map((address, n) => ({ id: n + 1, address }));
      const { id, address } = byId(rows, request.params.id);
      Object.assign(
        address,
        toAddress({ ...address, ...readFields(request) }, Number(address.address_type_id)),
      );
      return data({ id, ...address });
    },
    // Guess: an address is found where its first line has a digit. The sandbox puts them all in one place.
    'POST /api/v1/_data/validate_address': (request) => {
      const fields = readFields(request);
      if (!['city', 'state', 'country'].every((name) => fields[name]) || !/\d/.test(String(fields.line1)))
        refuse('The address could not be validated.');
      return data({
        ...fields,
        county: fields.country === 'US' ? 'Dane Co.' : null,
        latitude: 43.1,
        longitude: -89.4,
      });
    },
    [`POST ${ACCOUNT}/addresses`]: (request) => {
      const fields = readFields(request);
      const type = CHOICES.address_types.find(({ id }) => id === fields.address_type_id);
      if (!type) refuse({ address_type_id: 'The selected address type id is not valid.' });
      const { addresses } = findAccount(instance, request);
      const address = toAddress(fields, type.id);
      return data({ id: addresses.push(address), ...address }, 201);
    },
    [`GET ${ACCOUNT}/account_tax_overrides`]: (request) => {
      if (!instance.superUser) refuse('You must have account super user permissions to do this.');
      return page(request, findAccount(instance, request).taxOverrides, (override) => ({ ...override }));
    },
    [`POST ${ACCOUNT}/account_tax_overrides`]: (request) => {
      const { id, taxOverrides } = findAccount(instance, request);
      const { tax_id, rate } = readFields(request);
      const override = {
        id: taxOverrides.length + 1,
        account_id: id,
        tax_id: Number(tax_id),
        rate: Number(rate),
      };
      taxOverrides.push(override);
      return data(override, 201);
    },
    ...Object.fromEntries(
      Object.entries(CHOICES).map(([list, rows]): [string, Handler] => [
        `GET /api/v1/system/${list}`,
        (request) => page<Row>(request, rows, (row) => row),
      ]),
    ),
    [`GET ${ACCOUNT}/billing_details`]: (request) => {
      const account = findAccount(instance, request);
      // Guess: available funds are what is left on deposits and discounts.
      const funds = sum([...account.deposits, ...account.discounts], ({ remaining }) => remaining);
      return data({
        ...showBalances(account),
        next_recurring_charge_amount: 0,
        next_bill_date: showAccount(account, instance.today()).next_bill_date,
        available_funds: asNumber(funds),
      });
    },
    [`GET ${ACCOUNT}/billing_parameters`]: (request) => {
      findAccount(instance, request);
      return data({ ...BILLING_PARAMETERS });
    },
  };
}

function parseProfile(fields: Row): Profile {
  const missing = REQUIRED.filter((name) => (fields[name] ?? '') === '');
  if (missing.length > 0) {
    refuse(
      Object.fromEntries(
        missing.map((name) => [name, [`The ${name.replaceAll('_', ' ')} field is required.`]]),
      ),
    );
  }
  const choice = (name: string): number =>
    [1, 2, 3].find((id) => id === fields[name]) ??
    refuse({ [name]: `The selected ${name.replaceAll('_', ' ')} is not valid.` });
  return {
    name: String(fields.name),
    typeId: choice('account_type_id'),
    statusId: choice('account_status_id'),
    contact: {
      name: String(fields.contact_name),
      role: String(fields.role),
      email: optionalText(fields.email_address),
      phones: parsePhones(fields),
      categories: Array.isArray(fields.email_message_categories) ? fields.email_message_categories : [],
    },
    addresses: [toAddress(fields, 1)],
  };
}

function parsePhones(fields: Row): unknown {
  const phones = Object.values((fields.phone_numbers ?? {}) as Record<string, Row>);
  // Guess: the words. Both of the vendor's clients send digits only.
  if (phones.some(({ number }) => !/^\d+$/.test(String(number))))
    refuse({ phone_numbers: 'A phone number may only contain digits.' });
  // Guess: no numbers are an empty array, as PHP writes an empty map.
  return phones.length > 0 ? fields.phone_numbers : [];
}

function toAddress(fields: Row, typeId: number): Profile['addresses'][number] {
  return {
    ...Object.fromEntries(ADDRESS_TEXT.map((name) => [name, optionalText(fields[name]) ?? ''])),
    latitude: Number(fields.latitude),
    longitude: Number(fields.longitude),
    address_type_id: typeId,
  };
}
