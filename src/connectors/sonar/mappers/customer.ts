import type { Customer } from '../../../domain/customer.js';
import type { Wire } from '../wire.js';

export function toCustomer({ id, name }: Wire<'account'>): Customer {
  return { key: id, externalId: id, name };
}
