import { execSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { bookkeeper, CREDIT_NOTE, DEPOSIT, PROFORMA } from '../providers/dolibarr/cases/stories.js';
import { customerId, openDolibarr, noonOf, rawLine } from '../providers/dolibarr/support.js';
import { shiftDay, toCents } from '../reports/oracle.js';
import { reportsOf } from '../reports/support.js';
import { startGateway } from '../support/harness.js';
import { indexesOf, ONCE } from '../sync/support.js';
import { liveBackend } from './support.js';

// A year of books is made through Dolibarr's own API. Each month's reports must then match sums over its tables.

const { DOLIBARR_SQL } = process.env;
const MONTHS = Array.from({ length: 12 }, (_, n) => String(n + 1).padStart(2, '0'));
const USD = { multicurrency_code: 'USD' };

/** The rows, as lists of text. The client prints a heading first, and tabs between columns. */
const sql = (input) =>
  execSync(DOLIBARR_SQL, { input, encoding: 'utf8' })
    .split('\n')
    .slice(1, -1)
    .map((line) => line.split('\t'));

/** Dolibarr stamps a closing or a credit with its own clock, so those stamps are moved to the story's day afterwards. */
async function bookYear(world, customers) {
  const [shop, works, abroad] = customers.map((customer) => bookkeeper(world, customer));
  const stamps = [];
  function stamp({ keys }, name, day) {
    const noon = `'2025-${day} 12:00:00'`;
    stamps.push(
      `UPDATE llx_facture SET tms = ${noon}, date_closing = IF(fk_statut > 1, ${noon}, NULL) WHERE rowid = ${keys[name]};`,
      `UPDATE llx_societe_remise_except SET datec = ${noon} WHERE fk_facture_source = ${keys[name]};`,
    );
  }
  for (const [n, month] of MONTHS.entries()) {
    const on = (day) => `${month}-${day}`;
    const issue = (books, name, day, lines, members = {}) =>
      books.issue(name + month, on(day), lines, {
        date_lim_reglement: noonOf(shiftDay(`2025-${on(day)}`, 30)),
        ...members,
      });
    const [A, B, C, D, E, F, G, V] = [...'ABCDEFGV'].map((name) => name + month);

    // One transfer pays a part of this month's invoice and the rest of last month's. Every third rest stays open.
    await issue(shop, 'A', '03', [rawLine(500 + 37 * n, { tva_tx: 20 }), rawLine(80.5, { tva_tx: 5.5 })]);
    const rest = n % 3 > 0 && {
      [`A${MONTHS[n - 1]}`]: ((500 + 37 * (n - 1)) * 1.2 + 84.93 - 250).toFixed(2),
    };
    await shop.pay(on('20'), { [A]: 250, ...rest });

    await issue(abroad, 'U', '28', rawLine(0, { multicurrency_subprice: 400 + 25 * n }), USD);
    if (n > 0)
      await abroad.pay(
        on('10'),
        { [`U${MONTHS[n - 1]}`]: n % 2 ? 375 + 25 * n : 125 },
        'multicurrency_amount',
      );

    await issue(works, 'B', '05', rawLine(1000 + n, { tva_tx: 20 }));
    if (n % 4 === 0) {
      await issue(works, 'C', '12', rawLine(100, { tva_tx: 20 }), {
        type: CREDIT_NOTE,
        fk_facture_source: works.keys[B],
      });
      await works.post(C, 'markAsCreditAvailable');
      await works.useCredits(B, 'usecreditnote');
      stamp(works, C, on('12'));
      stamp(works, B, on('14'));
    } else if (n % 4 === 1) {
      await issue(works, 'D', '01', rawLine(300, { tva_tx: 20 }), { type: DEPOSIT });
      await works.pay(on('02'), { [D]: 360 });
      await works.useCredits(B, 'usecreditnote');
      stamp(works, B, on('05'));
      await issue(works, 'P', '09', 700, { type: PROFORMA });
    } else if (n % 4 === 2) {
      // The excess is open over one month's end, and unapplied credit until it is used in the month after next.
      await works.pay(on('25'), { [B]: (1700 + 1.2 * n).toFixed(2) });
    } else {
      const overpaid = `B${MONTHS[n - 1]}`;
      await works.post(overpaid, 'markAsCreditAvailable');
      stamp(works, overpaid, on('08'));
      await works.pay(on('15'), { [B]: 1190 });
      await works.post(B, 'settopaid', { close_code: 'bankcharge' });
      stamp(works, B, on('16'));
      await issue(shop, 'E', '06', 90);
      await shop.abandon(E, 'badcustomer');
      stamp(shop, E, on('27'));
      await issue(shop, 'F', '07', 40, { type: CREDIT_NOTE });
      await shop.pay(on('21'), { [F]: 15 });
      await shop.draft(G, on('09'), 5);
      await issue(abroad, 'V', '11', rawLine(0, { multicurrency_subprice: 50 }), {
        type: CREDIT_NOTE,
        ...USD,
      });
      await abroad.post(V, 'markAsCreditAvailable');
      stamp(abroad, V, on('11'));
    }
  }
  sql(stamps.join('\n'));
}

/** Every change to a debt, from the tables alone. Only `tms` tells when a credit was used. */
const ledgerOf = (customers) => `
  WITH f AS (
    SELECT *, multicurrency_code AS currency, multicurrency_total_ttc AS total FROM llx_facture
    WHERE fk_soc IN (${customers}) AND fk_statut > 0 AND type <> ${PROFORMA}
  ), credit AS (
    SELECT r.*, source.type = ${DEPOSIT} AS is_deposit, source.multicurrency_code AS currency,
      IF(source.multicurrency_code = 'EUR', r.amount_ttc, r.multicurrency_amount_ttc) AS total
    FROM llx_societe_remise_except r JOIN f source ON source.rowid = r.fk_facture_source
  ), booked (kind, invoice, on_invoice, on_account, day, net, tax) AS (
    SELECT IF(type = ${CREDIT_NOTE}, 'CREDIT_NOTE', 'INVOICE'), rowid, total, 0, datef, multicurrency_total_ht, multicurrency_total_tva FROM f
    UNION ALL SELECT IF(s.amount < 0, 'REFUND', 'PAYMENT'), f.rowid, -IF(currency = 'EUR', s.amount, s.multicurrency_amount), 0, DATE(p.datep), 0, 0
      FROM llx_paiement_facture s JOIN llx_paiement p ON p.rowid = s.fk_paiement JOIN f ON f.rowid = s.fk_facture
    UNION ALL SELECT 'APPLICATION', fk_facture_source, total, -total, DATE(datec), 0, 0 FROM credit WHERE NOT is_deposit
    UNION ALL SELECT 'APPLICATION', f.rowid, -credit.total, IF(is_deposit, 0, credit.total), DATE(f.tms), -is_deposit * amount_ht, -is_deposit * amount_tva
      FROM credit JOIN f ON f.rowid = credit.fk_facture
  ), ledger AS (
    SELECT every.*, f.fk_soc AS customer, f.currency, f.date_lim_reglement AS due_on FROM (
      SELECT * FROM booked
      UNION ALL SELECT 'WRITE_OFF', invoice, -SUM(on_invoice), 0, DATE(date_closing), 0, 0
        FROM booked JOIN f ON f.rowid = invoice WHERE fk_statut > 1 GROUP BY invoice, date_closing HAVING ROUND(SUM(on_invoice), 2) <> 0
    ) every JOIN f ON f.rowid = invoice
  )`;

describe.skipIf(!DOLIBARR_SQL)('a year of books', () => {
  let world, gateway, reports, customers, filters;
  beforeAll(async () => {
    world = await openDolibarr({ real: await liveBackend() });
    customers = [];
    while (customers.length < 3) customers.push(await world.rest.createCustomer());
    await bookYear(world, customers);
    gateway = await startGateway({ backends: { dolibarr: { ...world.backends.dolibarr, index: ONCE } } });
    await vi.waitUntil(async () => (await indexesOf(gateway))[0].state === 'READY', {
      timeout: 300_000,
      interval: 250,
    });
    reports = reportsOf(gateway);
    // With no filter the reports read the stored sums, which can be checked where the year is all that there is.
    const [[others]] = sql(`SELECT COUNT(*) FROM llx_facture WHERE fk_soc NOT IN (${customers})`);
    filters = [{ customers: customers.map(customerId) }, ...(others === '0' ? [{}] : [])];
  }, 900_000);
  afterAll(() => Promise.all([gateway?.close(), world?.close()]));

  const toSums = (pairs) =>
    Object.fromEntries(
      pairs.map(([name, amount]) => [name, toCents(amount)]).filter(([, cents]) => cents !== 0),
    );
  /** For a query that gives a name and an amount. */
  const sumsOf = (query) => toSums(sql(`${ledgerOf(customers)} ${query}`));

  test('has every kind of movement', () => {
    expect(Object.keys(sumsOf('SELECT kind, COUNT(*) FROM ledger GROUP BY 1')).sort().join(' ')).toBe(
      'APPLICATION CREDIT_NOTE INVOICE PAYMENT REFUND WRITE_OFF',
    );
  });

  test.each(MONTHS)('the end of 2025-%s', async (month) => {
    const from = `2025-${month}-01`;
    const to = shiftDay(`${shiftDay(from, 31).slice(0, 7)}-01`, -1);
    const [upTo, within] = [
      `FROM ledger WHERE day <= '${to}'`,
      `FROM ledger WHERE day BETWEEN '${from}' AND '${to}'`,
    ];
    const change = 'SUM(on_invoice + on_account)';
    const bucket = `INTERVAL(DATEDIFF('${to}', due_on), 1, 31, 61, 91)`;
    const expected = {
      buckets: sumsOf(`SELECT CONCAT(currency, ' ', ${bucket}), SUM(on_invoice) ${upTo} GROUP BY 1`),
      credit: sumsOf(`SELECT currency, SUM(on_account) ${upTo} GROUP BY 1`),
      closing: sumsOf(`SELECT currency, ${change} ${upTo} GROUP BY 1`),
      movements: sumsOf(`SELECT CONCAT(currency, ' ', kind), ${change} ${within} GROUP BY 1`),
      net: sumsOf(`SELECT currency, SUM(net) ${within} GROUP BY 1`),
      tax: sumsOf(`SELECT currency, SUM(tax) ${within} GROUP BY 1`),
      debtors: toSums(
        sql(`${ledgerOf(customers)} SELECT customer, ${change} ${upTo} GROUP BY 1`).map(([key, amount]) => [
          customerId(key),
          amount,
        ]),
      ),
    };
    expect(Object.keys(expected.closing)).toEqual(['EUR', 'USD']);
    const byCurrency = (rows, field) => toSums(rows.map((row) => [row.currency, row[field]]));

    for (const filter of filters) {
      const aged = (await reports.ageing({ on: to, filter })).totals;
      const rolled = (await reports.rollForward({ from, to, filter })).totals;
      const { rows } = await reports.revenue({ from, to, filter });
      const debtors = await Promise.all(
        ['EUR', 'USD'].map((currency) => reports.debtors({ currency, on: to, filter })),
      );
      expect({
        buckets: toSums(
          aged.flatMap(({ currency, buckets }) =>
            buckets.map(({ amount }, n) => [`${currency} ${n}`, amount]),
          ),
        ),
        credit: byCurrency(aged, 'unappliedCredit'),
        closing: byCurrency(rolled, 'closing'),
        movements: toSums(
          rolled.flatMap(({ currency, movements }) =>
            movements.map(({ kind, amount }) => [`${currency} ${kind}`, amount]),
          ),
        ),
        net: byCurrency(rows, 'net'),
        tax: byCurrency(rows, 'tax'),
        debtors: toSums(
          debtors.flatMap(({ nodes }) => nodes.map((debtor) => [debtor.customers[0].id, debtor.balance])),
        ),
      }).toEqual(expected);
      expect(byCurrency(aged, 'balance')).toEqual(expected.closing);
    }
    const { accounts } = await reports.statement({ from, to, customers: customers.map(customerId) });
    expect(toSums(accounts.map(({ currency, lines }) => [currency, lines.nodes.at(-1).balance]))).toEqual(
      expected.closing,
    );
  });
});
