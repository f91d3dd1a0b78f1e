import type { Session } from './session.js';

/** A backend behind a running gateway. The checks write to it, so it must not hold real books. */
export interface ConformanceTarget {
  /** The gateway's GraphQL endpoint. */
  endpoint: string;
  /** With the `read` and `write` scopes, where the gateway asks for a token. */
  token?: string;
  /** The backend's id in the gateway's configuration. */
  backend: string;
  fixture: Fixture;
}

/** What the checks cannot find out through the API. */
export interface Fixture {
  /** The backend's own id of a customer to bill. */
  customer: string;
  /** The backend's own id of a customer with unused discounts and deposits. By default, `customer`. */
  creditCustomer?: string;
  /** One whom no other check bills, where unapplied funds keep a payment from being shared. By default, `customer`. */
  sharingCustomer?: string;
  /** A currency with two minor digits, where the customer's default will not do. */
  currency?: string;
  /** A rate above zero that a line can be given. Without it, no check sets one. */
  taxRate?: string;
  /** True where others write to the backend meanwhile. Lists are then limited to `customer`. */
  inUse?: boolean;
}

export interface Check {
  /** Stable, so that a report or an exception can name it. */
  id: string;
  title: string;
  /** The `InvoiceAction`s without which it is skipped. */
  needs?: readonly string[];
  /** Throws where the backend does not conform. */
  run(session: Session): Promise<void>;
}

export interface CheckResult {
  id: string;
  title: string;
  outcome: 'passed' | 'skipped' | 'failed';
  /** Why it was skipped, or what failed. */
  reason?: string;
}

/** Thrown by a check that finds it does not apply. */
export class Skip extends Error {}
