import { sign } from '../../../domain/decimal.js';
import { BackendError, Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { comparableText, type OwnSnapshot } from '../../expectation.js';
import type { Steps } from '../../writes.js';
import type { Api } from '../api.js';
import type { Details } from '../mappers/details.js';
import { retrieve } from '../reads/rows.js';
import type { WireDetail, WireItem } from '../wire.js';

/** All that a Dollr invoice holds beside the neutral values. */
export const snapshot: OwnSnapshot<'details'> = {
  needs: ['details'],
  invoice({ details }) {
    const { feeBearer, asPaymentLink, referenceId, dueAt } = details as Details;
    return {
      feeBearer,
      asPaymentLink: asPaymentLink === null ? null : String(asPaymentLink),
      referenceId: comparableText(referenceId),
      dueAt: toComparableInstant(dueAt),
    };
  },
};

export function toComparableInstant(instant: string | null): string | null {
  return instant && new Date(instant).toISOString();
}

/** Dollr deletes no invoice, so a reply that lacks it, or its items, shows nothing about a write. */
export async function readHeld(
  api: Api,
  key: string,
  context: CallContext,
): Promise<WireDetail & { items: WireItem[] }> {
  const invoice = await retrieve(api, key, context);
  if (!invoice) throw new BackendError('BACKEND_BAD_REPLY', `Dollr no longer gives invoice ${key}.`);
  const items = invoice.invoice_items ?? [];
  if (items.length === 0 && sign(invoice.total_amount ?? '0') !== 0)
    throw new BackendError('BACKEND_BAD_REPLY', `Dollr gave invoice ${key} with a total and no items.`);
  return { ...invoice, items };
}

/** What an edit can change, as JSON. */
export type SavedDraft = Record<
  'note' | 'fee_bearer' | 'due_date' | 'reference_id' | 'items' | 'total',
  string | null
>;

export async function saveDraft(api: Api, key: string, context: CallContext): Promise<SavedDraft> {
  const { note, fee_bearer, due_date, reference_id, items, total_amount } = await readHeld(api, key, context);
  return {
    note,
    fee_bearer,
    due_date: toComparableInstant(due_date),
    reference_id,
    items: items
      .map(({ id, name, qty, amount }) => JSON.stringify([id, name, qty, amount]))
      .sort()
      .join(),
    total: total_amount ?? '0',
  };
}

/** The last step of an undo. Refuses where the draft is not as it was saved. */
export async function confirmRestored(api: Api, key: string, saved: SavedDraft, steps: Steps): Promise<true> {
  const now = await steps.remember('after undoing', () => saveDraft(api, key, steps.calls));
  const left = Object.entries(saved).filter(([name, value]) => now[name as keyof SavedDraft] !== value);
  if (left.length === 0) return true;
  throw new Refusal(
    'REJECTED_BY_BACKEND',
    `Dollr's draft still differs in: ${left.map(([name]) => name).join(', ')}.`,
  );
}
