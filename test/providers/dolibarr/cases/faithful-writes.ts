import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changedMembers, customerId, details, line, rawLine } from '../support.js';

/** Writes to which Dolibarr answers 200, though it would store something else than was asked. */
export function faithfulWrites(world) {
  /** Dolibarr takes a price with tax only on a line update. */
  async function draftWithLines(customer, lines, head = {}) {
    const draft = await world.createDirectly(customer, { ...head, lines });
    const stored = (await world.held(draft)).lines;
    for (const given of lines.filter(({ price_base_type }) => price_base_type === 'TTC')) {
      const { id, rang } = stored.find(({ desc }) => desc === given.desc);
      await world.rest.put(`/invoices/${draft.externalId}/lines/${id}`, { ...given, rang });
    }
    return world.read(draft);
  }

  test('1500 at 0.35 with 20% tax included stay 525.00 under a new description', async () => {
    const priced = rawLine(0.35, { qty: 1500, tva_tx: 20, price_base_type: 'TTC' });
    const { lines, total } = await draftWithLines(await world.rest.createCustomer(), [priced]);
    expect(total).toBe('525.00');
    expect(await world.change('invoiceLineUpdate', { id: lines[0].id, description: 'Screws' })).toMatchObject(
      {
        subtotal: '437.50',
        total: '525.00',
        lines: [{ description: 'Screws' }],
      },
    );
  });

  test("a new invoice is due under its customer's terms, unless it has a due date", async () => {
    const customer = await world.rest.createCustomer(undefined, { cond_reglement_id: 2 });
    const issuedOn = '2026-12-20';
    expect((await world.draft(customer, { issuedOn })).dueOn).toBe('2027-01-19');
    expect((await world.draft(customer, { issuedOn, dueOn: '2026-12-22' })).dueOn).toBe('2026-12-22');
  });

  test("a product's line gets the product's tax rate, unless it has its own", async () => {
    const productId = await world.rest.createProduct({ tva_tx: 20 });
    const lines = [{}, { taxRate: '0' }].map((rate) => line('100', { ...rate, dolibarr: { productId } }));
    const draft = await world.draft(await world.rest.createCustomer(), { lines });
    expect(await world.change('invoiceLineAdd', { invoice: draft.id, line: lines[0] })).toMatchObject({
      total: '340.00',
      lines: [{ taxRate: '20' }, { taxRate: '0' }, { taxRate: '20' }],
    });
  });

  test('progress invoices that are made at once each start a cycle of their own', async () => {
    const customer = await world.rest.createCustomer();
    const drafts = await Promise.all([1, 2, 3].map(() => world.draft(customer, { kind: 'PROGRESS' })));
    const rows = await Promise.all(drafts.map(world.held));
    expect(rows.map((row) => Number(row.situation_counter))).toEqual([1, 1, 1]);
    expect(new Set(rows.map((row) => Number(row.situation_cycle_ref)).filter(Boolean)).size).toBe(3);
  });

  test('a due date before today needs an issue date, and an issue date cannot be cleared', async () => {
    const customer = await world.rest.createCustomer();
    const input = { customer: customerId(customer), lines: [line('1')], dueOn: '2020-01-01' };
    await world.refuses('invoiceCreate', input, 'INVALID_INPUT', 'dueOn');
    const { id } = await world.draft(customer);
    await world.refuses('invoiceUpdate', { id, issuedOn: null }, 'INVALID_INPUT', 'issuedOn');
  });

  const anyLine = fc.record({
    subprice: fc.integer({ min: 1, max: 99_999 }).map((cents) => cents / 100),
    qty: fc.constantFrom(1, 3, 0.25, 1500),
    tva_tx: fc.constantFrom(0, 5.5, 20),
    remise_percent: fc.constantFrom(0, 12.5),
    price_base_type: fc.constantFrom('HT', 'TTC'),
    product_type: fc.constantFrom(0, 1),
  });
  const SUMS = /total_(ht|tva|ttc)$|^remaintopay$/;
  /** Each with the mutation, its input, and the members that it names. */
  const anyEdit = fc.constantFrom(
    ['invoiceLineUpdate', { description: 'Tea & <cake>' }, /^desc/],
    ['invoiceLineUpdate', { dolibarr: { label: 'Label' } }, /label$/],
    ['invoiceLineUpdate', { dolibarr: { startsOn: '2026-02-01' } }, /^date_start$/],
    ['invoiceLineUpdate', { quantity: '7' }, /^qty$/, SUMS],
    ['invoiceLineUpdate', { taxRate: '10' }, /^tva_tx$/, SUMS],
    ['invoiceLineUpdate', { unitPrice: '1000.01' }, /subprice$/, SUMS],
    ['invoiceUpdate', { note: 'Thanks' }, /^note_public$/],
    ['invoiceUpdate', { dueOn: '2099-01-01' }, /^date_lim_reglement$/],
    ['invoiceUpdate', { dolibarr: { customerReference: 'PO 9' } }, /^ref_(client|customer)$/],
  );

  test('any edit of any draft changes only what it names', async () => {
    const customer = await world.rest.createCustomer();
    const head = { note_private: 'For <b>staff</b>', ref_client: 'PO 1', cond_reglement_id: 2 };
    // Dolibarr makes 0 of some members that were never set.
    const differing = (before, after) =>
      changedMembers(before, after).filter(
        (name) => name !== 'lines' && !(!before[name] && Number(after[name]) === 0),
      );
    const holds = fc.asyncProperty(
      fc.array(anyLine, { minLength: 1, maxLength: 3 }),
      anyEdit,
      async (given, edit) => {
        const [mutation, input, named, follows = /^$/] = edit;
        const lines = given.map((members, n) => rawLine(0, { ...members, desc: `Line <b>${n}</b>` }));
        const draft = await draftWithLines(customer, lines, head);
        const before = await world.held(draft);
        const isOfLine = mutation === 'invoiceLineUpdate';
        await world.change(
          mutation,
          { id: isOfLine ? draft.lines[0].id : draft.id, ...input },
          details('paid'),
        );
        const after = await world.held(draft);
        const [ofHead, ofFirst, ...ofOthers] = [
          [before, after],
          ...before.lines.map((row, n) => [row, after.lines[n]]),
        ].map(([was, is]) => differing(was, is));
        const [edited, untouched] = isOfLine
          ? [ofFirst, ofHead.filter((name) => !follows.test(name))]
          : [ofHead, ofFirst];
        expect(edited.filter((name) => named.test(name))).not.toEqual([]);
        expect(edited.filter((name) => !named.test(name) && !follows.test(name))).toEqual([]);
        expect([untouched, ...ofOthers].flat()).toEqual([]);
      },
    );
    await fc.assert(holds, { seed: Number(process.env.SEED ?? 11), numRuns: 25, endOnFailure: true });
  });
}
