import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { InvoiceRequest, OwnRequest, Write } from '../../writes.js';
import { orNull } from '../api.js';
import { invoicePath, splitKey } from '../mappers/keys.js';
import { loadFamily } from '../reads/customers.js';
import type { Instance } from '../reads/instance.js';
import { parse, type Wire } from '../wire.js';
import { sendOnce } from './steps.js';

type Target = Pick<InvoiceRequest, 'invoice'>;

async function reread({ api }: Instance, key: string, context: CallContext): Promise<Wire<'invoice'>> {
  return parse('invoice', await api.get(invoicePath(key), context));
}

/** A call that sets one of the invoice's flags. */
export function flagChange(
  sonar: Instance,
  verb: 'void' | 'freeze' | 'unfreeze',
  hasLanded: (invoice: Wire<'invoice'>) => boolean,
): Write<Target, string> {
  return {
    plan: ({ invoice }) => invoice.key,
    run: (key, steps) =>
      sendOnce(sonar, steps, verb, { method: 'POST', path: invoicePath(key, `/${verb}`) }, async () =>
        hasLanded(await reread(sonar, key, steps.calls)),
      ),
  };
}

export function invoiceDelete(sonar: Instance): Write<Target, string> {
  return {
    plan: ({ invoice }) => invoice.key,
    run: (key, steps) =>
      sendOnce(
        sonar,
        steps,
        'delete',
        { method: 'DELETE', path: invoicePath(key) },
        async () => (await orNull(reread(sonar, key, steps.calls))) === null,
      ),
  };
}

export function creditReverse(
  sonar: Instance,
): Write<OwnRequest<{ creditId: string }>, { key: string; id: string }> {
  const readCredit = async (
    key: string,
    id: string,
    context: CallContext,
  ): Promise<Wire<'credit'> | undefined> =>
    (await sonar.invoiceRecords(key, 'credit', context)).find((credit) => credit.id === id);
  return {
    async plan({ invoice: { key }, input }, { calls }) {
      const credit = await readCredit(key, input.creditId, calls);
      if (!credit) throw new Refusal('NOT_FOUND', 'The invoice has no such credit.', ['creditId']);
      if (credit.void) throw new Refusal('INVALID_STATE', 'The credit is reversed already.', ['creditId']);
      return { key, id: credit.id };
    },
    run: ({ key, id }, steps) =>
      sendOnce(
        sonar,
        steps,
        'reverse',
        { method: 'POST', path: invoicePath(key, `/credits/${id}/reverse`) },
        // Whether a reversed credit stays in the list is unknown.
        async () => (await readCredit(key, id, steps.calls))?.void ?? true,
      ),
  };
}

/** No call undoes a link, so this allows only the kind that Sonar's own billing makes. */
export function invoiceLink(sonar: Instance): Write<OwnRequest, { master: string; child: string }> {
  const refuse = (code: 'INVALID_INPUT' | 'INVALID_STATE', why: string): Refusal =>
    new Refusal(code, why, ['child']);
  return {
    async plan({ invoice, related: { child } }, { calls }) {
      if (!child || child.key === invoice.key)
        throw refuse('INVALID_INPUT', 'The child must be another invoice.');
      if (child.facts?.void) throw refuse('INVALID_STATE', 'The child is void.');
      if (child.facts?.master) throw refuse('INVALID_STATE', 'The child is linked to a master already.');
      const family = await loadFamily(sonar, splitKey(invoice.key).account, calls);
      if (!family.includes(splitKey(child.key).account)) {
        throw refuse(
          'INVALID_INPUT',
          "The child must belong to the master's account, or to one of its sub-accounts.",
        );
      }
      return { master: invoice.key, child: child.key };
    },
    run({ master, child }, steps) {
      const json = { child_invoice_id: Number(splitKey(child).id) };
      return sendOnce(
        sonar,
        steps,
        'link',
        { method: 'PATCH', path: invoicePath(master, '/link'), json },
        async () => (await reread(sonar, child, steps.calls)).master_invoice_id === splitKey(master).id,
      );
    },
  };
}
