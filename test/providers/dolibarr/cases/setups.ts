import { describe, expect, onTestFinished, test } from 'vitest';
import { createCallContext } from '../../../../src/upstream/call-context.js';
import { flat } from '../../../support/flat.js';
import { startGateway } from '../../../support/harness.js';
import { customerId, FIGURES, invoiceId, isWrite, line, noonOf, rawLine, refusal } from '../support.js';
import { ageingOf } from './figures.js';
import { indexing } from './indexing.js';

/** What `invoice-gateway check` finds, by subject. */
async function diagnose({ gateway }) {
  const { connector } = gateway.services.backends.get('dolibarr');
  const findings = await connector.diagnose(createCallContext({ deadline: Date.now() + 60_000 }));
  return Object.fromEntries(
    findings.map(({ subject, result, message }) => [subject, `${result}: ${message}`]),
  );
}

async function findDraft(world, reference) {
  const rows = await world.rest.list('/invoices', { sqlfilters: `(t.ref_client:=:'${reference}')` });
  return world.read({ id: invoiceId(rows.at(-1).id) });
}

/**
 * Installations that are set up otherwise. `open({ quirks, user, settings }, skip)` gives one for a test. The quirks
 * are the sandbox's, and `user` is `clerk`, `reader` or `seller`. The world's `admin` speaks to it with all rights.
 */
export function describeSetups(open) {
  describe('local taxes', () => {
    test('a Spanish line of 1000.00 + 21% VAT - 15% IRPF keeps its 1060.00', async ({ skip }) => {
      const world = await open({ quirks: { country: 'ES' } }, skip);
      const draft = await findDraft(world, 'IRPF');
      expect(draft).toMatchObject({ total: '1060.00', discrepancies: [] });
      await world.refuses(
        'invoiceLineUpdate',
        { id: draft.lines[0].id, description: 'New' },
        'NOT_SUPPORTED',
        'id',
        'IRPF',
      );
      expect((await world.change('invoiceUpdate', { id: draft.id, note: 'Gracias' })).total).toBe('1060.00');
      expect((await world.change('invoiceLineAdd', { invoice: draft.id, line: line('10') })).total).toBe(
        '1070.00',
      );
      expect((await world.change('invoiceIssue', { id: draft.id })).total).toBe('1070.00');
    });

    test('such a line is not created, whether the rate is given or the customer is subject to it', async ({
      skip,
    }) => {
      const world = await open({ quirks: { country: 'ES' } }, skip);
      const customer = customerId(await world.rest.createCustomer(undefined, { localtax2_assuj: 1 }));
      for (const dolibarr of [{ localTax2Rate: '-15' }, {}]) {
        const lines = [line('1000', { taxRate: '21', dolibarr })];
        await world.refuses('invoiceCreate', { customer, lines }, 'NOT_SUPPORTED', undefined, 'IRPF');
      }
    });

    test("Quebec's 9.975% beside 5% is charged, and kept through an edit", async ({ skip }) => {
      const world = await open({ quirks: { country: 'CA' } }, skip);
      const lines = [line('1000', { taxRate: '5', dolibarr: { localTax1Rate: '9.975' } })];
      const draft = await world.draft(await world.rest.createCustomer(), { lines });
      expect(draft).toMatchObject({ total: '1149.75', discrepancies: [] });
      expect((await world.change('invoiceLineUpdate', { id: draft.lines[0].id, quantity: '2' })).total).toBe(
        '2299.50',
      );
    });

    test("Quebec's tax is credited with an amount, and with the rest", async ({ skip }) => {
      const world = await open({ quirks: { country: 'CA' } }, skip);
      const lines = [line('1000', { taxRate: '5', dolibarr: { localTax1Rate: '9.975' } })];
      const { id } = await world.issued(await world.rest.createCustomer(), { lines });
      const credit = async (input) =>
        (await world.succeed('creditNoteCreate', { invoice: id, ...input }, `creditNote { ${FIGURES} }`))
          .creditNote;
      // A fifth: 200.00 + 10.00 + 19.95.
      expect(await credit({ amount: '229.95' })).toMatchObject({
        subtotal: '-200.00',
        tax: '-10.00',
        total: '-229.95',
      });
      for (const amount of ['0.07', '10.01']) expect((await credit({ amount })).total).toBe(`-${amount}`);
      expect((await credit({})).total).toBe('-909.72');
      expect(await world.read({ id })).toMatchObject({ status: 'PAID', amountCredited: '1149.75' });
    });

    test('a rate that Dolibarr replaces by its own fails the write, and leaves no draft', async ({
      skip,
    }) => {
      const world = await open({ quirks: { country: 'CA' } }, skip);
      const key = await world.rest.createCustomer();
      const lines = [line('1000', { taxRate: '5', dolibarr: { localTax1Rate: '7' } })];
      const { userErrors, operation } = await world.attempt('invoiceCreate', {
        customer: customerId(key),
        lines,
      });
      expect(userErrors[0].message).toContain('1149.75');
      expect(operation.state).toBe('FAILED');
      expect(await world.rest.list('/invoices', { thirdparty_ids: key })).toEqual([]);
    });
  });

  describe('VAT that is rounded on the total', () => {
    // 20% of 0.13, 0.26 and 0.39 is 0.03, 0.05 and 0.08, so the lines have 0.03, 0.02 and 0.03.
    const lines = [1, 2, 3].map(() => line('0.13', { taxRate: '20' }));

    test('a line can be changed or removed, though that moves a cent on another', async ({ skip }) => {
      const world = await open({ quirks: { roundsTotal: true } }, skip);
      const draft = await world.draft(await world.rest.createCustomer(), { lines });
      expect(draft.lines.map(({ total }) => total)).toEqual(['0.16', '0.15', '0.16']);
      const { id } = draft.lines[0];
      // Version 22 moves the cent here, and 16 does not.
      expect((await world.change('invoiceLineUpdate', { id, quantity: '2' })).total).toBe('0.62');
      expect((await world.change('invoiceLineAdd', { invoice: draft.id, line: lines[0] })).total).toBe(
        '0.78',
      );
      await world.change('invoiceLineUpdate', { id, quantity: '1' });
      expect((await world.change('invoiceLineRemove', { id })).total).toBe('0.47');
    });

    test('lines are credited at what Dolibarr makes of them', async ({ skip }) => {
      const world = await open({ quirks: { roundsTotal: true } }, skip);
      const issued = await world.issued(await world.rest.createCustomer(), { lines });
      const input = {
        invoice: issued.id,
        lines: issued.lines.slice(0, 2).map(({ id }) => ({ line: id, quantity: '1' })),
      };
      expect(await world.change('creditNoteCreate', input)).toMatchObject({
        amountCredited: '0.31',
        amountDue: '0.16',
      });
    });
  });

  describe('extra fields', () => {
    test("setting one keeps another's HTML", async ({ skip }) => {
      const world = await open({ quirks: { htmlField: true } }, skip);
      const draft = await findDraft(world, 'HTML');
      await world.change('invoiceUpdate', {
        id: draft.id,
        dolibarr: { extraFields: { options_site: 'Lille' } },
      });
      expect((await world.held(draft)).array_options).toEqual({
        options_terms: '<b>Net</b> "30"',
        options_site: 'Lille',
      });
    });

    test.for(['admin', 'clerk'])(
      'an empty mandatory one fails a void and a new due date, for the %s',
      async (user, { skip }) => {
        const world = await open({ quirks: { mandatoryField: true }, user }, skip);
        const { id, externalId } = await findDraft(world, 'MANDATORY');
        const before = await world.change('invoiceIssue', { id });
        for (const [name, input] of [
          ['invoiceVoid', { id }],
          ['invoiceUpdate', { id, dueOn: '2037-01-01' }],
        ]) {
          const { userErrors, operation } = await world.attempt(name, input);
          expect(userErrors).toHaveLength(1);
          expect(operation?.state ?? 'FAILED').toBe('FAILED');
          if (user === 'admin') expect(userErrors[0].message).toContain('options_approved_on');
        }
        expect(await world.read({ id })).toEqual(before);
        await world.change('invoiceUpdate', {
          id,
          dolibarr: { extraFields: { options_approved_on: noonOf('2026-03-01') } },
        });
        await world.change('invoiceVoid', { id });
        expect((await world.held({ externalId })).statut).toBe('3');
      },
    );
  });

  describe('redrafting is refused', () => {
    test('where the lines are bound to ledger accounts', async ({ skip }) => {
      const world = await open({ quirks: { boundLines: true } }, skip);
      const { id } = await world.change('invoiceIssue', { id: (await findDraft(world, 'BOUND')).id });
      await world.refuses('invoiceRevertToDraft', { id }, 'INVALID_STATE', undefined, 'credit note');
    });

    test.for([
      ['by the setting', { settings: { allowRedraft: false } }, 'NOT_SUPPORTED'],
      ['with the unalterable log on', { quirks: { blockedLog: true } }, 'INVALID_STATE'],
    ])('%s', async ([, spec, code], { skip }) => {
      const world = await open(spec, skip);
      const { id } = await world.issued(await world.rest.createCustomer());
      await world.refuses('invoiceRevertToDraft', { id }, code);
    });
  });

  describe('banks', () => {
    test('16337 JPY are not paid into an account in USD', async ({ skip }) => {
      const world = await open({ quirks: { dollarAccount: true } }, skip);
      const { id: account } = (await world.rest.list('/bankaccounts')).find(
        ({ currency_code }) => currency_code === 'USD',
      );
      const dolibarr = { bankAccountId: Number(account) };
      const customer = await world.rest.createCustomer();
      const yen = await world.issued(customer, { currency: 'JPY', lines: [line('16337')] });
      const input = { allocations: [{ invoice: yen.id }], dolibarr };
      await world.refuses('paymentRecord', input, 'INVALID_INPUT', 'dolibarr.bankAccountId', 'unconverted');
      const dollars = await world.issued(customer, { currency: 'USD' });
      expect((await world.pay(dollars, undefined, { dolibarr })).status).toBe('PAID');
    });

    test('a payment made in Dolibarr is taken back out of its own account', async ({ skip }) => {
      const world = await open({ quirks: { dollarAccount: true } }, skip);
      const { id: account } = (await world.rest.list('/bankaccounts')).find(
        ({ currency_code }) => currency_code === 'USD',
      );
      const invoice = await world.issued(await world.rest.createCustomer());
      const number = `N${invoice.externalId}`;
      await world.payDirectly(
        invoice,
        { amount: '31.17' },
        { accountid: Number(account), num_payment: number },
      );
      await world.succeed('paymentReverse', { payment: (await world.read(invoice)).payments[0].id });
      const lines = await world.rest.get(`/bankaccounts/${account}/lines`);
      expect(lines.slice(-2).map(({ amount }) => Number(amount))).toEqual([31.17, -31.17]);
    });

    test('with the module off, a payment needs no account', async ({ skip }) => {
      const world = await open(
        { quirks: { noBankModule: true }, settings: { bankAccountId: undefined } },
        skip,
      );
      expect((await world.pay(await world.issued(await world.rest.createCustomer()))).status).toBe('PAID');
      expect((await diagnose(world)).bankAccountId).toMatch(/^ok: The bank module is off/);
    });

    test('a key that may not read them still pays, and the backend stays up', async ({ skip }) => {
      const world = await open({ user: 'clerk' }, skip);
      expect((await world.pay(await world.issued(await world.rest.createCustomer()))).status).toBe('PAID');
      expect((await world.data('{ backends { health { status } } }')).backends).toEqual([
        { health: { status: 'UP' } },
      ]);
      expect(await diagnose(world)).toMatchObject({
        banks: expect.stringMatching(/^unavailable: The key may not read bank accounts/),
        writing: expect.stringMatching(/^ok/),
      });
    });
  });

  describe('a key', () => {
    test('that sees only its own customers lists, ages and finds their invoices, and no others', async ({
      skip,
    }) => {
      const world = await open({ user: 'seller' }, skip);
      const foreign = await world.admin.post('/invoices', {
        socid: await world.admin.createCustomer(),
        lines: [rawLine(7)],
      });
      const made = [];
      for (const customer of [await world.rest.createCustomer(), await world.rest.createCustomer()])
        made.push(await world.issued(customer), await world.issued(customer));
      const listed = await world.allInvoices('id', { first: 3 });
      expect(listed.map(({ id }) => id).sort()).toEqual(made.map(({ id }) => id).sort());
      expect(await ageingOf(world)).toEqual(['400.00']);
      expect(await world.read(made[0])).toEqual(made[0]);
      expect((await world.query(`{ invoice(id: "${invoiceId(foreign)}") { id } }`)).data.invoice).toBeNull();
      expect((await diagnose(world)).invoices).toContain('only the invoices of its own customers');
    });

    test("that sees only its own customers starts no progress cycle, which could be another's", async ({
      skip,
    }) => {
      const world = await open({ user: 'seller' }, skip);
      const input = {
        customer: customerId(await world.rest.createCustomer()),
        kind: 'PROGRESS',
        lines: [line('1')],
      };
      await world.refuses('invoiceCreate', input, 'NOT_SUPPORTED', 'kind');
    });

    test('that only reads is told so by a write, and by the check', async ({ skip }) => {
      const world = await open({ user: 'reader' }, skip);
      const input = { customer: customerId(await world.admin.createCustomer()), lines: [line('1')] };
      expect((await world.attempt('invoiceCreate', input)).userErrors).toMatchObject([
        refusal('REJECTED_BY_BACKEND', undefined, 'lacks a permission'),
      ]);
      expect(await diagnose(world)).toMatchObject({
        customers: expect.stringMatching(/^ok/),
        writing: expect.stringMatching(/^unavailable: The key may not create and change invoices/),
        PDFs: 'ok: The key reads stored PDFs, and does not build missing ones.',
      });
    });

    test('that is wrong is named, and not taken for a missing right', async ({ skip }) => {
      const { rest, backends } = await open({}, skip);
      const gateway = await startGateway({
        backends: { dolibarr: { ...backends.dolibarr, url: rest.url, apiKey: 'wrong' } },
      });
      onTestFinished(gateway.close);
      await expect(gateway.allInvoices('id')).rejects.toThrow('rejected the configured credentials');
    });
  });

  describe('an index', () => indexing(open));

  describe('settings', () => {
    test.for(['UTC', 'America/Los_Angeles', 'Asia/Tokyo'])(
      'with the wrong time zone %s, six invoices of one day all come in pages of two, on their day',
      async (timeZone, { skip }) => {
        const world = await open({ settings: { timeZone } }, skip);
        const customer = await world.rest.createCustomer();
        for (let made = 0; made < 6; made++)
          await world.createDirectly(customer, { date: noonOf('2026-03-10') });
        const filter = { customers: [customerId(customer)] };
        expect(await world.allInvoices('issuedOn', { filter, first: 2 })).toEqual(
          Array(6).fill({ issuedOn: '2026-03-10' }),
        );
      },
    );

    test.for(['admin', 'clerk'])(
      'the check finds those that are wrong, without writing, for the %s',
      async (user, { skip }) => {
        const settings = {
          currency: 'USD',
          timeZone: 'America/Lima',
          bankAccountId: 999,
          paymentMode: 'GOLD',
          totalDigits: 3,
        };
        const world = await open({ settings, user }, skip);
        await world.createDirectly(await world.rest.createCustomer(), { date: noonOf('2026-03-10') });
        let findings;
        const calls = await world.callsOf(async () => (findings = await diagnose(world)));
        const wrong = Object.keys(findings).filter((subject) => findings[subject].startsWith('wrong'));
        expect(wrong).toEqual(
          user === 'admin' ? Object.keys(settings) : ['currency', 'timeZone', 'paymentMode'],
        );
        expect(calls.filter(isWrite)).toEqual([]);
      },
    );

    test('the check finds nothing wrong with the right ones', async ({ skip }) => {
      const world = await open({}, skip);
      await world.draft(await world.rest.createCustomer());
      expect(Object.values(await diagnose(world)).filter((finding) => !finding.startsWith('ok'))).toEqual([]);
    });

    test('in production mode the time zone must be set, and the error says so', async ({ skip }) => {
      const world = await open({ quirks: { production: true }, settings: { timeZone: undefined } }, skip);
      await expect(world.allInvoices('id')).rejects.toThrow('Set "timeZone"');
    });
  });

  test.for([
    ['API REST', { noApiModule: true }, 'Its module API REST is off'],
    ['Invoices', { noInvoiceModule: true }, 'or its module is off'],
  ])('with the module %s off, the error says so', async ([, quirks, message], { skip }) => {
    await expect((await open({ quirks }, skip)).allInvoices('id')).rejects.toThrow(message);
  });

  test("PHP's warnings before a reply are read through, also before a refusal", async ({ skip }) => {
    const { rest, backends } = await open({ quirks: { displayErrors: true } }, skip);
    // With nothing between, so that the body comes compressed.
    const gateway = await startGateway({ backends: { dolibarr: { ...backends.dolibarr, url: rest.url } } });
    onTestFinished(gateway.close);
    const key = await rest.post('/invoices', { socid: await rest.createCustomer(), lines: [rawLine(100)] });
    await rest.post(`/invoices/${key}/validate`);
    const input = {
      idempotencyKey: `warned ${key}`,
      allocations: [{ invoice: invoiceId(key), amount: '40' }],
    };
    const paid = await gateway.mutate('paymentRecord', input, 'invoices { amountDue { amount } }');
    expect(flat(paid)).toMatchObject({ invoices: [{ amountDue: '60.00' }], userErrors: [] });
    expect(await gateway.data(`{ invoice(id: "${invoiceId(999_999)}") { id } }`)).toEqual({ invoice: null });
  });
}
