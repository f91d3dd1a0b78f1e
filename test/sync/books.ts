import { invoice, newStoreUrl } from '../store/support.js';
import { startBooks } from '../support/memory-provider.js';
import { loaded, SWEEPING } from './support.js';

export const eur = (amount) => ({ amount, currency: 'EUR' });

export const share = (key, amount, paidOn, rest = {}) => ({
  key,
  amount: eur(amount),
  paidOn,
  method: null,
  reference: null,
  ...rest,
});

/** An invoice of the memory provider, with no tax. */
export function bill(key, total, due, fields = {}) {
  return invoice(key, {
    due,
    totals: { subtotal: eur(total), tax: eur('0.00'), total: eur(total) },
    ...fields,
  });
}

/** A loaded index over invoices that the test states, which sweeps all the time. */
export async function startIndexed(invoices, config = {}) {
  const gateway = await startBooks(invoices, { index: SWEEPING, store: await newStoreUrl(), ...config });
  await loaded(config.auth ? gateway.as('staff') : gateway);
  return gateway;
}

/** Oldest first, as `day kind amount invoice`. A `~` marks an inferred day. */
export async function entriesOf(client, filter = {}) {
  const document = `query ($filter: EntryFilter, $after: String) {
    receivableEntries(filter: $filter, first: 3, after: $after) {
      nodes { day dayInferred kind amount { amount } invoice { externalId } }
      pageInfo { hasNextPage endCursor }
      sources { message }
    }
  }`;
  const lines = [];
  for (let after; ;) {
    const { nodes, pageInfo, sources } = (await client.data(document, { filter, after })).receivableEntries;
    if (sources[0].message) throw new Error(sources[0].message);
    for (const { day, dayInferred, kind, amount, invoice } of nodes)
      lines.unshift(
        `${dayInferred ? '~' : ''}${day} ${kind} ${amount.amount} ${invoice?.externalId ?? 'account'}`,
      );
    if (!pageInfo.hasNextPage) return lines;
    after = pageInfo.endCursor;
  }
}
