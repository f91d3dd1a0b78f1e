import type { Credit } from './invoice.js';

export interface CustomerHead {
  /** All that the provider's paths need. Holds no colon. */
  key: string;
  externalId: string;
  name: string;
}

export interface CustomerParts {
  contact: {
    email: string | null;
    phone: string | null;
    /** The VAT, GST or other tax number. */
    taxId?: string | null;
    /** The number in the register of companies. */
    registrationId?: string | null;
  };
  address: Address | null;
  /** Empty where the provider has no such thing. */
  availableDiscounts: Credit[];
  availableDeposits: Credit[];
}

export type CustomerPart = keyof CustomerParts;
export type Customer = CustomerHead & Partial<CustomerParts>;

export interface Address {
  street: string | null;
  city: string | null;
  region: string | null;
  postalCode: string | null;
  /** As the backend holds it: a code or a name. */
  country: string | null;
  /** ISO 3166-1 alpha-2. Left out, the core reads it from `country`. */
  countryCode?: string | null;
}
