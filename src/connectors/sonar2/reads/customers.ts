import type { Customer } from '../../../domain/customer.js';
import type { Seller } from '../../../domain/seller.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, unwrap } from '../../batch.js';
import type { Batch, CustomerPage, CustomerQuery } from '../../connector.js';
import { parseEach } from '../../rows.js';
import { toAddress, toCustomer, type CallingCodes } from '../mappers/customer.js';
import { where } from '../mappers/search.js';
import { badReply, parse, type Wire } from '../wire.js';
import { loadById } from './by-id.js';
import type { Instance } from './instance.js';

/** The core asks for this many or more when it walks all customers, and extra rows then save calls. */
const WALK_LIMIT = 250;
const WALK_PAGE = 1_000;

export async function loadCallingCodes(): Promise<CallingCodes> {
  const { getCountryCallingCode, isSupportedCountry } = await import('libphonenumber-js');
  return (country) => (isSupportedCountry(country) ? getCountryCallingCode(country) : undefined);
}

export async function getCustomers(
  sonar: Instance,
  keys: readonly string[],
  context: CallContext,
): Batch<Customer | null> {
  const [codes, rows] = await Promise.all([
    loadCallingCodes(),
    loadById(sonar.api, 'accounts', keys, context),
  ]);
  return loadEach(rows, (result) => {
    const row = unwrap(result);
    return Promise.resolve(row && toCustomer(parse('account', row), codes));
  });
}

/** Names are matched by the core: how Sonar's own search treats case and punctuation is unknown. */
export async function listCustomers(
  { api }: Instance,
  { afterKey, limit, nameContains }: CustomerQuery,
  context: CallContext,
): Promise<CustomerPage> {
  const search = [afterKey === null ? {} : where('integer', 'id', 'GT', afterKey)];
  const size = nameContains === undefined && limit < WALK_LIMIT ? limit : WALK_PAGE;
  const [codes, { rows, count }] = await Promise.all([
    loadCallingCodes(),
    api.page('accounts', { search, size }, context),
  ]);
  const { records, problems } = parseEach(rows, (row) => toCustomer(parse('account', row), codes));
  return { customers: records, more: count > rows.length, problems };
}

/** For an account that is known to exist. */
export async function loadAccount(
  { api }: Instance,
  key: string,
  context: CallContext,
): Promise<Wire<'account'>> {
  const row = await api.one('accounts', key, context);
  if (!row) throw badReply(`Sonar no longer lists account ${key}.`);
  return parse('account', row);
}

/** Without an id: the one of the settings, or else the instance's default. */
export async function findCompany(
  sonar: Instance,
  context: CallContext,
  id = sonar.settings.companyId,
): Promise<Wire<'company'> | undefined> {
  const companies = await sonar.cachedList('companies', 'company', context);
  return companies.find((company) => (id === undefined ? company.default : company.id === id));
}

export async function loadSeller(
  sonar: Instance,
  context: CallContext,
  id?: string,
): Promise<Partial<Seller>> {
  const company = await findCompany(sonar, context, id);
  if (!company) throw badReply(`Sonar lists no ${id === undefined ? 'such company' : `company ${id}`}.`);
  return {
    name: company.name,
    address: toAddress(company.addresses),
    taxId: company.tax_identification || null,
    phone: company.phone_number,
    website: company.website_address,
  };
}
