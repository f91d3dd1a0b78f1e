import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';

const LINES = [{ description: 'Goodwill', unitPrice: '15.00' }];
const SONAR_CREDIT_SERVICE = 20;

/** Runs one of a provider's own mutations, which must succeed. */
export async function runOwn(session, name, inputType, input) {
  const document = `mutation ($input: ${inputType}!) { ${name}(input: $input) { userErrors { code message } } }`;
  const data = await session.data(document, { input: { idempotencyKey: randomUUID(), ...input } });
  expect(data[name].userErrors).toEqual([]);
}

export async function paidInvoice(session, input = {}) {
  const { id } = await session.createOpen(input);
  return session.change('paymentRecord', { allocations: [{ invoice: id }] });
}

/** A Dolibarr credit note, or a paid deposit invoice, that is not credit yet. */
export const creditSource = (session, kind) =>
  kind === 'discount'
    ? session.createOpen({ kind: 'CREDIT_NOTE', lines: [{ ...LINES[0], unitPrice: '-15.00' }] })
    : paidInvoice(session, { kind: 'DEPOSIT', lines: LINES });

export async function sonarCreditOf(session, id) {
  const document =
    'query ($id: ID!) { invoice(id: $id) { details { ... on SonarInvoiceDetails { credits { externalId void } } } } }';
  return (await session.data(document, { id })).invoice.details.credits.find((credit) => !credit.void)
    .externalId;
}

export async function sonar2CreditOf(session, id) {
  const document =
    'query ($id: ID!) { invoice(id: $id) { details { ... on Sonar2InvoiceDetails { applications { externalId void } } } } }';
  return (await session.data(document, { id })).invoice.details.applications.find((credit) => !credit.void)
    .externalId;
}

/** Charges or credits 15.00 to the fixture's account in Sonar itself, as the gateway has no mutation for that. */
export async function addSonarService(session, { url, username, password }, serviceId) {
  const response = await fetch(`${url}/api/v1/accounts/${session.fixture.customer}/services`, {
    method: 'POST',
    headers: {
      authorization: `Basic ${btoa(`${username}:${password}`)}`,
      'content-type': 'application/json',
    },
    body: JSON.stringify({ service_id: serviceId, amount: 15 }),
  });
  expect(response.status).toBe(201);
}

/** Gives the fixture's customer an unused `discount` or `deposit` of 15.00. */
export const grantCredit = {
  async dolibarr(session, kind) {
    const { id } = await creditSource(session, kind);
    await runOwn(session, 'invoiceMakeCreditAvailable', 'DolibarrInvoiceInput', { id });
  },

  async sonar(session, kind, config) {
    if (kind === 'deposit') {
      const { id } = await paidInvoice(session, { lines: LINES });
      return runOwn(session, 'creditReverse', 'SonarCreditReverseInput', {
        id,
        creditId: await sonarCreditOf(session, id),
      });
    }
    await addSonarService(session, config, SONAR_CREDIT_SERVICE);
  },
};

/** Sees that the fixture's customer has a discount and a deposit to use, where the provider has them. */
export async function stockCredits(session, config) {
  const grant = grantCredit[config.provider];
  if (!grant) return;
  const held = await session.credits(session.facts.customer);
  if (held.availableDiscounts.length === 0) await grant(session, 'discount', config);
  if (held.availableDeposits.length === 0) await grant(session, 'deposit', config);
}
