import { expect, test } from 'vitest';
import {
  InvoiceDocument,
  OperationSettleDocument,
  PaymentRecordDocument,
  RefusedError,
  RequestError,
  UncertainOperationsDocument,
  UnsettledError,
} from '../../src/client/index.js';
import { eventually, loseReplyAndSearches, setUp } from '../writes/support.js';
import { clientOf, failureOf } from './support.js';

async function start(options?) {
  const world = await setUp();
  const gateway = await world.start(options);
  const [shop, operator] = [gateway.shop, gateway.operator].map(({ token }) =>
    clientOf(gateway, { token, retries: 1 }),
  );
  return { world, shop, operator, input: await world.payment('lost') };
}

test('an operator finds and settles an uncertain payment, and its caller repeats it', async () => {
  const { world, shop, operator, input } = await start();
  loseReplyAndSearches(world, { lands: false });
  expect(await failureOf(shop.mutate(PaymentRecordDocument, { input }))).toBeInstanceOf(UnsettledError);
  const [{ caller, idempotencyKey, lastLookup }] = (await operator.query(UncertainOperationsDocument, {}))
    .uncertainOperations;
  expect([caller, idempotencyKey, lastLookup]).toEqual(['shop', 'lost', 'COULD_NOT_LOOK']);
  const settle = () =>
    operator.mutate(OperationSettleDocument, { input: { caller, idempotencyKey, outcome: 'FAILED' } });
  expect(await failureOf(settle())).toBeInstanceOf(RefusedError);

  world.intercept = undefined;
  const { invoice } = await operator.query(InvoiceDocument, { id: input.allocations[0].invoice });
  expect(invoice.unsettledOperations).toMatchObject([{ idempotencyKey, state: 'UNCERTAIN' }]);
  expect((await settle()).operation).toMatchObject({ state: 'FAILED', retryable: true });
  expect((await shop.mutate(PaymentRecordDocument, { input })).payment.amount.amount).toBe('10.00');
  expect(world.counts().payments).toBe(1);
});

test('a payment that reads back wrong is unsettled, not refused', async () => {
  const { world, shop, input } = await start();
  world.onWrite((apply, { request }) => {
    for (const share of Object.values(request.body.arrayofamounts)) share.amount = '9.00';
    return apply();
  });
  const error = await failureOf(shop.mutate(PaymentRecordDocument, { input }));
  expect([error instanceof UnsettledError, error.cause.code]).toEqual([true, 'VERIFICATION_FAILED']);
});

test('a write that an overloaded gateway turns away is known to have written nothing', async () => {
  const { world, shop, input } = await start({ limits: { maxConcurrentRequests: 1, maxQueuedRequests: 0 } });
  const second = await world.payment('second');
  let release;
  world.onWrite((apply) => new Promise((resolve) => (release = resolve)).then(apply));
  const first = shop.mutate(PaymentRecordDocument, { input });
  await eventually(() => expect(release).toBeDefined());
  const error = await failureOf(shop.mutate(PaymentRecordDocument, { input: second }));
  release();
  await first;
  expect([error instanceof RequestError, error.code, world.counts().payments]).toEqual([
    true,
    'OVERLOADED',
    1,
  ]);
});
