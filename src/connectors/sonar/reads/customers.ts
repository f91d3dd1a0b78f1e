import type { Customer, CustomerParts } from '../../../domain/customer.js';
import { sign } from '../../../domain/decimal.js';
import type { Credit } from '../../../domain/invoice.js';
import { containsText } from '../../../domain/text.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Batch, Connector, CustomerPage, CustomerQuery } from '../../connector.js';
import { parseEach, type Row } from '../../rows.js';
import { ifPermitted, orNull } from '../api.js';
import { toAddress, toCustomer } from '../mappers/customer.js';
import { accountPath } from '../mappers/keys.js';
import { having, parse, withTax, type Wire } from '../wire.js';
import type { Instance } from './instance.js';

/** From this many accounts on, a look at the list may save calls. */
const MIN_KEYS_FOR_LIST = 4;

export function loadAccountRows({ api }: Instance, context: CallContext): Promise<Row[]> {
  return context.once('/accounts', () => api.list('/accounts', context));
}

export function readAccount({ api }: Instance, key: string, context: CallContext): Promise<Wire<'account'>> {
  const path = accountPath(key);
  return context.once(path, async () => parse('account', await api.get(path, context)));
}

export async function getCustomers(
  sonar: Instance,
  keys: readonly string[],
  context: CallContext,
): Batch<Customer | null> {
  const listed =
    keys.length < MIN_KEYS_FOR_LIST
      ? []
      : await sonar.api.list('/accounts', context, ({ pages }) => pages * 2 > keys.length);
  return loadEach(keys, async (key) => {
    const row = listed.find(having('id', key));
    const account = row ? parse('account', row) : await orNull(readAccount(sonar, key, context));
    return account && toCustomer(account);
  });
}

/** The list has no filter and no known order, so every page of the gateway's reads all of it. */
export async function listCustomers(
  sonar: Instance,
  { nameContains = '' }: CustomerQuery,
  context: CallContext,
): Promise<CustomerPage> {
  const { records, problems } = parseEach(await loadAccountRows(sonar, context), (row) =>
    toCustomer(parse('account', row)),
  );
  return { customers: records.filter(({ name }) => containsText(name, nameContains)), more: false, problems };
}

/** A customer's phone is the first of these that its contact has. */
export const PHONE_TYPES = ['work', 'mobile', 'home'] as const;

export async function findPrimaryContact(
  { api }: Instance,
  account: string,
  context: CallContext,
): Promise<Row | undefined> {
  const rows = await api.list(accountPath(account, '/contacts'), context);
  if (rows.length === 0) await api.requireWorkingLists(context);
  return rows.find((row) => parse('contact', row).primary);
}

export async function readContact(
  sonar: Instance,
  account: string,
  context: CallContext,
): Promise<CustomerParts['contact']> {
  const row = await findPrimaryContact(sonar, account, context);
  const contact = row && parse('contact', row);
  return {
    email: contact?.email_address ?? null,
    phone: PHONE_TYPES.map((type) => contact?.phone_numbers?.[type]?.number).find(Boolean) ?? null,
  };
}

/** Each instance numbers its own address types, so they are told apart by name. The first that matches wins. */
const ADDRESS_TYPE_NAMES = [/bill|invoic/i, /mail|postal/i, /physical/i];

/** The address that invoices go to. */
export async function findAddress(
  sonar: Instance,
  account: string,
  context: CallContext,
): Promise<Row | undefined> {
  const rows = await sonar.api.list(accountPath(account, '/addresses'), context);
  if (rows.length === 0) await sonar.api.requireWorkingLists(context);
  const typeIds = rows.length > 1 ? await rankAddressTypes(sonar, context) : [];
  return typeIds.flatMap((id) => rows.filter(having('address_type_id', id)))[0] ?? rows[0];
}

async function rankAddressTypes(sonar: Instance, context: CallContext): Promise<string[]> {
  const { addressTypeId } = sonar.settings;
  const listing = sonar.choices('address_types', context);
  const types = (await (addressTypeId === undefined ? listing : ifPermitted(listing))) ?? [];
  const named = ADDRESS_TYPE_NAMES.flatMap((pattern) => types.filter(({ name }) => pattern.test(name ?? '')));
  return [...(addressTypeId === undefined ? [] : [String(addressTypeId)]), ...named.map(({ id }) => id)];
}

function depositAsCredit(sonar: Instance, deposit: Wire<'deposit'>): Credit {
  return {
    key: deposit.id,
    description: deposit.payment_id === null ? null : `Payment ${deposit.payment_id}`,
    amount: sonar.money(deposit.amount),
    remaining: sonar.money(deposit.amount_remaining),
  };
}

export async function discountAsCredit(
  sonar: Instance,
  discount: Wire<'discount'>,
  context: CallContext,
): Promise<Credit> {
  return {
    key: discount.id,
    description: await sonar.describe(discount, context),
    // Sonar's `amount` is before tax and its remainder with tax, so that more could be left than there ever was.
    amount: sonar.money(withTax(discount)),
    remaining: sonar.money(discount.amount_remaining),
  };
}

export function customerParts(sonar: Instance): NonNullable<Connector['customerParts']> {
  async function unspent<K extends 'deposit' | 'discount'>(
    account: string,
    kind: K,
    context: CallContext,
  ): Promise<Wire<K>[]> {
    return (await sonar.records(account, kind, context)).filter(
      (record) => sign(record.amount_remaining) > 0,
    );
  }

  return {
    contact: (customers, context) => loadEach(customers, ({ key }) => readContact(sonar, key, context)),
    address: (customers, context) =>
      loadEach(customers, async ({ key }) => {
        const row = await findAddress(sonar, key, context);
        return row ? toAddress(parse('address', row)) : null;
      }),
    availableDeposits: (customers, context) =>
      loadEach(customers, async ({ key }) => {
        const deposits = (await unspent(key, 'deposit', context)).filter((deposit) => !deposit.void);
        return deposits.map((deposit) => depositAsCredit(sonar, deposit));
      }),
    availableDiscounts: (customers, context) =>
      loadEach(customers, async ({ key }) => {
        const discounts = (await unspent(key, 'discount', context)).filter(({ reversed }) => !reversed);
        return Promise.all(discounts.map((discount) => discountAsCredit(sonar, discount, context)));
      }),
  };
}

/** The accounts whose invoices can be children of this account's: itself and its sub-accounts. */
export async function loadFamily(sonar: Instance, account: string, context: CallContext): Promise<string[]> {
  return [account, ...(await readAccount(sonar, account, context)).sub_accounts];
}
