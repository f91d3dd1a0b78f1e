import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { newStoreUrl } from '../store/support.js';
import { flat } from '../support/flat.js';
import { allFive, PROVIDERS, startWorld } from '../support/harness.js';
import { loaded, ONCE, swept } from '../sync/support.js';
import { HABITS, histories, openBooks } from './history.js';
import { createOracle, shiftDay, toCents, total } from './oracle.js';
import { reportsOf } from './support.js';

// REPORT_SEEDS=1,2,3 tries other histories.
const SEEDS = (process.env.REPORT_SEEDS ?? '1').split(',').map(Number);
const START = '2027-10-20';
/** In thousandths of a euro. */
const RATES = { AUD: 615, LRD: 5, USD: 925 };

const entriesOf = (rows, toEntry) => Object.fromEntries(rows.map(toEntry));
const nonZero = (pairs) => Object.fromEntries(pairs.filter(([, cents]) => cents !== 0));
const toAged = ({ currency, buckets, unappliedCredit, balance }) => [
  currency,
  {
    buckets: buckets.map(({ amount, count }) => [toCents(amount), count]),
    credit: toCents(unappliedCredit),
    balance: toCents(balance),
  },
];

describe.each(SEEDS)('a random history on all five sandboxes, seed %i', (seed) => {
  const oracle = createOracle();
  const [days, asReported, books] = [[], {}, {}];
  let world, reports, customers, checkedDays;

  const readAll = (day) =>
    Promise.all([
      reports.ageing({ on: day }),
      reports.ageingByCustomer({ on: day }),
      reports.rollForward({ from: START, to: day }),
      reports
        .statement({ customers, from: START, to: day, first: 250 })
        .then(({ accounts }) => accounts.map(({ lines }) => lines.nodes)),
      reports.debtors({ currency: 'USD', on: day }),
      reports.revenue({ from: START, to: day, groupBy: ['MONTH', 'TAX_RATE'] }),
    ]);

  beforeAll(async () => {
    // Noon in UTC is the same day in every sandbox's time zone.
    vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true, now: new Date(`${START}T12:00:00Z`) });
    const spec = { invoices: 0, settings: { index: ONCE, requestsPerSecond: 10_000 } };
    world = await startWorld(allFive(spec), { store: await newStoreUrl(), changes: { pollMs: 25 } });
    reports = reportsOf(world);
    await loaded(world);
    for (const backend of PROVIDERS) books[backend] = await openBooks(world, backend, oracle);
    customers = PROVIDERS.flatMap((backend) => books[backend].customers);

    const [history] = fc.sample(histories(6, 4), { seed, numRuns: 1 });
    for (const { gap, steps } of history) {
      const day = shiftDay(days.at(-1) ?? START, gap);
      days.push(day);
      vi.setSystemTime(`${day}T12:00:00Z`);
      await Promise.all(
        PROVIDERS.map(async (backend, n) => {
          for (const choices of steps)
            await books[backend].take(
              day,
              choices.map((choice) => choice + 7 * n),
            );
        }),
      );
      await sweep();
      asReported[day] = await readAll(day);
    }
    checkedDays = days
      .flatMap((day) => [shiftDay(day, -1), day])
      .concat('2027-12-31', shiftDay(days.at(-1), 70))
      .sort();
  }, 300_000);
  afterAll(() => world?.close().finally(vi.useRealTimers));

  async function sweep() {
    const { sync, backends } = world.gateway.services;
    const before = Date.now();
    vi.setSystemTime(before + 1_000);
    for (const backend of backends.values()) await sync.askForSweep(backend);
    await swept(world, before);
  }

  test('has every step that each sandbox can take', () => {
    for (const backend of PROVIDERS)
      expect([...books[backend].done].sort(), backend).toEqual(HABITS[backend].steps.split(' ').sort());
  });

  test("an issued invoice's entries sum to what is due on it", async () => {
    const { nodes, pageInfo } = flat(
      await world.data(
        '{ receivableEntries(first: 250) { nodes { amount { amount } invoice { id } } pageInfo { hasNextPage } } }',
      ),
    ).receivableEntries;
    expect(pageInfo.hasNextPage).toBe(false);
    const live = flat(await world.allInvoices('id status amountDue { amount }', { live: true }));
    const known = new Map(
      PROVIDERS.flatMap((backend) => books[backend].invoices).map((each) => [each.id, each]),
    );
    expect(live.length).toBeGreaterThanOrEqual(known.size);
    for (const { id, status, amountDue } of live) {
      const entries = nodes
        .filter(({ invoice }) => invoice?.id === id)
        .map(({ amount }) => ({ cents: toCents(amount) }));
      expect(total(entries), id).toBe(status === 'DRAFT' ? 0 : toCents(amountDue));
      if (status === 'OPEN') expect(toCents(amountDue), id).toBe(oracle.due(known.get(id)));
    }
  });

  test('no money, no change: moving credit leaves every balance alone', async () => {
    expect(oracle.journal.some(({ kind }) => kind === 'APPLICATION')).toBe(true);
    for (const day of days) {
      const { byCustomer } = await reports.ageingByCustomer({ on: day });
      const balances = byCustomer.map(({ customerId, totals }) => [
        customerId,
        totals.reduce((sum, { balance }) => sum + toCents(balance), 0),
      ]);
      expect(nonZero(balances), day).toEqual(
        oracle.balances(day, 'customer', ({ kind }) => kind !== 'APPLICATION'),
      );
    }
  });

  test("opening plus movements is the closing, and that is the next period's opening", async () => {
    let [from, closings] = [START, {}];
    for (const to of new Set(checkedDays)) {
      const { totals } = await reports.rollForward({ from, to });
      const byCurrency = (field) => nonZero(totals.map((row) => [row.currency, toCents(row[field])]));
      const movements = totals.flatMap(({ currency, movements }) =>
        movements.map(({ kind, amount }) => [`${currency} ${kind}`, toCents(amount)]),
      );
      expect(byCurrency('opening'), from).toEqual(closings);
      expect(nonZero(movements), to).toEqual(oracle.movements(from, to));
      expect(byCurrency('closing'), to).toEqual(oracle.balances(to, 'currency'));
      [from, closings] = [shiftDay(to, 1), byCurrency('closing')];
    }
  });

  test('ageing, the roll-forward, the statements and the debtors give the same balance', async () => {
    for (const day of checkedDays) {
      const balances = oracle.balances(day, 'currency');
      expect(entriesOf((await reports.ageing({ on: day })).totals, toAged), day).toEqual(oracle.ageing(day));
      for (const { customerId, totals } of (await reports.ageingByCustomer({ on: day })).byCustomer)
        expect(entriesOf(totals, toAged), day).toEqual(
          oracle.ageing(day, ({ customer }) => customer === customerId),
        );

      const { accounts } = await reports.statement({
        customers,
        from: shiftDay(day, -40),
        to: day,
        first: 250,
      });
      const last = ({ currency, opening, lines }) => [
        currency,
        toCents(lines.nodes.at(-1)?.balance ?? opening),
      ];
      expect(nonZero(accounts.map(last)), day).toEqual(balances);
      expect(nonZero(accounts.map(({ currency, closing }) => [currency, toCents(closing)])), day).toEqual(
        balances,
      );

      for (const currency of Object.keys(balances)) {
        const { nodes } = await reports.debtors({ currency, on: day });
        const owed = nodes.map(({ customers: [{ id }], balance }) => [id, toCents(balance)]);
        expect(Object.fromEntries(owed), day).toEqual(
          oracle.balances(day, 'customer', (line) => line.currency === currency),
        );
        expect(owed).toEqual(owed.toSorted((a, b) => b[1] - a[1]));
      }
    }
    const today = days.at(-1);
    expect((await reports.ageing({})).totals).toEqual((await reports.ageing({ on: today })).totals);
    expect((await reports.debtors({ currency: 'USD' })).nodes).toEqual(
      (await reports.debtors({ currency: 'USD', on: today })).nodes,
    );
  });

  test('a report of a past day has not moved since, also after a rebuild', async () => {
    for (const day of days) expect(await readAll(day), day).toEqual(asReported[day]);
    vi.setSystemTime(`${shiftDay(days.at(-1), 9)}T12:00:00Z`);
    for (const backend of PROVIDERS) await world.gateway.services.store.indexes.retire(backend);
    await loaded(world);
    for (const day of days) expect(await readAll(day), day).toEqual(asReported[day]);
  });

  test('currencies are added only at the given rates, which the report names', async () => {
    const rates = Object.entries(RATES).map(([currency, rate]) => ({ currency, rate: String(rate / 1000) }));
    for (const day of days) {
      const expected = customers.map((id) => {
        const owed = Object.entries(oracle.balances(day, 'currency', ({ customer }) => customer === id));
        const exact = owed.reduce((sum, [currency, cents]) => sum + cents * (RATES[currency] ?? 1000), 0);
        return [
          id,
          Math.sign(exact) * Math.floor((Math.abs(exact) + 500) / 1000) + 0,
          owed.map(([currency]) => currency),
        ];
      });
      const report = await reports.debtors({ currency: 'EUR', on: day, rates });
      expect(entriesOf(report.nodes, ({ customers: [{ id }], balance }) => [id, toCents(balance)])).toEqual(
        nonZero(expected),
      );
      expect(report.rates).toEqual(
        rates.filter(({ currency }) => expected.some(([, , used]) => used.includes(currency))),
      );
    }
  });

  test('revenue is what was invoiced less what was taken back, in every grouping', async () => {
    const period = { from: days[1], to: days.at(-1) };
    for (const dimension of ['MONTH', 'BACKEND', 'CUSTOMER', 'TAX_RATE', 'COST_CENTER']) {
      const sums = {};
      for (const { currency, month, net, tax } of (
        await reports.revenue({ ...period, groupBy: ['MONTH', dimension] })
      ).rows) {
        const [netSoFar, taxSoFar] = sums[`${currency} ${month}`] ?? [0, 0];
        sums[`${currency} ${month}`] = [netSoFar + toCents(net), taxSoFar + toCents(tax)];
      }
      expect(sums, dimension).toEqual(oracle.revenue(period.from, period.to));
    }
  });
});
