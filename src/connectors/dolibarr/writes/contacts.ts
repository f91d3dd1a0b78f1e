import { Refusal } from '../../../domain/errors.js';
import type { DolibarrContact, DolibarrContactInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { isRow } from '../../rows.js';
import { step } from '../../steps.js';
import type { OwnRequest, Steps, Write } from '../../writes.js';
import { loadContacts } from '../reads/extras.js';
import { idOf } from '../wire.js';
import type { Tools } from './tools.js';

interface ContactPlan {
  key: string;
  id: string;
  role: string;
  /** How many roles the contact may have had. Version 22 tells no more than that of a customer's contact. */
  before: number;
}

const STAFF_ROLE = 'SALESREPFOLL';

/** The entries of the invoice's contacts that are, or may be, this contact in this role. */
async function loadEntries(
  { api, invoices }: Tools,
  { key, id, role }: Omit<ContactPlan, 'before'>,
  calls: CallContext,
): Promise<DolibarrContact[]> {
  const contacts = await loadContacts(api, invoices, key, calls);
  return contacts.filter(
    (other) => other.id === id && other.internal === (role === STAFF_ROLE) && (other.role ?? role) === role,
  );
}

async function planContact(
  tools: Tools,
  { invoice, input }: OwnRequest,
  calls: CallContext,
): Promise<ContactPlan> {
  const { contactId, role } = input as DolibarrContactInput;
  const link = {
    key: invoice.key,
    id: String(contactId),
    role: role === 'SALES_REPRESENTATIVE' ? STAFF_ROLE : role,
  };
  return { ...link, before: (await loadEntries(tools, link, calls)).length };
}

export function contactAdd(tools: Tools): Write<OwnRequest, ContactPlan> {
  const { api } = tools;
  function send({ key, id, role }: ContactPlan, { calls }: Steps): Promise<unknown> {
    if (role === 'BILLING' || role === 'SHIPPING')
      return api.write('POST', `/invoices/${key}/contact/${id}/${role}`, calls);
    const source = role === STAFF_ROLE ? 'internal' : 'external';
    return api.write('POST', `/invoices/${key}/contacts`, calls, {
      fk_socpeople: Number(id),
      type_contact: role,
      source,
    });
  }
  return {
    async plan(request, { calls }) {
      const { contactId, role } = request.input as DolibarrContactInput;
      const staff = role === 'SALES_REPRESENTATIVE';
      // Dolibarr links any number, even that of nobody, or of another customer's contact.
      const person = contactId > 0 && (await api.get(`/${staff ? 'users' : 'contacts'}/${contactId}`, calls));
      if (!isRow(person) || !(staff || idOf(person.socid) === request.invoice.customerKey)) {
        throw new Refusal(
          'NOT_FOUND',
          `${staff ? 'Dolibarr has no user' : 'This customer has no contact'} ${contactId}.`,
          ['contactId'],
        );
      }
      return planContact(tools, request, calls);
    },
    async run(plan, steps) {
      await step(
        steps,
        'add contact',
        () =>
          send(plan, steps).catch((error: unknown) => {
            // This is how it says that the contact has the role already.
            if (!(
              plan.before > 0 &&
              error instanceof Refusal &&
              error.message.endsWith('Error when added the contact')
            ))
              throw error;
          }),
        async () => {
          const entries = await loadEntries(tools, plan, steps.calls);
          return entries.length > plan.before || entries.some(({ role }) => role === plan.role);
        },
      );
      // Version 16 does not list staff.
      if (plan.role !== STAFF_ROLE && (await loadEntries(tools, plan, steps.calls)).length === 0)
        throw new Refusal('REJECTED_BY_BACKEND', 'Dolibarr did not add the contact.');
      return undefined;
    },
    expect: () => ({}),
  };
}

export function contactRemove(tools: Tools): Write<OwnRequest, ContactPlan> {
  const notThere = (): Refusal =>
    new Refusal('NOT_FOUND', 'The contact does not have this role on the invoice.', ['contactId']);
  return {
    async plan(request, { calls }) {
      const plan = await planContact(tools, request, calls);
      if (plan.role === STAFF_ROLE)
        throw new Refusal('NOT_SUPPORTED', "Dolibarr's API cannot take staff off an invoice.", ['role']);
      if (plan.before === 0) throw notThere();
      return plan;
    },
    async run(plan, steps) {
      const isOff = async (): Promise<boolean> =>
        (await loadEntries(tools, plan, steps.calls)).length < plan.before;
      await step(
        steps,
        'remove contact',
        () => tools.api.write('DELETE', `/invoices/${plan.key}/contact/${plan.id}/${plan.role}`, steps.calls),
        isOff,
      );
      if (!(await isOff())) throw notThere();
      return undefined;
    },
    expect: () => ({}),
  };
}
