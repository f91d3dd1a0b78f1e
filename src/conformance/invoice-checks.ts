import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { addDays } from '../domain/day.js';
import { divide, multiply } from '../domain/decimal.js';
import { assertAddsUp, assertAmount } from './amounts.js';
import { type Check, Skip } from './check.js';
import { type Invoice, type Line, MUTATIONS, TRANSITIONS } from './documents.js';
import { LINES } from './session.js';
import { inputFor, tryTransition } from './transitions.js';

const AWKWARD_TEXT = 'Müller & Söhne: 5 < 6, 100% "net" at O\'Neil’s 東京';

function lineOf(invoice: Invoice, description: string): Line {
  const line = invoice.lines.find((candidate) => candidate.description === description);
  assert.ok(line, `No line reads "${description}": ${JSON.stringify(invoice.lines)}`);
  return line;
}

function dayAfter({ issuedOn }: Invoice, days: number): string {
  assert.ok(issuedOn, 'A new invoice has no date.');
  return addDays(issuedOn, days);
}

export const invoiceChecks: Check[] = [
  {
    id: 'create.lines',
    title: 'A new invoice holds its customer and its lines, and is unpaid',
    needs: ['CREATE'],
    async run(session) {
      const invoice = await session.create();
      assert.equal(invoice.customer?.id, session.facts.customer);
      assert.equal(invoice.kind, 'STANDARD');
      assert.equal(invoice.status, session.supports('ISSUE') ? 'DRAFT' : 'OPEN');
      assert.equal(invoice.paymentStatus, 'UNPAID');
      assert.equal(invoice.lines.length, LINES.length);
      for (const { description, quantity, unitPrice } of LINES) {
        assertAmount(lineOf(invoice, description).quantity, quantity, 'The quantity');
        assertAmount(lineOf(invoice, description).unitPrice, unitPrice, 'The unit price');
      }
      assertAmount(invoice.subtotal, '100', 'The subtotal');
      assertAddsUp(invoice);
    },
  },
  {
    id: 'create.text',
    title: "A line's text comes back as it was given",
    needs: ['CREATE'],
    async run(session) {
      const invoice = await session.create({ lines: [{ description: AWKWARD_TEXT, unitPrice: '1' }] });
      assert.deepEqual(
        invoice.lines.map(({ description }) => description),
        [AWKWARD_TEXT],
      );
    },
  },
  {
    id: 'create.note',
    title: 'A note comes back as it was given',
    needs: ['CREATE'],
    async run(session) {
      const payload = await session.succeedOrSkip(
        'invoiceCreate',
        session.createInput({ note: AWKWARD_TEXT }),
      );
      assert.equal((await session.readBack(payload)).note, AWKWARD_TEXT);
    },
  },
  ...(['issuedOn', 'dueOn'] as const).map((field): Check => ({
    id: `create.${field === 'dueOn' ? 'due-on' : 'issued-on'}`,
    title: `${field} is kept to the day`,
    needs: ['CREATE'],
    async run(session) {
      const day = dayAfter(await session.create(), field === 'dueOn' ? 45 : -3);
      const payload = await session.succeedOrSkip('invoiceCreate', session.createInput({ [field]: day }));
      assert.equal((await session.readBack(payload))[field], day);
    },
  })),
  {
    id: 'create.tax',
    title: "A line's tax rate is applied",
    needs: ['CREATE'],
    async run(session) {
      const { taxRate } = session.fixture;
      if (!taxRate) throw new Skip('The fixture names no tax rate.');
      const invoice = await session.create({ lines: [{ description: 'Taxed', unitPrice: '200', taxRate }] });
      assertAmount(invoice.tax, divide(multiply('200', taxRate), '100', 2), 'The tax');
      assertAddsUp(invoice);
    },
  },
  {
    id: 'update.keeps-the-rest',
    title: 'An update changes the fields that it names, and no other',
    needs: ['CREATE', 'UPDATE'],
    async run(session) {
      const created = await session.create();
      const { id } = created;
      const dueOn = dayAfter(created, 50);
      assert.deepEqual(await session.change('invoiceUpdate', { id, note: AWKWARD_TEXT }), {
        ...created,
        note: AWKWARD_TEXT,
      });
      if (!session.takes('InvoiceUpdateInput.dueOn'))
        return session.refuse('invoiceUpdate', { id, dueOn }, ['NOT_SUPPORTED'], 'dueOn');
      assert.deepEqual(await session.change('invoiceUpdate', { id, dueOn }), {
        ...created,
        note: AWKWARD_TEXT,
        dueOn,
      });
    },
  },
  {
    id: 'update.clears-note',
    title: 'A null note clears it',
    needs: ['CREATE', 'UPDATE'],
    async run(session) {
      const { id } = await session.create({ note: 'To be cleared' });
      assert.equal((await session.succeedOrSkip('invoiceUpdate', { id, note: null })).invoice?.note, null);
    },
  },
  {
    id: 'line.add',
    title: 'A line is added beside the others',
    needs: ['CREATE', 'EDIT_LINES'],
    async run(session) {
      const before = await session.create();
      const line = { description: AWKWARD_TEXT, quantity: '3', unitPrice: '0.10' };
      const after = await session.change('invoiceLineAdd', { invoice: before.id, line });
      const added = lineOf(after, AWKWARD_TEXT);
      assert.deepEqual(
        after.lines.filter((other) => other !== added),
        before.lines,
      );
      assertAmount(after.subtotal, '100.30', 'The subtotal');
      assertAddsUp(after);
    },
  },
  {
    id: 'line.update',
    title: "A line's quantity changes, and the rest of it stays",
    needs: ['CREATE', 'EDIT_LINES'],
    async run(session) {
      const before = await session.create({
        lines: LINES.map((line) => ({ ...line, taxRate: session.fixture.taxRate })),
      });
      const line = lineOf(before, 'Travel');
      const after = await session.change('invoiceLineUpdate', { id: line.id, quantity: '2' });
      assertAmount(lineOf(after, 'Travel').quantity, '2', 'The quantity');
      assert.deepEqual({ ...lineOf(after, 'Travel'), quantity: line.quantity }, line);
      assert.deepEqual(lineOf(after, 'Site survey'), lineOf(before, 'Site survey'));
      assertAmount(after.subtotal, '129.50', 'The subtotal');
      assertAddsUp(after);
    },
  },
  {
    id: 'line.remove',
    title: 'A line is removed, and the other stays',
    needs: ['CREATE', 'REMOVE_LINE'],
    async run(session) {
      const before = await session.create();
      const after = await session.change('invoiceLineRemove', { id: lineOf(before, 'Travel').id });
      assert.deepEqual(after.lines, [lineOf(before, 'Site survey')]);
      assertAmount(after.subtotal, '70.50', 'The subtotal');
    },
  },
  {
    id: 'state.issue',
    title: 'An issued invoice is open, numbered and due in full',
    needs: ['CREATE', 'ISSUE'],
    async run(session) {
      const draft = await session.create();
      const issued = await session.change('invoiceIssue', { id: draft.id });
      assert.equal(issued.status, 'OPEN');
      assert.ok(issued.number);
      assert.deepEqual(issued.amountDue, draft.total);
    },
  },
  {
    id: 'state.revert',
    title: 'An open invoice goes back to draft',
    needs: ['CREATE', 'REVERT_TO_DRAFT'],
    async run(session) {
      const { id, total } = await session.createOpen();
      const draft = await session.change('invoiceRevertToDraft', { id });
      assert.deepEqual([draft.status, draft.total], ['DRAFT', total]);
    },
  },
  {
    id: 'state.void',
    title: 'A void invoice stays, with nothing due and nothing paid',
    needs: ['CREATE', 'VOID'],
    async run(session) {
      const voided = await session.change('invoiceVoid', { id: (await session.createOpen()).id });
      assert.equal(voided.status, 'VOID');
      assertAmount(voided.amountDue, '0', 'The amount due');
      assertAmount(voided.amountPaid, '0', 'The amount paid');
    },
  },
  {
    id: 'state.mark-paid',
    title: 'An invoice is marked paid, and unpaid again',
    needs: ['CREATE', 'MARK_PAID', 'MARK_UNPAID'],
    async run(session) {
      const { id, amountDue } = await session.createOpen();
      const paid = await session.change('invoiceMarkPaid', { id });
      assert.equal(paid.status, 'PAID');
      assertAmount(paid.amountDue, '0', 'The amount due');
      const reopened = await session.change('invoiceMarkUnpaid', { id });
      assert.deepEqual([reopened.status, reopened.amountDue], ['OPEN', amountDue]);
    },
  },
  {
    id: 'state.delete',
    title: 'A deleted invoice is gone',
    needs: ['CREATE', 'DELETE'],
    async run(session) {
      const { id } = await session.create();
      assert.equal((await session.succeed('invoiceDelete', { id })).deletedId, id);
      assert.equal(await session.invoice(id), null);
      await session.refuse('invoiceDelete', { id }, ['NOT_FOUND'], 'id');
    },
  },
  {
    id: 'state.actions',
    title: 'From a new invoice to a void one, a mutation succeeds exactly where `actions` allows it',
    needs: ['CREATE'],
    async run(session) {
      const edits = ['invoiceUpdate', 'invoiceLineAdd', 'invoiceLineUpdate', 'invoiceLineRemove'] as const;
      const walk = [
        ...edits,
        ...(['invoiceIssue', 'invoiceIssue', 'paymentRecord', 'paymentRecord', 'paymentUpdate'] as const),
        ...edits,
        ...([
          'invoiceRevertToDraft',
          'invoiceMarkUnpaid',
          'invoiceVoid',
          'invoiceMarkPaid',
          'invoiceDelete',
        ] as const),
      ];
      let invoice: Invoice | null = await session.create();
      for (const name of walk) invoice &&= await tryTransition(session, name, invoice);
    },
  },
  {
    id: 'state.not-supported',
    title: 'What the provider cannot do is NOT_SUPPORTED',
    async run(session) {
      const missing = TRANSITIONS.filter((name) => !session.supports(MUTATIONS[name].action));
      const [invoice] = (await session.list('{ id customer { id } }', { first: 1 })).nodes;
      const kind = ['CREDIT_NOTE', 'DEPOSIT', 'PROFORMA', 'CLAIM_REQUEST'].find(
        (name) => !session.facts.creatableKinds.includes(name),
      );
      if (kind) await session.refuse('invoiceCreate', session.createInput({ kind }), ['NOT_SUPPORTED']);
      if (!invoice) throw new Skip('The backend has no invoice.');
      for (const name of missing) await session.refuse(name, inputFor(name, invoice), ['NOT_SUPPORTED']);
    },
  },
  {
    id: 'request.in-order',
    title: "A second mutation in a request sees the first one's result",
    needs: ['CREATE', 'VOID'],
    async run(session) {
      const { id } = await session.createOpen();
      const selection = '{ invoice { status } userErrors { code } }';
      const document = `mutation ($id: ID!) {
        first: invoiceVoid(input: { id: $id }) ${selection}
        second: invoiceVoid(input: { id: $id }) ${selection}
      }`;
      assert.deepEqual(await session.data(document, { id }), {
        first: { invoice: { status: 'VOID' }, userErrors: [] },
        second: { invoice: null, userErrors: [{ code: 'INVALID_STATE' }] },
      });
    },
  },
  {
    id: 'customer.create',
    title: 'A new customer is made once, and can be billed',
    async run(session) {
      const idempotencyKey = randomUUID();
      const name = `Ångström & O'Neil ${idempotencyKey.slice(0, 8)}`;
      const email = `${idempotencyKey.slice(0, 8)}@example.com`;
      const phone = `+23177${String(Date.now()).slice(-7)}`;
      const input = { idempotencyKey, backend: session.backend, name, email, phone };
      const { customer } = await session.succeedOrSkip('customerCreate', input);
      assert.deepEqual(customer, { id: customer?.id, name, email });
      assert.deepEqual((await session.succeed('customerCreate', input)).customer, customer);
      if (session.supports('CREATE'))
        assert.equal((await session.createOpen({ customer: customer.id })).customer?.name, name);
    },
  },
];
