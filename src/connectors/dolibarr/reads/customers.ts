import type { Customer, CustomerPart } from '../../../domain/customer.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, loadInChunks, unwrap } from '../../batch.js';
import type { Batch, CustomerPage, CustomerQuery } from '../../connector.js';
import type { Api } from '../api.js';
import { allOf, among, contains } from '../mappers/sql-filters.js';
import { idOf, textOf, unreadable, type Row } from '../wire.js';

const IDS_A_CALL = 250;
const HOUR_MS = 3_600_000;
// Customers, prospects and those that are both. A mere supplier is 0.
const CUSTOMER_CODES = [1, 2, 3];

function propertiesFor(want: ReadonlySet<CustomerPart>): string {
  return `id,name,email,phone,tva_intra,idprof1${want.has('address') ? ',address,zip,town,state_id,country_code' : ''}`;
}

/** A customer's row has the id of its state or province, and not the name. */
async function loadRegion(api: Api, row: Row, context: CallContext): Promise<string | null> {
  const id = idOf(row.state_id);
  if (id === null) return null;
  const path = `/setup/dictionary/states/${id}`;
  return api.host.cached(path, HOUR_MS, () =>
    context.once(path, async () => textOf((await api.row(path, context))?.name)),
  );
}

async function loadCustomer(
  api: Api,
  row: Row,
  want: ReadonlySet<CustomerPart>,
  context: CallContext,
): Promise<Customer> {
  const key = idOf(row.id) ?? unreadable('id');
  const customer: Customer = {
    key,
    externalId: key,
    name: textOf(row.name) ?? '',
    contact: {
      email: textOf(row.email),
      phone: textOf(row.phone),
      taxId: textOf(row.tva_intra),
      registrationId: textOf(row.idprof1),
    },
  };
  if (want.has('address')) {
    const address = {
      street: textOf(row.address),
      city: textOf(row.town),
      region: await loadRegion(api, row, context),
      postalCode: textOf(row.zip),
      country: textOf(row.country_code),
    };
    customer.address = Object.values(address).some((part) => part !== null) ? address : null;
  }
  return customer;
}

export function getCustomers(
  api: Api,
  keys: readonly string[],
  want: ReadonlySet<CustomerPart>,
  context: CallContext,
): Batch<Customer | null> {
  return loadInChunks(keys, IDS_A_CALL, async (chunk) => {
    const query = { sqlfilters: among('t.rowid', chunk), limit: IDS_A_CALL, properties: propertiesFor(want) };
    const rows = new Map((await api.rows('/thirdparties', context, query)).map((row) => [idOf(row.id), row]));
    return loadEach(chunk, async (key) => {
      // A customer is gone only where its own route says so.
      const row = rows.get(key) ?? (await api.row(`/thirdparties/${key}`, context));
      return row ? loadCustomer(api, row, want, context) : null;
    });
  });
}

export async function listCustomers(
  api: Api,
  { nameContains, afterKey, limit, want }: CustomerQuery,
  context: CallContext,
): Promise<CustomerPage> {
  const rows = await api.rows('/thirdparties', context, {
    sqlfilters: allOf(
      among('t.client', CUSTOMER_CODES),
      nameContains !== undefined && contains('t.nom', nameContains),
      afterKey !== null && `(t.rowid:>:${Number(afterKey) || 0})`,
    ),
    sortfield: 't.rowid',
    sortorder: 'ASC',
    limit,
    properties: propertiesFor(want),
  });
  const readable = rows.filter((row) => idOf(row.id) !== null);
  return {
    customers: (await loadEach(readable, (row) => loadCustomer(api, row, want, context))).map(unwrap),
    more: rows.length >= limit,
    problems: readable.length < rows.length ? ['A customer with no id was left out.'] : [],
  };
}
