import { DONE, toChanges, type Args, type Mutations } from './billing-mutations.js';
import type { Books } from './books.js';
import { find, refuse } from './errors.js';
import { remove, type Account, type Contact, type Entity } from './model.js';
import { SETUP } from './setup.js';

type Fields = Record<string, unknown>;
type NewPhone = Fields & { phone_number_type_id: string };

export interface NewAccount {
  name: string;
  company_id: string;
  primary_contact: { name: string; email_address?: string; phone_numbers?: NewPhone[] };
  mailing_address?: Fields;
  note?: { message: string };
}

export function addAddress(books: Books, account: Account, fields: Fields, type = 'MAILING'): Entity {
  const address = books.insert('addresses', {
    ...fields,
    type,
    addressable_id: account.id,
    addressable_type: 'Account',
  });
  account.addresses.push(address);
  return address;
}

function addPhone(books: Books, contact: Contact, fields: NewPhone): Entity {
  const phone = books.insert('phone_numbers', fields);
  contact.phone_numbers.push(phone);
  return phone;
}

export function addAccount(
  books: Books,
  { name, company_id, primary_contact, mailing_address, note }: NewAccount,
): Account {
  const account = books.insert('accounts', {
    name,
    company_id,
    archived: false,
    account_billing_parameter: { tax_exempt: false },
    tax_overrides: [],
    contacts: [],
    addresses: [],
    notes: note ? [books.insert('notes', note)] : [],
    funds: [],
  });
  const { email_address = null, phone_numbers = [] } = primary_contact;
  const owner = { contactable_id: account.id, contactable_type: 'Account' };
  const contact = books.insert('contacts', {
    ...owner,
    name: primary_contact.name,
    primary: true,
    email_address,
    phone_numbers: [],
  });
  account.contacts.push(contact);
  for (const phone of phone_numbers) addPhone(books, contact, phone);
  if (mailing_address) addAddress(books, account, mailing_address);
  return account;
}

/** Guess: a phone number is held without its calling code, and an account has one mailing address at most. */
export function accountMutations(books: Books): Mutations {
  const { tables } = books;
  return {
    createAccount({ input }: Args<NewAccount & { account_type_id: string; account_status_id: string }>) {
      find(SETUP.account_types, input.account_type_id);
      find(SETUP.account_statuses, input.account_status_id);
      find(SETUP.companies, input.company_id);
      for (const phone of input.primary_contact.phone_numbers ?? [])
        find(SETUP.phone_number_types, phone.phone_number_type_id);
      return addAccount(books, input);
    },
    updateAccount: ({ id, input }: Args<Fields>) => books.update(find(tables.accounts, id), toChanges(input)),
    updateContact: ({ id, input }: Args<Fields>) => books.update(find(tables.contacts, id), toChanges(input)),
    createPhoneNumber({ input }: Args<NewPhone & { contact_id: string }>) {
      find(SETUP.phone_number_types, input.phone_number_type_id);
      return addPhone(books, find(tables.contacts, input.contact_id), input);
    },
    updatePhoneNumber: ({ id, input }: Args<Fields>) =>
      books.update(find(tables.phone_numbers, id), toChanges(input)),
    deletePhoneNumber({ id }: Args) {
      const phone = find(tables.phone_numbers, id);
      for (const list of [tables.phone_numbers, ...tables.contacts.map((contact) => contact.phone_numbers)])
        remove(list, phone);
      return DONE;
    },
    createMailingAddress({ input }: Args<Fields & { account_id: string }>) {
      const account = find(tables.accounts, input.account_id);
      if (account.addresses.some(({ type }) => type === 'MAILING'))
        refuse('The account has a mailing address.');
      return addAddress(books, account, input);
    },
    updateMailingAddress({ id, input }: Args<Fields>) {
      const address = find(tables.addresses, id);
      return address.type === 'MAILING'
        ? books.update(address, toChanges(input))
        : refuse('This is no mailing address.');
    },
  };
}
