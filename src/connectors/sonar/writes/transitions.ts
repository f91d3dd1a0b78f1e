import { add, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { OwnSnapshot } from '../../expectation.js';
import type { InvoiceRequest, OwnRequest, Steps, Write } from '../../writes.js';
import { orNull } from '../api.js';
import { invoicePath, splitKey } from '../mappers/keys.js';
import { loadFamily } from '../reads/customers.js';
import type { Instance } from '../reads/instance.js';
import { badReply, having, parse, type Wire } from '../wire.js';
import { sendOnce } from './steps.js';

type Target = Pick<InvoiceRequest, 'invoice'>;

/** `field` is what a search needs, and a reply without it settles nothing. */
async function reread(
  { api }: Instance,
  key: string,
  field: string,
  context: CallContext,
): Promise<Wire<'invoice'>> {
  const row = await api.get(invoicePath(key), context);
  if (!(field in row)) throw badReply(`Sonar's invoice has no "${field}".`);
  return parse('invoice', row);
}

const FLAGS = { void: ['void', true], freeze: ['frozen', true], unfreeze: ['frozen', false] } as const;

/** Sonar's own values that no write may change unasked. */
export const snapshot: OwnSnapshot<never> = {
  needs: [],
  invoice: ({ facts }) => ({
    frozen: String(facts?.frozen),
    master: typeof facts?.master === 'string' ? facts.master : null,
  }),
};

export function setFlag(
  sonar: Instance,
  steps: Steps,
  key: string,
  verb: keyof typeof FLAGS,
): Promise<undefined> {
  const [flag, value] = FLAGS[verb];
  const request = { method: 'POST', path: invoicePath(key, `/${verb}`) } as const;
  return sendOnce(
    sonar,
    steps,
    verb,
    request,
    async () => (await reread(sonar, key, flag, steps.calls))[flag] === value,
  );
}

export function flagChange(sonar: Instance, verb: keyof typeof FLAGS): Write<Target, string> {
  return {
    plan: ({ invoice }) => invoice.key,
    // Whether voiding undoes a link is unknown.
    expect: () =>
      verb === 'void' ? { mayChange: ['master'] } : { values: { frozen: String(FLAGS[verb][1]) } },
    run: (key, steps) => setFlag(sonar, steps, key, verb),
  };
}

export function invoiceDelete(sonar: Instance): Write<Target, string> {
  return {
    plan: ({ invoice }) => invoice.key,
    expect: () => ({}),
    run: (key, steps) =>
      sendOnce(
        sonar,
        steps,
        'delete',
        { method: 'DELETE', path: invoicePath(key) },
        async () => (await orNull(reread(sonar, key, 'id', steps.calls))) === null,
      ),
  };
}

export function creditReverse(
  sonar: Instance,
): Write<OwnRequest<{ creditId: string }>, { key: string; id: string; due?: Decimal }> {
  async function findCredit(
    key: string,
    id: string,
    context: CallContext,
  ): Promise<Wire<'credit'> | undefined> {
    const row = await sonar.api.find(invoicePath(key, '/credits'), having('id', id), context);
    return row && parse('credit', row);
  }

  return {
    async plan({ invoice: { key, facts }, input }, { calls }) {
      const credits = await sonar.invoiceRecords(key, 'credit', calls);
      const credit = credits.find(({ id }) => id === input.creditId);
      if (!credit) throw new Refusal('NOT_FOUND', 'The invoice has no such credit.', ['creditId']);
      if (credit.void) throw new Refusal('INVALID_STATE', 'The credit is reversed already.', ['creditId']);
      return { key, id: credit.id, due: add(String(facts?.due), credit.amount) };
    },
    expect: (_, { due }) => ({ values: { amountDue: due ?? null }, mayChange: ['status'] }),
    run: ({ key, id }, steps) =>
      sendOnce(
        sonar,
        steps,
        'reverse',
        { method: 'POST', path: invoicePath(key, `/credits/${id}/reverse`) },
        // Whether a reversed credit stays in the list is unknown.
        async () => (await findCredit(key, id, steps.calls))?.void ?? true,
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
    expect: () => ({}),
    async run({ master, child }, steps) {
      const json = { child_invoice_id: Number(splitKey(child).id) };
      const isLinked = async (): Promise<boolean> =>
        (await reread(sonar, child, 'master_invoice_id', steps.calls)).master_invoice_id ===
        splitKey(master).id;
      await sendOnce(
        sonar,
        steps,
        'link',
        { method: 'PATCH', path: invoicePath(master, '/link'), json },
        isLinked,
      );
      // The link shows on the child, and the core reads back the master.
      if (await steps.remember('linked', isLinked)) return undefined;
      throw new Refusal(
        'VERIFICATION_FAILED',
        'Sonar took the write, but the child is not linked to this invoice.',
      );
    },
  };
}
