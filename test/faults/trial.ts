import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { createSaboteur, FAULTS, SECOND_FAULTS } from './saboteur.js';

/** The backends' `failAbsentAfterSeconds`. With it on, no operator steps in for a write that never arrived. */
export const FAIL_ABSENT_AFTER = Number(process.env.FAIL_ABSENT_AFTER) || undefined;

const MAX_REPEATS = 8;
const RESULTS = {
  customerCreate: 'customer { id }',
  customerUpdate: 'customer { id }',
  accountPaymentRecord: 'customerPaymentId',
  paymentReverse: 'invoices { id }',
  paymentRecord: 'invoices { id } payment { amount { amount } }',
};

/** Sends the scenario's mutation. A request that dies with the gateway gives no payload. */
async function send(gateway, { mutation }, input) {
  const selection = RESULTS[mutation] ?? 'invoice { id }';
  const document = `mutation ($input: ${await gateway.inputTypeOf(mutation)}!) {
    payload: ${mutation}(input: $input) { ${selection} operation { state } userErrors { code message } }
  }`;
  const { data } = await gateway.query(document, { input }).catch(() => ({}));
  return data?.payload;
}

const stateOf = (payload) => payload?.operation?.state ?? payload?.userErrors[0]?.code ?? 'NO_ANSWER';

/** What a result comes to, without its ids, as a second gateway reads it from the backend. */
async function figuresOf(session, { invoice, invoices = [invoice], customer, payment, customerPaymentId }) {
  if (customerPaymentId) return 'a payment on account';
  if (customer) return 'a customer';
  const read = await Promise.all(invoices.map((known) => known && session.invoice(known.id)));
  return {
    payment: payment?.amount.amount,
    invoices: read.map(
      (found) =>
        found &&
        [
          found.status,
          ...['total', 'amountPaid', 'amountCredited', 'amountDue'].map((field) => found[field].amount),
          ...['lines', 'payments', 'discounts', 'deposits'].map((field) => found[field].length),
        ].join(' '),
    ),
  };
}

async function countsSince(stage, before) {
  const now = await stage.counts();
  return Object.fromEntries(Object.entries(now).map(([kind, count]) => [kind, count - before[kind]]));
}

/** Runs a scenario with no fault, to learn its calls and what it leaves in the backend. */
export async function rehearse(stage, gateway, scenario, triesLeft = 2) {
  const input = { ...(await scenario.prepare(stage.session, stage.config)), idempotencyKey: randomUUID() };
  const before = await stage.counts();
  const { calls, applied, intercept } = createSaboteur({});
  const payload = await stage.through(intercept, () => send(gateway, scenario, input));
  const adds = await countsSince(stage, before);
  // On a machine that stalls, a short timeout or lease can run out with no fault.
  const stalled = /did not answer within|lost its lock/.test(payload?.userErrors[0]?.message);
  if (stalled && triesLeft > 0) return rehearse(stage, gateway, scenario, triesLeft - 1);
  if (
    stateOf(payload) !== 'SUCCEEDED' ||
    applied.length === 0 ||
    !isDeepStrictEqual({ ...adds, ...scenario.adds }, adds)
  ) {
    throw new Error(`"${scenario.name}" fails with no fault: ${JSON.stringify({ payload, adds })}`);
  }
  return { calls, applied, adds, figures: await figuresOf(stage.session, payload) };
}

/**
 * Runs a scenario with its faults, as a caller who repeats the mutation under its key until it succeeds. An operator
 * steps in only where the spoilt call was a write that never reached the backend, which no gateway can know.
 * Where searches fail, a rash operator forces FAILED whether or not the write landed, and the repeat must cope.
 *
 * The verdict is `once`, `duplicate` (the backend holds too much), `lost` (too little for an answer of SUCCEEDED),
 * `unsettled` (no success), `misled` (FAILED needed no force while searches failed), or `missed` where the mutation made too few calls to meet its fault.
 */
export async function runTrial(stage, gateway, scenario, expected, sabotage) {
  const input = { ...(await scenario.prepare(stage.session, stage.config)), idempotencyKey: randomUUID() };
  const { kills } = FAULTS[sabotage.fault];
  const saboteur = createSaboteur({ ...sabotage, kill: gateway.kill });
  const before = await stage.counts();
  const story = [];
  let payload;
  let acknowledged;

  async function attempt() {
    payload = await send(gateway, scenario, input);
    story.push(stateOf(payload));
    if (story.at(-1) === 'SUCCEEDED') acknowledged ??= await countsSince(stage, before);
  }

  const settle = (force = false) =>
    gateway.mutate('operationSettle', { idempotencyKey: input.idempotencyKey, outcome: 'FAILED', force });
  let settlements = 0;
  let misled = false;

  await stage.through(saboteur.intercept, async () => {
    await attempt();
    if (kills && saboteur.victim) await gateway.start();
    // A late write is still on its way during this repeat: a gateway that sends it again makes two.
    if (!acknowledged) await attempt();
    await saboteur.land();
    if (SECOND_FAULTS[sabotage.second]?.reads && story.at(-1) === 'UNCERTAIN') {
      misled = (await settle()).userErrors.length === 0;
      await settle(true);
      story.push('forced');
      await attempt();
    }
    saboteur.restoreReads();
    const repeats = scenario.neverResent ? 2 : MAX_REPEATS;
    for (let repeat = 0; !acknowledged && repeat < repeats; repeat++) {
      if (story.at(-1) === 'UNCERTAIN' && settlements < saboteur.neverLanded) {
        settlements++;
        story.push(FAIL_ABSENT_AFTER ? 'waited' : 'settled');
        await (FAIL_ABSENT_AFTER ? sleep(FAIL_ABSENT_AFTER * 1000) : settle());
      }
      await sleep(repeat * 100);
      await attempt();
    }
    await saboteur.land();
  });

  const adds = await countsSince(stage, before);
  const report = {
    ...sabotage,
    call: saboteur.victim?.operation?.name ?? saboteur.victim?.route,
    story,
    adds,
    errors: payload?.userErrors,
  };
  const excessIn = (counts) =>
    Object.entries(expected.adds).map(([kind, count]) => (counts[kind] - count) * (count < 0 ? -1 : 1));
  if (excessIn(adds).some((excess) => excess > 0) || wasResent(saboteur.applied, expected.applied)) {
    return { verdict: 'duplicate', ...report };
  }
  if (misled) return { verdict: 'misled', ...report };
  // What cannot be shown absent, as an e-mail, must stay unsent under its key, and never be called a success.
  if (scenario.neverResent && saboteur.neverLanded > 0)
    return { verdict: acknowledged || saboteur.applied.length > 0 ? 'misled' : 'once', ...report };
  if (!acknowledged) return { verdict: 'unsettled', ...report };

  // The answer may have lost its read-back to the fault, so the result is taken from a replay.
  const replay = await send(gateway, scenario, input);
  if (!isDeepStrictEqual(await countsSince(stage, before), adds))
    return { verdict: 'duplicate', byReplay: true, ...report };
  const figures = stateOf(replay) === 'SUCCEEDED' && (await figuresOf(stage.session, replay));
  if (excessIn(acknowledged).some((excess) => excess < 0) || !isDeepStrictEqual(figures, expected.figures)) {
    return { verdict: 'lost', ...report, acknowledged, figures, expected: expected.figures };
  }
  return { verdict: saboteur.victim ? 'once' : 'missed', ...report };
}

// A PATCH or an update sets fields to fixed values, and a connector may repeat one that only tidies up.
function wasResent(applied, expected) {
  const times = (routes, route) => routes.filter((other) => other === route).length;
  return applied.some(
    (route) => !/^(PATCH|mutation update)/.test(route) && times(applied, route) > times(expected, route),
  );
}
