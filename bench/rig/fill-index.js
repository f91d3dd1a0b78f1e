// Fills a store with invented invoices, through the same code that a sync stores them with.
import { dolibarr } from '../../dist/connectors/dolibarr/index.js';
import { openStore } from '../../dist/store/open.js';
import { targetOf } from '../../dist/sync/target.js';
import { dayAfter } from '../workloads.js';

export const FIRST_DAY = '2022-01-01';
export const DAYS = 1_800;
const INVOICES_A_CUSTOMER = 50;
const CHUNK = 2_000;

export const numberOf = (n) => `FA-${String(n).padStart(7, '0')}`;
export const nameOf = (n) => `Workshop ${(36 ** 4 + n * 37).toString(36)} Ltd`;

/** A fixed, even spread of `n` over `0..size - 1`, another for each salt. */
function scatter(n, salt, size) {
  const mixed = Math.imul(n ^ Math.imul(salt, 0x9e3779b9), 0x85ebca6b);
  return (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> 8) % size;
}

/** Any size covers the same days in the same shares: a quarter open, 1 % in yen, 4 % credit notes. */
export function invoiceOf(n, count) {
  const open = scatter(n, 1, 4) === 0;
  const credit = scatter(n, 2, 25) === 0;
  const currency = scatter(n, 3, 100) === 0 ? 'JPY' : ['EUR', 'EUR', 'USD'][scatter(n, 4, 3)];
  const money = (units) => ({
    amount: `${credit && units ? '-' : ''}${units}${currency === 'JPY' ? '' : '.00'}`,
    currency,
  });
  const net = 5 * (1 + scatter(n, 5, 2_000));
  const sums = { subtotal: money(net), tax: money(net / 5), total: money(net + net / 5) };
  const issuedOn = dayAfter(FIRST_DAY, Math.floor((n / count) * DAYS));
  return {
    key: String(n),
    externalId: String(n),
    number: numberOf(n),
    kind: credit ? 'CREDIT_NOTE' : 'STANDARD',
    customerKey: String(1 + scatter(n, 6, count / INVOICES_A_CUSTOMER)),
    currency,
    issuedOn,
    dueOn: dayAfter(issuedOn, [0, 14, 30, 60][scatter(n, 7, 4)]),
    note: null,
    status: open ? 'OPEN' : 'PAID',
    paymentStatus: open ? 'UNPAID' : 'PAID',
    totals: { ...sums, taxShares: [{ rate: '20', net: sums.subtotal.amount, tax: sums.tax.amount }] },
    amountPaid: open ? money(0) : sums.total,
    amountCredited: money(0),
    amountDue: open ? sums.total : money(0),
    payments: open
      ? []
      : [
          {
            key: '1',
            amount: sums.total,
            paidOn: dayAfter(issuedOn, scatter(n, 8, 45)),
            method: null,
            reference: `TR-${n}`,
          },
        ],
    movements: [],
  };
}

/** Leaves the index of backend `dolibarr` as if its first load had just ended. */
export async function fillIndex(storeUrl, { url, ...settings }, count) {
  const store = openStore(storeUrl, console);
  const { indexes } = store;
  const index = await indexes.claim(
    targetOf({ id: 'dolibarr', provider: dolibarr, config: { url, settings } }),
  );
  async function saveAll(name, total, make) {
    for (let done = 0; done < total; done += CHUNK) {
      const records = Array.from({ length: Math.min(CHUNK, total - done) }, (_, n) => make(done + n + 1));
      await indexes.save(index, { [name]: records, quiet: true });
    }
  }
  await saveAll('customers', count / INVOICES_A_CUSTOMER, (n) => ({
    key: String(n),
    externalId: String(n),
    name: nameOf(n),
  }));
  await saveAll('invoices', count, (n) => invoiceOf(n, count));

  const now = Date.now();
  const sweep = { number: 1, revision: 0, stage: 'missing', resume: null, share: 1, invoicesRead: count };
  const swept = {
    ...sweep,
    startedAt: now,
    endedAt: now,
    workedMs: 0,
    problems: [],
    nameProblems: [],
    hasRecords: true,
  };
  await indexes.save(index, { progress: { swept, asOf: now, timeZone: settings.timeZone } });
  await store.close();
}
