import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Steps } from '../../writes.js';
import type { BillingApi } from '../api.js';
import { plainAttributes, plainNote } from '../mappers/marker.js';
import type { WireInvoice } from '../wire.js';
import { digest } from './expectations.js';

/** Steps with names and a tag of their own, so that a search cannot take the write for its undoing. */
export function undoSteps(steps: Steps): Steps {
  return {
    marker: steps.marker.replace('-', '').slice(0, 12),
    startedAt: steps.startedAt,
    get calls(): CallContext {
      return steps.calls;
    },
    once: (name, step) => steps.once(`undo ${name}`, step),
    remember: (name, read) => steps.remember(`undo ${name}`, read),
    leftBehind: (what) => steps.leftBehind(what),
  };
}

/** Stands for the whole invoice, without the gateway's tags. */
export function digestInvoice({ source, notes, items }: WireInvoice): string | null {
  const lines = items.map((item) => ({ ...item, attributes: plainAttributes(item.attributes) }));
  return digest({ ...source, notes: plainNote(notes), items: lines });
}

/** True where the invoice is again as `digestInvoice` found it. Throws where it is not. */
export async function confirmRestored(
  api: BillingApi,
  id: string,
  before: string | null,
  steps: Steps,
): Promise<true> {
  const after = await steps.remember('restored', async () => {
    const wire = await api.get(id, steps.calls);
    return wire && digestInvoice(wire);
  });
  if (after === before) return true;
  throw new Refusal(
    'VERIFICATION_FAILED',
    'The values that it named were put back, but the invoice still differs.',
  );
}
