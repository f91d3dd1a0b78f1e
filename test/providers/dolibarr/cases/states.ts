import { expect, test } from 'vitest';
import { FIGURES, details, isWrite, refusal } from '../support.js';

const CLOSING = `${FIGURES} ${details('closeCode closeNote')}`;

export function states(world) {
  const open = async (input?) => world.issued(await world.rest.createCustomer(), input);

  test('issues a draft, takes it back, and issues it again under the same number', async () => {
    const { id, number, status } = await open();
    expect([status, number]).toEqual(['OPEN', expect.not.stringContaining('PROV')]);
    await world.refuses('invoiceIssue', { id }, 'INVALID_STATE');
    expect(await world.change('invoiceRevertToDraft', { id })).toMatchObject({ status: 'DRAFT', number });
    await world.refuses('invoiceDelete', { id }, 'INVALID_STATE', undefined, 'gap');
    expect(await world.change('invoiceIssue', { id })).toMatchObject({ status: 'OPEN', number });
  });

  test('passes on the warehouse, and the wish for no triggers', async () => {
    const { id } = await world.draft(await world.rest.createCustomer());
    const calls = await world.callsOf(async () => {
      const issued = await world.change('invoiceIssue', {
        id,
        dolibarr: { warehouseId: 1, runTriggers: false },
      });
      const reverted = await world.change('invoiceRevertToDraft', { id, dolibarr: { warehouseId: 1 } });
      expect([issued.status, reverted.status]).toEqual(['OPEN', 'DRAFT']);
    });
    expect(calls.filter(isWrite).map(({ request }) => request.body)).toEqual([
      { idwarehouse: 1, notrigger: 1 },
      { idwarehouse: 1 },
    ]);
  });

  test('refuses to issue a draft with no lines, and an option of another mutation', async () => {
    const customer = await world.rest.createCustomer();
    await world.refuses(
      'invoiceIssue',
      { id: (await world.draft(customer, { lines: [] })).id },
      'INVALID_STATE',
      undefined,
      'no lines',
    );
    const input = { id: (await world.draft(customer)).id, dolibarr: { closeNote: 'Why' } };
    await world.refuses('invoiceIssue', input, 'INVALID_INPUT', 'dolibarr.closeNote');
  });

  test('deletes a draft', async () => {
    const invoice = await world.draft(await world.rest.createCustomer());
    expect((await world.succeed('invoiceDelete', { id: invoice.id }, 'deletedId')).deletedId).toBe(
      invoice.id,
    );
    expect((await world.rest.send('GET', `/invoices/${invoice.externalId}`)).status).toBe(404);
  });

  test('marks an invoice paid with no money, and unpaid again', async () => {
    const { id } = await open();
    expect(await world.change('invoiceMarkPaid', { id })).toMatchObject({
      status: 'PAID',
      amountPaid: '0.00',
      amountDue: '0.00',
      payments: [],
    });
    expect(await world.change('invoiceMarkUnpaid', { id })).toMatchObject({
      status: 'OPEN',
      paymentStatus: 'UNPAID',
      amountDue: '100.00',
    });
  });

  test('writes a remainder off with a code and a note, and takes that back', async () => {
    const { id } = await world.pay(await open(), '98');
    const dolibarr = { closeCode: 'BANK_CHARGE', closeNote: "The bank's fee" };
    expect(await world.change('invoiceMarkPaid', { id, dolibarr }, CLOSING)).toMatchObject({
      status: 'PAID',
      amountPaid: '98.00',
      amountDue: '0.00',
      details: { closeCode: 'bankcharge', closeNote: "The bank's fee" },
    });
    expect(await world.change('invoiceMarkUnpaid', { id }, CLOSING)).toMatchObject({
      status: 'OPEN',
      amountDue: '2.00',
      details: { closeCode: null, closeNote: null },
    });
  });

  test.for([
    [undefined, 'VOID', 'abandon'],
    ['BAD_CUSTOMER', 'UNCOLLECTIBLE', 'badcustomer'],
  ])('abandons an invoice with code %s, and opens it again', async ([closeCode, status, stored]) => {
    const invoice = await open();
    const { id } = invoice;
    expect(
      await world.change('invoiceVoid', { id, dolibarr: { closeCode, closeNote: 'In error' } }, CLOSING),
    ).toMatchObject({
      status,
      total: '100.00',
      amountDue: '0.00',
      details: { closeCode: stored, closeNote: 'In error' },
    });
    expect((await world.held(invoice)).statut).toBe('3');
    expect(await world.change('invoiceMarkUnpaid', { id })).toMatchObject({
      status: 'OPEN',
      amountDue: '100.00',
    });
  });

  test('refuses to abandon an invoice with a payment', async () => {
    await world.refuses(
      'invoiceVoid',
      { id: (await world.pay(await open(), '1')).id },
      'INVALID_STATE',
      undefined,
      'payments',
    );
  });

  test("lets a second mutation in one request see the first one's result", async () => {
    const { id } = await world.draft(await world.rest.createCustomer());
    const document = `mutation ($id: ID!) {
      first: invoiceIssue(input: { id: $id }) { invoice { status } }
      second: invoiceVoid(input: { id: $id }) { invoice { status } }
    }`;
    expect(await world.data(document, { id })).toEqual({
      first: { invoice: { status: 'OPEN' } },
      second: { invoice: { status: 'VOID' } },
    });
  });

  test("gives Dolibarr's reason where the invoice changed between the check and the write", async () => {
    const invoice = await world.draft(await world.rest.createCustomer());
    const [{ id: lineKey }] = (await world.held(invoice)).lines;
    world.standBetween(async (call, apply) => {
      if (isWrite(call) && call.request.headers['user-agent'].startsWith('invoice-gateway'))
        await world.rest.send('DELETE', `/invoices/${invoice.externalId}/lines/${lineKey}`);
      return apply();
    });
    expect((await world.attempt('invoiceIssue', { id: invoice.id })).userErrors).toMatchObject([
      refusal('REJECTED_BY_BACKEND', undefined, 'must have lines'),
    ]);
  });
}
