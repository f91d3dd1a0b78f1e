import { expect, it, onTestFinished } from 'vitest';
import { download, readPdf, readXml } from '../documents/support.js';
import { idOf, startGateway } from '../support/harness.js';
import { dolibarr, liveBackend } from './support.js';

const documents = {
  zeroRates: [
    { only: 'charges', category: 'Z' },
    { buyer: 'eu', category: 'AE' },
    { buyer: 'world', category: 'G' },
    { buyer: 'domestic', category: 'E', code: 'VATEX-EU-132-1I' },
  ],
};

const line = (subprice, tva_tx, more = {}) => ({
  desc: 'Work',
  qty: 1,
  product_type: 1,
  subprice,
  tva_tx,
  ...more,
});
const foreign = (price, rate, more = {}) => line(0, rate, { multicurrency_subprice: price, ...more });

/** Makes the invoices through Dolibarr's own API. Gives their ids by name, and their customers. */
async function makeInvoices(accountid) {
  const customer = (country_id, tva_intra) =>
    dolibarr.createCustomer(undefined, {
      address: '1 Rue Haute\nBât. B',
      zip: '59000',
      town: 'Lille',
      country_id,
      tva_intra,
    });
  const [french, german, american] = [
    await customer(1, 'FR40303265045'),
    await customer(5, 'DE123456789'),
    await customer(11),
  ];
  const ids = {};
  async function issue(name, lines, head = {}, asDraft?) {
    const id = await dolibarr.post('/invoices', { socid: french, type: 0, lines, ...head });
    await asDraft?.(id);
    await dolibarr.post(`/invoices/${id}/validate`);
    return (ids[name] = id);
  }
  const pay = (id, amount, closepaidinvoices = 'yes') =>
    dolibarr.post('/invoices/paymentsdistributed', {
      arrayofamounts: { [id]: { amount: String(amount), multicurrency_amount: '' } },
      datepaye: Math.floor(Date.now() / 1000),
      paymentid: 2,
      closepaidinvoices,
      accountid,
    });
  async function makeCredit(id) {
    await dolibarr.post(`/invoices/${id}/markAsCreditAvailable`);
    const discounts = await dolibarr.get(`/thirdparties/${french}/fixedamountdiscounts?filter=available`);
    return discounts.find(({ fk_facture_source }) => Number(fk_facture_source) === Number(id)).rowid;
  }

  await issue('three rates', [line(100, 20), line(33.33, 5.5, { qty: 3 }), line(9.99, 10, { qty: 0.25 })], {
    ref_client: 'PO-7',
  });
  await issue('line discounts', [
    line(19.999, 20, { qty: 7, remise_percent: 12.5 }),
    line(50, 20, { remise_percent: 100 }),
  ]);
  await issue('a negative line', [line(200, 20), line(-25, 20), line(10, 20, { qty: -2 })]);
  await issue(
    'rounding on 60 lines',
    Array.from({ length: 60 }, (_, n) => line(0.33 + n, 5.5)),
  );
  await issue('markup', [line(10, 20, { desc: '<b>R&amp;D</b><br>1 &lt; 2 “é”' })], { note_public: 'A & B' });
  await issue('exempt', [line(300, 0), line(20, 20)]);
  await issue('reverse charge', [line(1200, 0)], { socid: german });
  await issue('export in USD', [foreign(125, 0)], {
    socid: american,
    multicurrency_code: 'USD',
    multicurrency_tx: 1.25,
  });
  await issue('taxed in USD', [foreign(99.99, 20, { qty: 3 })], {
    multicurrency_code: 'USD',
    multicurrency_tx: 1.25,
  });
  await issue('taxed in JPY', [foreign(16_500, 20)], { multicurrency_code: 'JPY', multicurrency_tx: 163.37 });
  await issue('a stamp', [line(100, 20)], {}, (id) => dolibarr.put(`/invoices/${id}`, { revenuestamp: 2 }));
  await pay(await issue('part paid', [line(100, 20)]), 45.5);
  await pay(await issue('paid', [line(100, 20)]), 120);

  const credited = await issue('credited', [line(500, 20)]);
  await issue('an open credit note', [line(-10, 5.5, { qty: 2 })], { type: 2, fk_facture_source: credited });
  const note = await issue('a used credit note', [line(-100, 20)], { type: 2, fk_facture_source: credited });
  await dolibarr.post(`/invoices/${credited}/usecreditnote/${await makeCredit(note)}`);
  const deposit = await issue('a deposit', [line(300, 20)], { type: 3 });
  await pay(deposit, 360, 'no');
  const credit = await makeCredit(deposit);
  await issue('less a deposit', [line(1000, 20)], {}, (id) =>
    dolibarr.post(`/invoices/${id}/usediscount/${credit}`),
  );
  return { ids, customers: [french, german, american] };
}

it.runIf(process.env.EN16931_DIR)(
  "gives valid e-invoices with Dolibarr's own totals, which stay when the customer moves",
  async () => {
    const { survey } = await import('../en16931/survey.js');
    const backend = await liveBackend();
    const { ids, customers } = await makeInvoices(backend.bankAccountId);
    const gateway = await startGateway({ backends: { erp: { ...backend, documents, customerCacheMs: 0 } } });
    onTestFinished(gateway.close);

    const { invoices } = await survey(gateway, {
      customers: customers.map((key) => idOf('Customer', 'erp', key)),
    });
    for (const [name, id] of Object.entries(ids)) {
      const { UBL, CII } = invoices.find(({ externalId }) => externalId === String(id));
      const own = await dolibarr.get(`/invoices/${id}`);
      const prefix = own.multicurrency_code === 'EUR' ? '' : 'multicurrency_';
      const expected = ['total_tva', 'total_ttc'].map((member) => Number(own[prefix + member]).toFixed(2));
      expect.soft(UBL.problems, name).toEqual([]);
      expect.soft([UBL.totals?.slice(0, 2), CII.totals?.slice(0, 2)], name).toEqual([expected, expected]);
    }

    const stamped = readXml(await download(gateway, idOf('Invoice', 'erp', ids['a stamp']), 'UBL'));
    expect([stamped('ChargeTotalAmount'), stamped('PayableAmount')]).toEqual([['2.00'], ['122.00']]);

    const id = idOf('Invoice', 'erp', ids['three rates']);
    const pdf = await download(gateway, id);
    expect((await readPdf(pdf)).text).toContain('Lille');
    await dolibarr.put(`/thirdparties/${customers[0]}`, { town: 'Nice' });
    expect((await download(gateway, id)).equals(pdf)).toBe(true);
    expect(
      readXml(await download(gateway, id, 'CII'))('BuyerTradeParty/PostalTradeAddress/CityName'),
    ).toEqual(['Lille']);
  },
  600_000,
);
