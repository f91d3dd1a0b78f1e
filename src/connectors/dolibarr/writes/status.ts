import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { step } from '../../steps.js';
import type { Steps } from '../../writes.js';
import { textOf, unreadable } from '../wire.js';
import { loadRow } from './records.js';
import type { Tools } from './tools.js';

/** Dolibarr's `statut`. Null where the invoice is gone. */
export async function loadStatusCode(
  { api }: Tools,
  key: string,
  calls: CallContext,
): Promise<string | null> {
  const row = await loadRow(api, key, calls);
  return row ? (textOf(row.statut ?? row.status) ?? unreadable('statut')) : null;
}

/** Closes an invoice that is covered in full, where Dolibarr has left it open. */
export async function closeCovered(tools: Tools, key: string, steps: Steps): Promise<undefined> {
  const isOpen = async (): Promise<boolean> => (await loadStatusCode(tools, key, steps.calls)) === '1';
  if (!(await steps.remember(`open ${key}`, isOpen))) return undefined;
  const send = (): Promise<unknown> =>
    tools.api.write('POST', `/invoices/${key}/settopaid`, steps.calls).catch((error: unknown) => {
      // The money is booked, so the write must not fail over a status.
      if (!(error instanceof Refusal)) throw error;
    });
  return step(steps, `close ${key}`, send, async () => !(await isOpen()));
}
