// Random steps of a business, done through the gateway on each sandbox and written in the oracle's journal.
import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { expect } from 'vitest';
import { pressPay } from '../providers/dollr/support.js';
import { flat } from '../support/flat.js';
import { idOf } from '../support/harness.js';
import { shiftDay, toCents } from './oracle.js';

/** What each sandbox's documentation says it does: its tax in percent, its currencies, and the steps that it has. */
export const HABITS = {
  dolibarr: {
    tax: 20,
    currencies: ['EUR'],
    steps: 'pay settle overpay convert credit useCredit reverse void writeOff',
  },
  simpro: { tax: 10, currencies: ['AUD'], steps: 'pay settle overpay credit void' },
  dollr: { tax: 0, currencies: ['USD', 'LRD'], steps: 'payOnline void' },
  billing: { tax: 0, currencies: ['USD', 'EUR'], steps: 'settle void' },
  sonar: { tax: 5, currencies: ['USD'], steps: 'pay settle prepay credit useCredit reverse void writeOff' },
};

const choice = fc.noBias(fc.nat(10_000));
/** For each day: the days since the one before, and the choices of each step. */
export const histories = (days, steps) =>
  fc.array(
    fc.record({
      gap: fc.noBias(fc.integer({ min: 1, max: 45 })),
      steps: fc.array(fc.tuple(choice, choice, choice), { minLength: steps, maxLength: steps }),
    }),
    { minLength: days, maxLength: days },
  );

const pick = (items, n) => items[n % items.length];
const toAmount = (cents) => (cents / 100).toFixed(2);

/** One backend's share of a history. `done` names the steps that it has taken. */
export async function openBooks(world, backend, oracle) {
  const { tax, currencies, steps } = HABITS[backend];
  const [invoices, payments, customers, done] = [[], [], [], new Set()];
  let day;

  async function write(name, input, selection = '') {
    const payload = await world.mutate(name, { idempotencyKey: randomUUID(), ...input }, selection);
    expect(payload.userErrors, `${name} on ${backend}`).toEqual([]);
    return flat(payload);
  }
  function book(kind, { customer, currency }, cents, invoice?) {
    const net = ['INVOICE', 'CREDIT_NOTE', 'VOID'].includes(kind) ? (cents * 100) / (100 + tax) : 0;
    if (cents !== 0)
      oracle.journal.push({ day, kind, customer, currency, cents, invoice, net, tax: cents - net });
  }
  /** What the invoice cannot take goes to the account. */
  function settle(kind, invoice, cents) {
    const excess = Math.max(0, cents - oracle.due(invoice));
    book(kind, invoice, -cents, invoice);
    moveCredit(invoice, -excess);
  }
  function moveCredit(invoice, cents) {
    book('APPLICATION', invoice, -cents, invoice);
    book('APPLICATION', invoice, cents);
  }
  const record = (invoice, cents?, more = {}) =>
    write(
      'paymentRecord',
      { allocations: [{ invoice: invoice.id, amount: cents && toAmount(cents) }], ...more },
      'customerPaymentId',
    );
  async function pay(invoice, cents, given?) {
    payments.push({ invoice, cents, id: (await record(invoice, given)).customerPaymentId });
    settle('PAYMENT', invoice, cents);
  }

  const open = () => invoices.filter((invoice) => oracle.due(invoice) > 0);
  const linesOf = (invoice) => oracle.journal.filter((line) => line.invoice === invoice);
  const hasCredit = ({ customer }) => oracle.balances(day, 'customer', (line) => !line.invoice)[customer] < 0;

  /** Each step: what it can be done to, and how. */
  const STEPS = {
    pay: [
      () => open().filter((invoice) => oracle.due(invoice) > 1),
      (invoice, n) => {
        const cents = 1 + ((n * 37) % (oracle.due(invoice) - 1));
        return pay(invoice, cents, cents);
      },
    ],
    settle: [open, (invoice) => pay(invoice, oracle.due(invoice))],
    payOnline: [
      open,
      async (invoice) => {
        const { payUrl } = (await world.data(`{ invoice(id: "${invoice.id}") { payUrl } }`)).invoice;
        // The first press starts the payment, and the second settles it.
        await pressPay(payUrl);
        await pressPay(payUrl);
        settle('PAYMENT', invoice, oracle.due(invoice));
      },
    ],
    overpay: [
      open,
      async (invoice, n) => {
        const cents = oracle.due(invoice) + 1 + n;
        await record(invoice, cents, { allowOverpayment: true });
        invoice.isClosed = true;
        // Dolibarr leaves the excess on the invoice.
        if (backend === 'dolibarr') book('PAYMENT', invoice, -cents, invoice);
        else settle('PAYMENT', invoice, cents);
      },
    ],
    convert: [
      () => invoices.filter((invoice) => oracle.due(invoice) < 0),
      async (invoice) => {
        await write('invoiceMakeCreditAvailable', { id: invoice.id });
        moveCredit(invoice, oracle.due(invoice));
      },
    ],
    prepay: [
      () => customers,
      async (customer, n) => {
        const [currency] = currencies;
        await write('accountPaymentRecord', { customer, currency, amount: toAmount(1 + n) });
        book('PAYMENT', { customer, currency }, -1 - n);
      },
    ],
    credit: [
      () => invoices.filter(({ isClosed, isCredited }) => !isClosed && !isCredited),
      async (invoice, n) => {
        const cents = (1 + (n % 19)) * (100 + tax);
        await write('creditNoteCreate', { invoice: invoice.id, amount: toAmount(cents) });
        invoice.isCredited = true;
        settle('CREDIT_NOTE', invoice, cents);
      },
    ],
    useCredit: [
      () => open().filter(hasCredit),
      async (invoice) => {
        const credits =
          'availableDiscounts { id amount { amount } } availableDeposits { id amount { amount } }';
        const { customer } = flat(await world.data(`{ customer(id: "${invoice.customer}") { ${credits} } }`));
        const fits = ({ amount }) => toCents(amount) <= oracle.due(invoice);
        const [discount, deposit] = [
          customer.availableDiscounts.find(fits),
          customer.availableDeposits.find(fits),
        ];
        if (!discount && !deposit) return 'nothing fits';
        if (discount) await write('discountApply', { invoice: invoice.id, discount: discount.id });
        else await write('depositApply', { invoice: invoice.id, deposit: deposit.id });
        moveCredit(invoice, toCents((discount ?? deposit).amount));
      },
    ],
    reverse: [
      () => payments.filter(({ invoice, isReversed }) => !isReversed && !invoice.isClosed),
      async (payment) => {
        await write('paymentReverse', { payment: payment.id });
        payment.isReversed = true;
        book('REVERSAL', payment.invoice, payment.cents, payment.invoice);
      },
    ],
    void: [
      () => open().filter((invoice) => linesOf(invoice).length === 1),
      (invoice) => close('invoiceVoid', 'VOID', invoice),
    ],
    writeOff: [open, (invoice) => close('invoiceWriteOff', 'WRITE_OFF', invoice)],
  };

  async function close(mutation, kind, invoice) {
    await write(mutation, { id: invoice.id });
    invoice.isClosed = true;
    book(kind, invoice, -oracle.due(invoice), invoice);
  }

  async function bill(which, n, issue = true) {
    const price = 20 + (n % 400);
    const invoice = {
      customer: pick(customers, which),
      currency: pick(currencies, n),
      dueOn: shiftDay(day, n % 40),
    };
    const lines = [{ description: 'Work', unitPrice: String(price), taxRate: String(tax) }];
    const created = await write(
      'invoiceCreate',
      { ...invoice, lines, issue },
      'invoice { id total { amount } }',
    );
    expect(toCents(created.invoice.total), backend).toBe(price * (100 + tax));
    if (!issue) return;
    invoices.push(Object.assign(invoice, created.invoice));
    book('INVOICE', invoice, price * (100 + tax), invoice);
  }

  // Billing's API makes no customers.
  if (backend === 'billing') customers.push(idOf('Customer', backend, 1), idOf('Customer', backend, 2));
  for (const name of ['Atelier Morel', 'Brandt Bau'].slice(customers.length)) {
    const address = {
      street: '12 rue des Lilas',
      city: 'Lyon',
      region: 'Rhône',
      postalCode: '69002',
      countryCode: 'FR',
    };
    const input = { backend, name, email: `${name[0]}@example.com`, phone: `+3347800000${customers.length}` };
    const created = await write(
      'customerCreate',
      { ...input, ...(backend === 'sonar' && { address }) },
      'customer { id }',
    );
    customers.push(created.customer.id);
  }

  return {
    customers,
    invoices,
    done,
    async take(today, [what, which, n]) {
      day = today;
      const possible = steps.split(' ').filter((name) => STEPS[name][0]().length > 0);
      if (open().length < 2 || what % 5 === 0) return bill(which, n, backend !== 'dolibarr' || n % 6 > 0);
      // A step that has not been taken yet goes first, so that a short history has them all.
      const fresh = possible.filter((name) => !done.has(name));
      const name = pick(fresh.length > 0 ? fresh : possible, what);
      const [candidates, act] = STEPS[name];
      if ((await act(pick(candidates(), which), n)) === undefined) done.add(name);
      else await bill(which, 399);
    },
  };
}
