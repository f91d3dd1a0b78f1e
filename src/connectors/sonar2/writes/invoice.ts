import { comparableText } from '../../expectation.js';
import type { InvoiceRequest, OwnRequest, Steps, UpdateRequest, Write } from '../../writes.js';
import type { Instance } from '../reads/instance.js';
import { rereadInvoice, sendOnce } from './steps.js';

export function voidOnce(sonar: Instance, steps: Steps, id: string): Promise<undefined> {
  return sendOnce(
    sonar,
    steps,
    'voidInvoice',
    { id },
    async () => (await rereadInvoice(sonar, id, steps)).void,
  );
}

export function invoiceVoid(sonar: Instance): Write<InvoiceRequest, string> {
  return {
    plan: ({ invoice }) => invoice.key,
    expect: () => ({}),
    run: (id, steps) => voidOnce(sonar, steps, id),
  };
}

export function invoiceDelete(sonar: Instance): Write<InvoiceRequest, string> {
  const input = { message: 'Deleted through invoice-gateway.' };
  return {
    plan: ({ invoice }) => invoice.key,
    expect: () => ({}),
    run: (id, steps) =>
      sendOnce(
        sonar,
        steps,
        'deleteInvoice',
        { id, input },
        async () => (await sonar.api.one('invoices', id, steps.calls)) === null,
      ),
  };
}

/** Only the note can change. */
export function invoiceUpdate(
  sonar: Instance,
): Write<UpdateRequest, { id: string; note?: string | null | undefined }> {
  return {
    plan: ({ invoice, note }) => ({ id: invoice.key, note }),
    expect: () => ({}),
    async run({ id, note }, steps) {
      if (note === undefined) return undefined;
      const input = note ? { message: note } : { unset_message: true };
      return sendOnce(sonar, steps, 'updateInvoice', { id, input }, async () => {
        const { message } = await rereadInvoice(sonar, id, steps);
        return comparableText(message) === comparableText(note);
      });
    },
  };
}

export function invoiceSetFrozen(
  sonar: Instance,
): Write<OwnRequest<{ frozen: boolean }>, { id: string; frozen: boolean }> {
  return {
    plan: ({ invoice, input }) => ({ id: invoice.key, frozen: input.frozen }),
    expect: ({ input }) => ({ values: { frozen: String(input.frozen) } }),
    run: ({ id, frozen }, steps) =>
      sendOnce(
        sonar,
        steps,
        'updateInvoice',
        { id, input: { frozen } },
        async () => (await rereadInvoice(sonar, id, steps)).frozen === frozen,
      ),
  };
}
