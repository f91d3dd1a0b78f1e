import type { CustomerUpdateRequest } from '../../connectors/writes.js';
import type { CustomerUpdateInput } from '../../generated/schema.js';
import { customerSubject } from '../blocking.js';
import { notFound, requireStaff, requireSupport, resolveId, type Command, type Intent } from '../command.js';
import { readWholeCustomer } from '../verification/customers.js';
import { readCustomerFields } from './customer-fields.js';

export const customerUpdate: Command<CustomerUpdateInput> = (input, context) => {
  requireStaff(context);
  const target = resolveId(context, input.id, 'Customer', ['id']);
  const { backend, key } = target;
  requireSupport(context, backend);
  const changes = readCustomerFields(input);
  return {
    backend,
    invoiceKeys: [],
    alsoLocks: [customerSubject(backend.id, key)],
    async prepare(calls): ReturnType<Intent['prepare']> {
      const customer = await readWholeCustomer(backend, key, calls);
      if (!customer) throw notFound(target);
      return { request: { ...changes, customer } satisfies CustomerUpdateRequest, customerKey: key };
    },
  };
};
