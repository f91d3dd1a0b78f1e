// The whole path over two Dolibarrs, `erp` and `shop`. The live suite runs it with a real one as `erp`.
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startGatewayProcess } from '../faults/gateway-process.js';
import { connect, newStoreUrl } from '../store/support.js';
import { startSandboxes } from '../support/harness.js';
import { indexesLoaded } from '../support/indexes.js';
import { camt, csv, mt940, ofx } from './files.js';
import { clerkAt, codesOf, DAY, share, toInput, uniqueWord } from './support.js';

const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 200 });
const newIban = () => `FR76${String(Math.random()).slice(2, 14).padEnd(23, '1')}`;

export function bankCases(realErp?) {
  let wire, gateway, clerk, store;
  beforeAll(async () => {
    const dolibarr = { provider: 'dolibarr', invoices: 0 };
    wire = await startSandboxes({ erp: dolibarr, shop: dolibarr });
    const index = { intervalSeconds: 3600 };
    const backends = {
      erp: { ...((await realErp?.()) ?? wire.backends.erp), index },
      shop: { ...wire.backends.shop, index },
    };
    store = await newStoreUrl();
    gateway = await startGatewayProcess({ backends, store, operations: { reconcileMs: 200, leaseMs: 3000 } });
    clerk = clerkAt(gateway);
    await indexesLoaded(gateway);
  });
  afterAll(async () => {
    await gateway.close();
    await wire.close();
  });

  async function owing(amount, backend = 'erp') {
    const customer = await clerk.customer(backend);
    return { customer, payer: customer.name.toUpperCase(), invoice: await clerk.bill(customer, amount) };
  }

  describe('a line', () => {
    it('is matched, recorded on its booking day, and recorded once', async () => {
      const { payer, invoice } = await owing('120.50');
      const transfer = {
        amount: '120.50',
        payer,
        text: `inv ${invoice.number.toLowerCase().replace('-', ' ')}`,
        reference: uniqueWord(),
      };
      const [line] = await clerk.receive([transfer]);
      expect(line.matches[0]).toMatchObject({ confidence: 'CERTAIN', obstacles: [] });
      expect(line.matches[0].reasons.join(' ')).toContain(
        `is the number of invoice ${invoice.number} in "erp"`,
      );
      expect(toInput(line.matches[0])).toEqual([share(invoice, '120.50')]);

      for (const answer of await Promise.all([clerk.record(line), clerk.record(line), clerk.record(line)])) {
        expect(answer).toMatchObject({ userErrors: [], line: { state: 'RECORDED', matches: [] } });
      }
      const { invoice: after } = await gateway.data(
        `{ invoice(id: "${invoice.id}") { status payments { paidOn reference } } }`,
      );
      expect(after).toEqual({ status: 'PAID', payments: [{ paidOn: DAY, reference: transfer.reference }] });

      const other = { amount: '-3.00', text: uniqueWord() };
      for (const write of [camt, mt940, ofx, csv]) {
        expect(await clerk.receive([other, transfer], write)).toMatchObject([
          { state: 'IGNORED' },
          { id: line.id, state: 'RECORDED' },
        ]);
      }
      const elsewhere = await owing('120.50');
      expect(codesOf(await clerk.record(line, [share(elsewhere.invoice, '120.50')]))).toEqual([
        'INVALID_STATE',
      ]);
      expect(await clerk.paymentsOf(elsewhere.invoice)).toEqual([]);
    });

    it('and its equal on the same day are two payments', async () => {
      const { payer, invoice } = await owing('300.00');
      const transfer = { amount: '100.00', payer, text: invoice.number };
      const [first] = await clerk.receive([transfer], csv);
      await clerk.record(first);
      const lines = await clerk.receive([transfer, transfer], csv);
      expect(lines).toMatchObject([
        { id: first.id, state: 'RECORDED' },
        { state: 'OPEN', matches: [{ confidence: 'CERTAIN' }] },
      ]);
      expect(await clerk.record(lines[1])).toMatchObject({ userErrors: [], warnings: [] });
      expect((await clerk.receive([transfer, transfer], csv)).map(({ state }) => state)).toEqual([
        'RECORDED',
        'RECORDED',
      ]);
      expect(await clerk.paymentsOf(invoice)).toEqual(['100.00', '100.00']);
    });

    it('is not recorded again after its operation has expired, even where the gateway never noted the outcome', async () => {
      const { payer, invoice } = await owing('300.00');
      const [line] = await clerk.receive([{ amount: '100.00', payer, text: invoice.number }]);
      await clerk.record(line);
      const database = connect(store);
      await database.run("delete from operations where caller = 'bank-statements'");
      expect((await clerk.record(line)).userErrors).toEqual([]);
      await database.run(
        "update bank_payments set state = 'SENT', share_key = null, payment_key = null where line_id = ?",
        [line.id],
      );
      expect(await clerk.record(line)).toMatchObject({ userErrors: [], line: { state: 'RECORDED' } });
      expect(await clerk.paymentsOf(invoice)).toEqual(['100.00']);
    });

    it('for two backends is finished after SIGKILL between them', async () => {
      const { customer, payer, invoice } = await owing('210.00');
      const second = await clerk.bill(await clerk.customer('shop', customer.name), '35.00');
      const [line] = await clerk.receive([
        { amount: '245.00', payer, text: `${invoice.number}, ${second.number}` },
      ]);
      expect(line.matches[0].confidence).toBe('CERTAIN');
      expect(toInput(line.matches[0])).toEqual([share(invoice, '210.00'), share(second, '35.00')]);

      const database = connect(store);
      let killed;
      wire.intercept = async (call, apply) => {
        const done = await database.all(
          "select 1 from bank_payments where line_id = ? and state = 'RECORDED'",
          [line.id],
        );
        if (call.sandbox === 'shop' && done.length > 0) await (killed ??= gateway.kill());
        return apply();
      };
      await expect(clerk.record(line)).rejects.toThrow('fetch failed');
      await killed;
      wire.intercept = undefined;
      expect(
        await database.all('select state from bank_payments where line_id = ? order by position', [line.id]),
      ).toEqual([{ state: 'RECORDED' }, { state: 'SENT' }]);

      await gateway.start();
      await eventually(async () => expect((await clerk.line(line)).state).toBe('RECORDED'));
      expect((await clerk.record(line)).userErrors).toEqual([]);
      expect([await clerk.paymentsOf(invoice), await clerk.paymentsOf(second)]).toEqual([
        ['210.00'],
        ['35.00'],
      ]);
    });

    it('teaches the account, and reopens when its payment is reversed', async () => {
      const { customer, invoice } = await owing('77.00');
      const next = await clerk.bill(customer, '88.00');
      const from = { payer: `Holding ${uniqueWord()}`, iban: newIban() };
      const [line, later] = await clerk.receive([
        { ...from, amount: '77.00' },
        { ...from, amount: '88.00' },
      ]);
      expect(later.matches[0].confidence).toBe('POSSIBLE');
      const request = { idempotencyKey: uniqueWord() };
      const { line: recorded } = await clerk.record(line, [share(invoice, '77.00')], request);
      const [learnt] = (await clerk.line(later)).matches;
      expect([learnt.confidence, toInput(learnt)]).toEqual(['CERTAIN', [share(next, '88.00')]]);

      await clerk.write('paymentReverse', { payment: recorded.payments[0].paymentId });
      expect(await clerk.line(line)).toMatchObject({
        state: 'OPEN',
        remainder: { amount: '77.00' },
        payments: [{ state: 'REVERSED' }],
      });
      expect((await clerk.line(later)).matches[0].confidence).toBe('POSSIBLE');
      expect((await clerk.record(line, [share(invoice, '77.00')], request)).line.state).toBe('OPEN');
      expect((await clerk.record(line, [share(invoice, '77.00')])).line.state).toBe('RECORDED');
      expect((await clerk.paymentsOf(invoice)).sort()).toEqual(['-77.00', '77.00', '77.00']);
    });

    it('whose payment was entered by hand is linked to it, and no other line can be', async () => {
      const { payer, invoice } = await owing('400.00');
      await clerk.write('paymentRecord', { allocations: [share(invoice, '150.00')], paidOn: DAY });
      const transfer = { amount: '150.00', payer, text: invoice.number };
      const [line, twin] = await clerk.receive([transfer, transfer]);
      const [best] = line.matches;
      expect(best).toMatchObject({ confidence: 'LIKELY', allocations: [] });
      const payments = best.enteredPayments.map(({ id }) => id);
      expect(await clerk.link(line, payments)).toMatchObject({ userErrors: [], line: { state: 'RECORDED' } });
      expect(codesOf(await clerk.link(twin, payments))).toEqual(['INVALID_STATE']);
      expect((await clerk.line(twin)).matches[0].confidence).toBe('CERTAIN');
      expect(await clerk.paymentsOf(invoice)).toEqual(['150.00']);
    });

    it('that overpays needs a person, who must allow it', async () => {
      const { payer, invoice } = await owing('95.00');
      const [line] = await clerk.receive([{ amount: '100.00', payer, text: invoice.number }]);
      expect(line.matches[0]).toMatchObject({ confidence: 'LIKELY', overpayment: { amount: '5.00' } });
      expect((await clerk.record(line)).userErrors).toMatchObject([
        { code: 'OVERPAYMENT', field: ['input', 'allocations', '0', 'amount'] },
      ]);
      expect((await clerk.record(line, undefined, { allowOverpayment: true })).line.state).toBe('RECORDED');
      expect(await clerk.paymentsOf(invoice)).toEqual(['100.00']);
    });
  });

  return () => ({ wire, gateway, clerk, owing });
}
