import type { Customer } from '../../../domain/customer.js';
import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Connector } from '../../connector.js';
import { sift, type Sifted } from '../../rows.js';
import { readRow, type Api } from '../api.js';
import { toCustomer } from '../mappers/customer.js';
import * as wire from '../wire.js';
import { readCheckedList } from './rows.js';

/** The two lists cost two calls, so up to two customers are read by id. */
const LISTS_FROM = 3;

/** Dollr answers 422 for another merchant's counterparty. */
const NOT_OURS = [404, 422];

interface Directory {
  /** By counterparty id. `party` is undefined where the lists did not tell. */
  counterparties: Map<string, wire.WireCounterparty>;
  problems: string[];
}

/*
 * Neither list is ever filtered by `fullname`: Dollr does not say whether letter case counts there, or which
 * characters are wildcards. Nor by relationship, since any counterparty can be invoiced.
 */

export function listParties(api: Api, context: CallContext): Promise<Sifted<wire.WireParty>> {
  return api.list(wire.party, 'party', { path: '/v1/parties/list' }, context);
}

/** Every counterparty with its party. */
export async function listCounterparties(
  api: Api,
  context: CallContext,
): Promise<Sifted<wire.WireCounterparty>> {
  const directory = await readDirectory(api, context);
  const keys = [...directory.counterparties.keys()];
  const results = await loadEach(keys, (key) => lookUp(api, key, directory, context));
  return {
    records: results.flatMap((result) => (result === null || result instanceof Error ? [] : [result])),
    problems: [
      ...directory.problems,
      ...results.flatMap((result, n) =>
        result instanceof Error
          ? [`The counterparty ${keys[n] ?? ''} could not be read. ${result.message}`]
          : [],
      ),
    ],
  };
}

export function customerReads(api: Api): Pick<Connector, 'getCustomers' | 'listCustomers'> {
  return {
    async getCustomers(keys, _want, context) {
      const directory =
        keys.length >= LISTS_FROM ? await readDirectory(api, context).catch(ignoreBadReply) : undefined;
      return loadEach(keys, async (key): Promise<Customer | null> => {
        const counterparty = await lookUp(api, key, directory, context);
        return counterparty && toCustomer(counterparty);
      });
    },

    async listCustomers(_query, context) {
      const { records, problems } = await listCounterparties(api, context);
      return { customers: records.map(toCustomer), more: false, problems };
    },
  };
}

function readDirectory(api: Api, context: CallContext): Promise<Directory> {
  return context.once('counterparties', async () => {
    const exists = async (key: string): Promise<boolean> =>
      (await lookUp(api, key, undefined, context)) !== null;
    const list = await readCheckedList(
      api,
      'counterparty',
      { path: '/v1/counterparties/list' },
      context,
      exists,
    );
    const { records: rows, problems } = sift<wire.WireCounterparty>(
      list.rows.map((row) => readRow(wire.counterparty, 'counterparty', row)),
    );
    if (list.gap) problems.push(list.gap);
    const needsParties = rows.some(({ party, party_id }) => !party && party_id);
    const parties = needsParties ? await listParties(api, context).catch(ignoreBadReply) : undefined;
    const partiesById = new Map(parties?.records.map((party) => [party.id, party]));
    const partyOf = ({ party, party_id }: wire.WireCounterparty): wire.WireParty | null | undefined =>
      party ?? (typeof party_id === 'string' ? partiesById.get(party_id) : party_id);
    return {
      counterparties: new Map(rows.map((row) => [row.id, { ...row, party: partyOf(row) }])),
      problems,
    };
  });
}

async function lookUp(
  api: Api,
  key: string,
  directory: Directory | undefined,
  context: CallContext,
): Promise<wire.WireCounterparty | null> {
  const listed = directory?.counterparties.get(key);
  if (listed?.party !== undefined) return listed;
  return api.find(wire.counterparty, `/v1/counterparties/retrieve/${key}`, context, NOT_OURS);
}

/** The lists' shapes are not documented. Where one cannot be read, a read by id does its job. */
function ignoreBadReply(error: unknown): undefined {
  if (error instanceof BackendError && error.code === 'BACKEND_BAD_REPLY') return undefined;
  throw error;
}
