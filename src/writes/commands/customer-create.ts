import { findBackend } from '../../connectors/locate.js';
import type { CustomerRequest } from '../../connectors/writes.js';
import { Refusal } from '../../domain/errors.js';
import type { CustomerCreateInput } from '../../generated/schema.js';
import { readOptions, requireStaff, requireSupport, type Command } from '../command.js';
import { readCustomerFields } from './customer-fields.js';

export const customerCreate: Command<CustomerCreateInput> = (input, context) => {
  const backend = findBackend(context, input.backend);
  if (!backend) throw new Refusal('NOT_FOUND', 'There is no such backend.', ['backend']);
  requireStaff(context, 'create customers');
  requireSupport(context, backend);
  const { email, phone, address = {}, taxId, registrationId } = readCustomerFields(input);
  const addressFields = Object.entries(address).filter(([, value]) => typeof value === 'string');
  const request: CustomerRequest = {
    name: input.name.trim(),
    email: email ?? undefined,
    phone: phone ?? undefined,
    address: addressFields.length > 0 ? Object.fromEntries(addressFields) : undefined,
    taxId: taxId ?? undefined,
    registrationId: registrationId ?? undefined,
    options: readOptions(context, backend, input),
  };
  return {
    backend,
    invoiceKeys: [],
    prepare: () => Promise.resolve({ request, customerKey: null }),
  };
};
