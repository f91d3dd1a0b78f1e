/** Each sandbox's conformance fixture, and the checks that it turns down although it has their actions. */
export const SANDBOXES = {
  dolibarr: { fixture: { customer: '1', taxRate: '20' }, skips: [] },
  simpro: { fixture: { customer: '1', taxRate: '15' }, skips: [], settings: { allowPaymentDeletion: true } },
  dollr: {
    fixture: { customer: '1', currency: 'USD' },
    skips: ['create.issued-on', 'create.tax', 'update.clears-note'],
  },
  billing: {
    fixture: { customer: '1' },
    skips: [
      'create.tax',
      'customer.create',
      'customer.update',
      'payment.part',
      'payment.twins',
      'payment.several',
    ],
  },
  sonar: { fixture: { customer: '1', taxRate: '10' }, skips: ['create.note'] },
  sonar2: { fixture: { customer: '1', sharingCustomer: '2', taxRate: '10' }, skips: [] },
};

/** A small sandbox with no rate limit. */
export const SMALL = { invoices: 30, settings: { requestsPerSecond: 10_000 } };

/** The same with an index, so that the entries are checked after every write. */
export const INDEXED = { ...SMALL, settings: { ...SMALL.settings, index: { intervalSeconds: 3_600 } } };

export const targetOf = (gateway, backend, fixture) => ({
  endpoint: `${gateway.url}/graphql`,
  backend,
  fixture,
});
