import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import type { InvoiceRequest, Write } from '../../writes.js';
import { ReadRefused } from '../api.js';
import { primaryContact } from '../mappers/customer.js';
import { where } from '../mappers/search.js';
import { loadAccount } from '../reads/customers.js';
import type { Instance } from '../reads/instance.js';
import { parse } from '../wire.js';
import { sendOnce } from './steps.js';

interface Plan {
  key: string;
  contactId: string;
  address: string;
  /** The newest e-mail to that address before this one. Null where the log may not be read. */
  lastEmailId: string | null;
}

export function invoiceSend(sonar: Instance): Write<InvoiceRequest<{ contactId?: string | null }>, Plan> {
  return {
    async plan({ invoice, options }, { calls }) {
      const account = await loadAccount(sonar, unwrap(invoice.customerKey ?? undefined), calls);
      const named = options?.contactId ?? undefined;
      const field = named === undefined ? ['id'] : ['sonar2', 'contactId'];
      const contact =
        named === undefined ? primaryContact(account) : account.contacts.find(({ id }) => id === named);
      if (!contact) throw new Refusal('NOT_FOUND', "The invoice's account has no such contact.", field);
      const address = contact.email_address;
      if (!address)
        throw new Refusal('INVALID_STATE', "The customer's contact has no e-mail address.", field);
      return {
        key: invoice.key,
        contactId: contact.id,
        address,
        lastEmailId: await findLastEmail(sonar, address, calls),
      };
    },
    expect: () => ({}),
    run(plan, steps) {
      const input = { invoice_id: plan.key, contact_id: plan.contactId, bill_mode: 'INVOICE' };
      return sendOnce(sonar, steps, 'emailInvoice', { input }, () => isInLog(sonar, plan, steps.calls));
    },
  };
}

async function findLastEmail(
  { api }: Instance,
  address: string,
  context: CallContext,
): Promise<string | null> {
  try {
    const { rows } = await api.page(
      'emailIds',
      { where: { email_address: address }, size: 1, descending: true },
      context,
    );
    return rows[0] ? parse('record', rows[0]).id : '0';
  } catch (error) {
    if (error instanceof ReadRefused) return null;
    throw error;
  }
}

/** An e-mail takes no marker. A newer one to the same address that names the invoice is the best evidence. */
async function isInLog(
  { api }: Instance,
  { key, address, lastEmailId }: Plan,
  context: CallContext,
): Promise<boolean> {
  if (lastEmailId === null) return false;
  const options = { where: { email_address: address }, search: [where('integer', 'id', 'GT', lastEmailId)] };
  const namesInvoice = new RegExp(`invoice\\W{0,3}(?:(?:no|number|id)\\W{1,3})?${key}(?![.,]?\\d)`, 'i');
  return (await api.all('emails', options, context))
    .map((row) => parse('email', row))
    .some(
      ({ id, email_address, subject, body }) =>
        Number(id) > Number(lastEmailId) &&
        email_address.toLowerCase() === address.toLowerCase() &&
        namesInvoice.test(`${subject}\n${body ?? ''}`),
    );
}
