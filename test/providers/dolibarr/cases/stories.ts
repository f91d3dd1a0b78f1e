import { noonOf, rawLine } from '../support.js';

export const [REPLACEMENT, CREDIT_NOTE, DEPOSIT, PROFORMA] = [1, 2, 3, 4];

/** Books for one customer through Dolibarr's own API. Days are `MM-DD` of 2025, and each invoice has a letter. */
export function bookkeeper(world, customer) {
  const { rest } = world;
  const keys = {};
  const at = (name, route = '') => `/invoices/${keys[name]}${route}`;
  const credits = (filter) => rest.get(`/thirdparties/${customer}/fixedamountdiscounts?filter=${filter}`);
  async function draft(name, day, lines, members = {}) {
    const rows = [lines].flat().map((line) => (typeof line === 'number' ? rawLine(line) : line));
    const input = { date: noonOf(`2025-${day}`), ref_client: name, lines: rows, ...members };
    keys[name] = (await world.createDirectly(customer, input)).externalId;
  }
  return {
    customer,
    keys,
    credits,
    draft,
    post: (name, route, body?) => rest.post(at(name, `/${route}`), body),
    abandon: (name, close_code) => rest.put(at(name), { statut: 3, status: 3, close_code }),
    async issue(name, day, lines, members?) {
      await draft(name, day, lines, members);
      await rest.post(at(name, '/validate'));
    },
    pay: (day, shares, member = 'amount') =>
      rest.post('/invoices/paymentsdistributed', {
        arrayofamounts: Object.fromEntries(
          Object.entries(shares).map(([name, amount]) => [
            keys[name],
            { amount: '', multicurrency_amount: '', [member]: amount },
          ]),
        ),
        datepaye: noonOf(`2025-${day}`),
        paymentid: 2,
        closepaidinvoices: 'yes',
        accepthigherpayment: true,
        accountid: world.backends.dolibarr.bankAccountId,
      }),
    async useCredits(name, route) {
      for (const { rowid } of await credits('available')) await rest.post(at(name, `/${route}/${rowid}`));
    },
  };
}

const inDollars = (price) => rawLine(0, { multicurrency_subprice: price });
const USD = { multicurrency_code: 'USD' };

/** What is booked, and its entries by hand: kind, invoice or account, amount, and day. `?` is an inferred day. */
export const STORIES = {
  'part payments, one of them shared': {
    async book({ issue, pay, draft }) {
      await issue('A', '01-10', 1000);
      await issue('B', '02-15', 500);
      await issue('P', '01-20', 700, { type: PROFORMA });
      await draft('D', '01-21', 9);
      await pay('02-05', { A: 400 });
      await pay('03-12', { A: 100, B: 500 });
    },
    entries: [
      'INVOICE A 1000.00 01-10',
      'PAYMENT A -400.00 02-05',
      'PAYMENT A -100.00 03-12',
      'INVOICE B 500.00 02-15',
      'PAYMENT B -500.00 03-12',
    ],
    payments: ['600.00: A 100.00, B 500.00', '400.00: A 400.00'],
  },
  'a credit note of two tax rates, used on an open invoice': {
    async book({ issue, post, useCredits, keys }) {
      await issue('A', '01-10', 1000);
      await issue('C', '03-03', [rawLine(50, { tva_tx: 20 }), rawLine(40)], {
        type: CREDIT_NOTE,
        fk_facture_source: keys.A,
      });
      await post('C', 'markAsCreditAvailable');
      await useCredits('A', 'usecreditnote');
    },
    entries: [
      'INVOICE A 1000.00 01-10',
      'CREDIT_NOTE C -100.00 03-03',
      'APPLICATION C 100.00 today',
      'APPLICATION account -100.00 today',
      'APPLICATION A -60.00 ?',
      'APPLICATION account 60.00 ?',
      'APPLICATION A -40.00 ?',
      'APPLICATION account 40.00 ?',
    ],
  },
  'a credit note used as a line': {
    async book({ issue, draft, post, useCredits }) {
      await issue('C', '03-03', 100, { type: CREDIT_NOTE });
      await post('C', 'markAsCreditAvailable');
      await draft('A', '04-01', 250);
      await useCredits('A', 'usediscount');
      await post('A', 'validate');
    },
    entries: [
      'CREDIT_NOTE C -100.00 03-03',
      'APPLICATION C 100.00 today',
      'APPLICATION account -100.00 today',
      'INVOICE A 150.00 04-01',
      'APPLICATION account 100.00 04-01',
    ],
  },
  'deposits: against the remainder, as a line, and unused': {
    async book({ issue, draft, post, pay, useCredits }) {
      await issue('D', '01-05', 300, { type: DEPOSIT });
      await pay('01-06', { D: 300 });
      await issue('A', '02-01', 1000);
      await useCredits('A', 'usecreditnote');
      await issue('E', '03-05', 50, { type: DEPOSIT });
      await pay('03-06', { E: 50 });
      await draft('B', '04-01', 200);
      await useCredits('B', 'usediscount');
      await post('B', 'validate');
      await issue('F', '05-05', 7, { type: DEPOSIT });
      await pay('05-06', { F: 7 });
    },
    entries: [
      'INVOICE D 300.00 01-05',
      'PAYMENT D -300.00 01-06',
      'INVOICE A 1000.00 02-01',
      'APPLICATION A -300.00 ?',
      'INVOICE E 50.00 03-05',
      'PAYMENT E -50.00 03-06',
      'INVOICE B 150.00 04-01',
      'INVOICE F 7.00 05-05',
      'PAYMENT F -7.00 05-06',
    ],
  },
  'overpayments, one of them turned into credit': {
    async book({ issue, pay, post }) {
      await issue('A', '02-15', 500);
      await pay('03-12', { A: 550 });
      await post('A', 'markAsCreditAvailable');
      await issue('B', '04-01', 10);
      await pay('04-02', { B: 12 });
    },
    entries: [
      'INVOICE A 500.00 02-15',
      'PAYMENT A -550.00 03-12',
      'APPLICATION A 50.00 today',
      'APPLICATION account -50.00 today',
      'INVOICE B 10.00 04-01',
      'PAYMENT B -12.00 04-02',
    ],
  },
  'write-offs': {
    async book({ issue, pay, post, abandon }) {
      for (const name of 'ABC') await issue(name, '01-10', 100);
      await pay('01-15', { A: 98 });
      await post('A', 'settopaid', { close_code: 'bankcharge' });
      await abandon('B', 'badcustomer');
      await post('C', 'settopaid');
    },
    entries: [
      'INVOICE A 100.00 01-10',
      'PAYMENT A -98.00 01-15',
      'WRITE_OFF A -2.00 ?',
      'INVOICE B 100.00 01-10',
      'WRITE_OFF B -100.00 ?',
      'INVOICE C 100.00 01-10',
      'WRITE_OFF C -100.00 ?',
    ],
  },
  'a void, a replacement and a cancelled draft': {
    async book({ issue, draft, abandon, keys }) {
      await issue('A', '01-10', 100);
      await abandon('A', 'abandon');
      await issue('B', '01-11', 200);
      await issue('R', '01-12', 180, { type: REPLACEMENT, fk_facture_source: keys.B });
      await draft('D', '01-13', 5);
      await abandon('D', 'abandon');
    },
    entries: [
      'INVOICE A 100.00 01-10',
      'VOID A -100.00 ?',
      'INVOICE B 200.00 01-11',
      'VOID B -200.00 ?',
      'INVOICE R 180.00 01-12',
    ],
  },
  'a refund, and a payment that was taken back': {
    async book({ issue, pay, post }) {
      await issue('C', '01-10', 80, { type: CREDIT_NOTE });
      await pay('01-20', { C: 30 });
      await issue('A', '02-01', 100);
      await pay('02-02', { A: 100 });
      await post('A', 'settounpaid');
      await pay('02-09', { A: -100 });
    },
    entries: [
      'CREDIT_NOTE C -80.00 01-10',
      'REFUND C 30.00 01-20',
      'INVOICE A 100.00 02-01',
      'PAYMENT A -100.00 02-02',
      'REVERSAL A 100.00 02-09',
    ],
    payments: ['-100.00: A -100.00', '100.00: A 100.00', '-30.00: C -30.00'],
  },
  'a payment and credit notes in dollars': {
    rate: 1.25,
    async book({ issue, pay, post, useCredits }) {
      await issue('A', '01-10', inDollars(100), USD);
      await pay('01-20', { A: 40 }, 'multicurrency_amount');
      await issue('C', '02-01', inDollars(25), { type: CREDIT_NOTE, ...USD });
      await post('C', 'markAsCreditAvailable');
      await useCredits('A', 'usecreditnote');
      await issue('D', '03-01', inDollars(5), { type: CREDIT_NOTE, ...USD });
      await post('D', 'markAsCreditAvailable');
    },
    entries: [
      'INVOICE A 100.00 01-10',
      'PAYMENT A -40.00 01-20',
      'APPLICATION A -25.00 ?',
      'APPLICATION account 25.00 ?',
      'CREDIT_NOTE C -25.00 02-01',
      'APPLICATION C 25.00 today',
      'APPLICATION account -25.00 today',
      'CREDIT_NOTE D -5.00 03-01',
      'APPLICATION D 5.00 today',
      'APPLICATION account -5.00 today',
    ],
  },
};
