import { beforeEach, expect, test } from 'vitest';
import { customerId, FIGURES, line, rawLine, short } from '../support.js';

/** Credit notes, reversals and write-offs. Every amount is worked out by hand. */
export function corrections(world) {
  let customer;
  beforeEach(async () => void (customer = await world.rest.createCustomer()));

  // 300.00 + 60.00 VAT, and 36.00 + 1.98 VAT: 397.98.
  const twoRates = (input = {}) =>
    world.issued(customer, {
      lines: [
        line('100', { quantity: '3', taxRate: '20' }),
        line('20', { description: 'Books', quantity: '2', taxRate: '5.5', discountPercent: '10' }),
      ],
      ...input,
    });
  const credit = async ({ id }, input = {}) => {
    const selection = `creditNote { ${FIGURES} } invoice { ${FIGURES} } operation { verified } warnings { code }`;
    const payload = await world.succeed('creditNoteCreate', { invoice: id, ...input }, selection);
    expect(payload.operation.verified).toBe(true);
    return payload;
  };
  const reverse = async (payment, input = {}) => {
    const selection = `payment { amount { amount } } invoices { ${FIGURES} } operation { verified }`;
    const payload = await world.succeed('paymentReverse', { payment: payment.id, ...input }, selection);
    expect(payload.operation.verified).toBe(true);
    return payload;
  };
  const creditHeld = async () =>
    (await world.readCustomer(customer, 'availableDiscounts { amount { amount } }')).availableDiscounts.map(
      ({ amount }) => amount,
    );

  test('credits a whole invoice with its own lines, and closes it', async () => {
    const { creditNote, invoice } = await credit(await twoRates(), { reason: 'Sent "twice" & returned' });
    expect(creditNote).toMatchObject({
      kind: 'CREDIT_NOTE',
      note: 'Sent "twice" & returned',
      tax: '-61.98',
      total: '-397.98',
      amountDue: '0.00',
      lines: [
        { description: 'Work', quantity: '3', unitPrice: '-100.00', taxRate: '20' },
        { description: 'Books', quantity: '2', unitPrice: '-20.00', taxRate: '5.5', discountPercent: '10' },
      ],
    });
    expect(invoice).toMatchObject({ status: 'PAID', amountCredited: '397.98', amountDue: '0.00' });
    expect(await creditHeld()).toEqual([]);
    await world.refuses('creditNoteCreate', { invoice: invoice.id }, 'INVALID_STATE', 'invoice');
  });

  test('credits VAT that is stated and not collected, which is no discrepancy', async () => {
    const lines = [rawLine(100, { tva_tx: 8.5, info_bits: 1 }), rawLine(100, { tva_tx: 8.5 })];
    const make = () => world.createDirectly(customer, { lines }, { issue: true });
    const [first, second] = [await make(), await make()];
    expect(await world.read(first)).toMatchObject({ tax: '17.00', total: '208.50', discrepancies: [] });
    expect((await credit(first)).creditNote).toMatchObject({
      tax: '-17.00',
      total: '-208.50',
      discrepancies: [],
    });
    const { creditNote } = await credit(second, { amount: '104.25' });
    expect(creditNote).toMatchObject({ subtotal: '-100.00', tax: '-8.50', total: '-104.25' });
  });

  test('does not give back an early-payment discount', async () => {
    const { id } = await world.issued(customer);
    await world.pay({ id }, '98');
    await world.change('invoiceMarkPaid', { id, dolibarr: { closeCode: 'DISCOUNT_VAT' } });
    await world.refuses('creditNoteCreate', { invoice: id }, 'INVALID_INPUT', 'invoice', '98.00');
    await credit({ id }, { amount: '98' });
    expect(await creditHeld()).toEqual(['98.00']);
  });

  test('dates the credit note of an invoice that is dated ahead on that day', async () => {
    const invoice = await world.issued(customer, { issuedOn: '2036-03-01' });
    expect((await credit(invoice)).creditNote.issuedOn).toBe('2036-03-01');
  });

  test('warns where an edit takes a draft credit note above its invoice', async () => {
    const dolibarr = { sourceInvoice: (await world.issued(customer)).id };
    const { id, lines } = await world.draft(customer, { kind: 'CREDIT_NOTE', lines: [line('60')], dolibarr });
    const warningsOf = async (name, input) =>
      (await world.succeed(name, input, 'warnings { code }')).warnings;
    const above = [{ code: 'CREDIT_ABOVE_INVOICE' }];
    expect(await warningsOf('invoiceLineAdd', { invoice: id, line: line('40') })).toEqual([]);
    expect(await warningsOf('invoiceLineUpdate', { id: lines[0].id, unitPrice: '61' })).toEqual(above);
    expect(await warningsOf('invoiceLineAdd', { invoice: id, line: line('1') })).toEqual(above);
  });

  test('credits a line in parts, and never more of it than was billed', async () => {
    const { id, lines } = await twoRates();
    const part = (quantity) => ({ lines: [{ line: lines[0].id, quantity }] });
    const { creditNote, invoice } = await credit({ id }, part('2'));
    expect(creditNote).toMatchObject({ tax: '-40.00', total: '-240.00' });
    expect(invoice).toMatchObject({ status: 'OPEN', amountDue: '157.98' });
    await world.refuses(
      'creditNoteCreate',
      { invoice: id, ...part('1.5') },
      'INVALID_INPUT',
      'lines.0.quantity',
    );
    await world.refuses(
      'creditNoteCreate',
      { invoice: id, amount: '157.99' },
      'INVALID_INPUT',
      'amount',
      '157.98',
    );

    const rest = await credit({ id });
    expect(rest.creditNote).toMatchObject({ tax: '-21.98', total: '-157.98' });
    expect(rest.warnings).toEqual([{ code: 'WRITTEN_DIFFERENTLY' }]);
    expect(rest.invoice).toMatchObject({ status: 'PAID', amountDue: '0.00' });
  });

  test('spreads an amount over the VAT rates, to the cent', async () => {
    // 100 / 397.98 of 360.00 and of 37.98.
    const { creditNote, invoice } = await credit(await twoRates(), { amount: '100' });
    expect(creditNote.lines).toMatchObject([
      { taxRate: '20', total: '-90.45' },
      { taxRate: '5.5', total: '-9.55' },
    ]);
    expect(creditNote.total).toBe('-100.00');
    expect(invoice.amountDue).toBe('297.98');
  });

  test("leaves what a part-paid or paid invoice cannot take as the customer's credit", async () => {
    const partPaid = await world.pay(await twoRates(), '50');
    const { creditNote, invoice } = await credit(partPaid);
    expect(creditNote.total).toBe('-397.98');
    expect(invoice).toMatchObject({ status: 'PAID', amountPaid: '50.00', amountDue: '0.00' });
    expect(await creditHeld()).toEqual(['50.00']);
    await world.refuses('paymentReverse', { payment: partPaid.payments[0].id }, 'INVALID_STATE');

    const paid = await world.pay(await world.issued(customer));
    expect((await credit(paid, { amount: '30' })).invoice).toMatchObject({ amountCredited: '0.00' });
    expect((await creditHeld()).sort()).toEqual(['30.00', '50.00']);
    await world.refuses('creditNoteCreate', { invoice: paid.id, amount: '70.01' }, 'INVALID_INPUT', 'amount');
  });

  test('credits an invoice in a foreign currency at its own rate', async () => {
    const input = { currency: 'USD', dolibarr: { exchangeRate: '1.1' } };
    const { creditNote, invoice } = await credit(await twoRates(input), { amount: '100' });
    expect(creditNote).toMatchObject({ currency: 'USD', total: '-100.00' });
    expect(invoice.amountDue).toBe('297.98');
    expect((await credit(invoice)).invoice).toMatchObject({ status: 'PAID', amountDue: '0.00' });
  });

  test('credits an invoice with a negative line by its rates', async () => {
    const lines = [line('100', { taxRate: '20' }), line('-10', { taxRate: '20' })];
    const { creditNote, warnings } = await credit(await world.issued(customer, { lines }));
    expect(creditNote).toMatchObject({ tax: '-18.00', total: '-108.00' });
    expect(warnings).toEqual([{ code: 'WRITTEN_DIFFERENTLY' }]);
  });

  test('counts a credit note made in Dolibarr, and warns of one above its invoice', async () => {
    const invoice = await world.issued(customer);
    const own = { type: 2, fk_facture_source: invoice.externalId, lines: [rawLine(-60)] };
    await world.createDirectly(customer, own, { issue: true });
    await world.refuses(
      'creditNoteCreate',
      { invoice: invoice.id, amount: '41' },
      'INVALID_INPUT',
      'amount',
      '40.00',
    );
    const byHand = (price) => ({
      customer: customerId(customer),
      kind: 'CREDIT_NOTE',
      lines: [line(price)],
      dolibarr: { sourceInvoice: invoice.id },
    });
    const warned = async (price) =>
      (await world.succeed('invoiceCreate', byHand(price), 'warnings { code }')).warnings;
    expect(await warned('41')).toEqual([{ code: 'CREDIT_ABOVE_INVOICE' }]);
    expect(await warned('40')).toEqual([]);
  });

  test.each(['/invoices', '/validate', '/markAsCreditAvailable', '/usecreditnote/{discount}'])(
    'credits once where the reply to %s is lost',
    async (route) => {
      const partPaid = await world.pay(await twoRates(), '50');
      world.standBetween(async (call, apply) => {
        const reply = await apply();
        return call.request.method === 'POST' && short(call).endsWith(route)
          ? { status: 502, text: '' }
          : reply;
      });
      expect((await credit(partPaid)).invoice).toMatchObject({ amountCredited: '397.98', amountDue: '0.00' });
      expect(await creditHeld()).toEqual(['50.00']);
    },
  );

  test('reverses a payment once, and opens its invoice again', async () => {
    const invoice = await world.issued(customer);
    await world.pay(invoice, '50');
    const paid = await world.pay(invoice, '50', { method: 'CHEQUE' });
    const cheque = paid.payments.find(({ method }) => method === 'CHQ');
    const { payment, invoices } = await reverse(cheque, { reason: 'Bounced' });
    expect(payment.amount).toBe('-50.00');
    expect(invoices).toMatchObject([
      { status: 'OPEN', amountPaid: '50.00', amountDue: '50.00', discrepancies: [] },
    ]);
    expect(await world.held(invoice)).toMatchObject({ statut: '1', paye: '0' });
    await world.refuses('paymentReverse', { payment: cheque.id }, 'INVALID_STATE', 'payment', 'already');
    const negative = invoices[0].payments.find(({ amount }) => amount === '-50.00');
    await world.refuses('paymentReverse', { payment: negative.id }, 'INVALID_STATE', 'payment');
    const transfer = paid.payments.find(({ method }) => method === 'VIR');
    expect((await reverse(transfer)).invoices).toMatchObject([{ amountPaid: '0.00', amountDue: '100.00' }]);
  });

  test('reverses a payment in a foreign currency, and one made in Dolibarr', async () => {
    const foreign = await world.pay(await world.issued(customer, { currency: 'USD' }), '40.02');
    expect((await reverse(foreign.payments[0])).invoices).toMatchObject([{ amountDue: '100.00' }]);

    const invoice = await world.issued(customer);
    await world.payDirectly(invoice, { amount: '100' });
    const { payments } = await world.read(invoice);
    expect((await reverse(payments[0])).invoices).toMatchObject([{ status: 'OPEN', amountDue: '100.00' }]);
  });

  test("refuses to reverse one invoice's share of a larger payment", async () => {
    const both = [await world.issued(customer), await world.issued(customer)];
    const allocations = both.map(({ id }) => ({ invoice: id }));
    const { payment } = await world.succeed('paymentRecord', { allocations }, 'payment { id }');
    await world.refuses('paymentReverse', { payment: payment.id }, 'INVALID_INPUT', 'payment', 'several');
  });

  test('writes off the rest, and owes it again once the payment is reversed', async () => {
    const { id, payments } = await world.pay(await world.issued(customer), '30');
    const closed = await world.change('invoiceWriteOff', { id, reason: 'Insolvent' });
    expect(closed).toMatchObject({ status: 'UNCOLLECTIBLE', amountPaid: '30.00', amountDue: '0.00' });
    expect(await world.held(closed)).toMatchObject({ close_code: 'badcustomer', close_note: 'Insolvent' });
    await world.refuses('invoiceWriteOff', { id }, 'INVALID_STATE', 'id');
    expect((await reverse(payments[0])).invoices).toMatchObject([{ status: 'OPEN', amountDue: '100.00' }]);
  });
}
