import type { Customer } from 'invoice-gateway';
import type { AcmeCustomer } from '../wire.js';

export function toCustomer({ id, name, email }: AcmeCustomer): Customer {
  const parts = {
    contact: { email, phone: null },
    address: null,
    availableDiscounts: [],
    availableDeposits: [],
  };
  return { key: id, externalId: id, name, ...parts };
}
