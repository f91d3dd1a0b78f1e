import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { addDays, today } from '../../src/domain/day.js';
import { clientFor } from '../support/client.js';
import { camt } from './files.js';

export const DAY = addDays(today('UTC'), -2);

const ALLOCATIONS = 'allocations { invoice { id } amount { amount } }';
const LINE = `id state reversal text amount { amount } remainder { amount } notes
  matches { confidence reasons obstacles overpayment { amount } enteredPayments { id } ${ALLOCATIONS} }
  payments { state backendId paymentId idempotencyKey amount { amount } message }`;

/** Letters alone, so that no name holds something like an invoice number. */
export const uniqueWord = () =>
  randomUUID()
    .slice(0, 8)
    .replace(/\d/g, (digit) => 'ghjkmnpqrs'[digit]);
export const codesOf = ({ userErrors }) => userErrors.map(({ code }) => code);
export const toInput = (match) =>
  match.allocations.map(({ invoice, amount }) => ({ invoice: invoice.id, amount: amount.amount }));
export const share = (invoice, amount) => ({ invoice: invoice.id, amount });

/** What a clerk does, through a gateway whose `url` may change with a restart. */
export function clerkAt(gateway, token?) {
  const client = () => clientFor(gateway.url, token);
  const change = async (name, type, input) =>
    (
      await client().data(
        `mutation ($input: ${type}!) { ${name}(input: $input) { line { ${LINE} } userErrors { code field message } warnings { code } } }`,
        { input },
      )
    )[name];

  const clerk = {
    async write(name, input, selection) {
      const payload = await client().mutate(name, { idempotencyKey: randomUUID(), ...input }, selection);
      expect(payload.userErrors).toEqual([]);
      return payload;
    },
    async customer(backend, name = `Atelier ${uniqueWord()} SARL`) {
      return (await clerk.write('customerCreate', { backend, name }, 'customer { id name }')).customer;
    },
    async bill(customer, unitPrice, more = {}) {
      const lines = [{ description: 'Work', quantity: '1', unitPrice }];
      const input = { customer: customer.id, lines, issue: true, issuedOn: addDays(DAY, -5), ...more };
      return (await clerk.write('invoiceCreate', input, 'invoice { id number externalId }')).invoice;
    },
    /** From the backend itself. */
    async paymentsOf({ id }) {
      const document = 'query ($id: ID!) { invoice(id: $id) { payments { amount { amount } paidOn } } }';
      return (await client().data(document, { id })).invoice.payments.map(({ amount }) => amount.amount);
    },
    async upload(body, query = '', headers = {}) {
      const response = await fetch(`${gateway.url}/bank-statements${query}`, {
        method: 'POST',
        body,
        duplex: 'half',
        headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
      });
      return { status: response.status, ...(await response.json()) };
    },
    async page(id, first = 100, after?) {
      const document = `query ($id: ID!, $first: Int, $after: String) { bankStatement(id: $id) { lines(first: $first, after: $after) {
        nodes { ${LINE} } totalCount pageInfo { hasNextPage endCursor } sources { complete message } } } }`;
      return (await client().data(document, { id, first, after })).bankStatement.lines;
    },
    /** Imports transfers, and gives their lines. */
    async receive(transfers, write = camt) {
      const answer = await clerk.upload(write(transfers.map((transfer) => ({ day: DAY, ...transfer }))));
      expect(answer).toMatchObject({ status: 201 });
      return (await clerk.page(answer.id)).nodes;
    },
    line: async ({ id }) =>
      (await client().data(`query ($id: ID!) { bankLine(id: $id) { ${LINE} } }`, { id })).bankLine,
    record: (line, allocations = toInput(line.matches[0]), more = {}) =>
      change('bankLineRecord', 'BankLineRecordInput', { line: line.id, allocations, ...more }),
    link: (line, payments) => change('bankLineLink', 'BankLineLinkInput', { line: line.id, payments }),
    ignore: (line, ignored = true, more = {}) =>
      change('bankLineIgnore', 'BankLineIgnoreInput', { line: line.id, ignored, ...more }),
  };
  return clerk;
}
