import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { step } from '../../steps.js';
import type { Steps } from '../../writes.js';
import type { Api } from '../api.js';
import { seesAllCustomers } from '../reads/rights.js';
import { idOf } from '../wire.js';
import { loadRow } from './records.js';

// A progress invoice starts a cycle, which its successors join. The API leaves it to the caller to number that.

const ATTEMPTS = 5;

export async function findFreeCycle(api: Api, calls: CallContext): Promise<number> {
  if ((await seesAllCustomers(api, calls)) === false) {
    const message =
      'The API key sees only its own customers, so it cannot tell which progress cycles are free. Start this one in Dolibarr.';
    throw new Refusal('NOT_SUPPORTED', message, ['kind']);
  }
  const [last] = await api.rows('/invoices', calls, {
    sqlfilters: '(t.situation_cycle_ref:>:0)',
    sortfield: 't.situation_cycle_ref',
    sortorder: 'DESC',
    limit: 1,
    properties: 'id,situation_cycle_ref',
  });
  return Number(last?.situation_cycle_ref ?? 0) + 1;
}

/** Two invoices that are made at once take the same cycle. The younger one moves to another. */
export async function claimCycle(api: Api, key: string, first: number, steps: Steps): Promise<void> {
  let cycle = first;
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const sqlfilters = `(t.situation_cycle_ref:=:${cycle})`;
    const next = await steps.remember(`cycle ${attempt}`, async () => {
      const rows = await api.rows('/invoices', steps.calls, { sqlfilters, properties: 'id' });
      const isFirst = rows.every(({ id }) => idOf(id) === key || (attempt === 1 && Number(id) > Number(key)));
      // The id spreads those that move at the same moment.
      return isFirst ? null : (await findFreeCycle(api, steps.calls)) + (Number(key) % attempt);
    });
    if (next === null) return;
    await step(
      steps,
      `move to cycle ${attempt}`,
      () => api.write('PUT', `/invoices/${key}`, steps.calls, { situation_cycle_ref: next }),
      async () => Number((await loadRow(api, key, steps.calls))?.situation_cycle_ref) === next,
    );
    cycle = next;
  }
  throw new Refusal('REJECTED_BY_BACKEND', 'No free progress cycle was found for the invoice.');
}
