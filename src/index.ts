// The package's public surface, with src/client and src/conformance. Whatever is exported here cannot change without a major version.
import type { Logger } from 'pino';
import { vetProvider } from './config/plugins.js';
import type { Provider } from './connectors/connector.js';
import { providers as builtInProviders } from './connectors/registry.js';
import { currency, flag, headerSecret, secret, text, timeZone, wholeNumber } from './connectors/settings.js';
import {
  add,
  compare,
  divide,
  fractionDigits,
  multiply,
  negate,
  subtract,
  sum,
  toDecimal,
} from './domain/decimal.js';
import { createGateway as createWholeGateway } from './gateway.js';

export interface GatewayOptions {
  /** Further providers, beside the built-in ones. */
  providers?: readonly Provider[] | undefined;
  /** A pino logger, in place of JSON lines on standard output. */
  logger?: Logger | undefined;
}

export interface Gateway {
  /** Starts to serve, and starts the background work. The address defaults to the configured one. Gives the base URL. */
  listen(address?: { port?: number | undefined; host?: string | undefined }): Promise<string>;
  /** Lets running requests and writes finish, then releases everything. */
  close(): Promise<void>;
}

/**
 * Takes what a configuration file holds, as an object. Rejects with a {@link ConfigError} that names each problem.
 *
 *     const gateway = await createGateway({ backends: { erp: { provider, url, apiKey } } });
 *     const url = await gateway.listen({ port: 4000 });
 */
export async function createGateway(config: unknown, options: GatewayOptions = {}): Promise<Gateway> {
  const providers = [...builtInProviders];
  for (const provider of options.providers ?? []) providers.push(vetProvider(provider, providers));
  const gateway = await createWholeGateway(config, { providers, logger: options.logger });
  return { listen: (address) => gateway.listen(address), close: () => gateway.close() };
}

export { ConfigError } from './config/problems.js';

// For writing a provider.

export type {
  Batch,
  Connector,
  CustomerPage,
  CustomerQuery,
  Diagnosis,
  PaymentLimits,
  Host,
  IndexView,
  InvoiceFigures,
  InvoicePage,
  InvoiceQuery,
  OwnField,
  OwnMutation,
  Provider,
  ScanStep,
  WebhookHint,
} from './connectors/connector.js';
export type {
  Allocation,
  CreateRequest,
  CreditRequest,
  CustomerRequest,
  CustomerUpdateRequest,
  InvoiceRequest,
  LineAddRequest,
  LineRemoveRequest,
  LineRequest,
  LineUpdateRequest,
  OwnRequest,
  PaymentRequest,
  PaymentUpdateRequest,
  PlanContext,
  Step,
  Steps,
  UpdateRequest,
  Write,
  WriteResult,
  Writes,
} from './connectors/writes.js';
export type { Catalog, ProductPage, ProductQuery } from './connectors/catalog.js';
export type {
  AccountPaymentRequest,
  CreditNoteRequest,
  CreditNoteWrite,
  PaymentReverseRequest,
  PaymentReverseWrite,
  WriteOffRequest,
} from './connectors/corrections.js';
export type { InputSupport } from './connectors/input-support.js';
export type { CostCenterOption, PaymentMethod, Product, TaxRate } from './domain/catalog.js';
export type { Expectation, Expected, OwnSnapshot, Snapshot } from './connectors/expectation.js';
export type { Address, Customer, CustomerPart } from './domain/customer.js';
export type { Day } from './domain/day.js';
export type { Decimal } from './domain/decimal.js';
export type { EntryKind, Movement } from './domain/entries.js';
export type { FieldPath } from './domain/errors.js';
export type { SourceFilter } from './domain/filter.js';
export type {
  CostCenter,
  Credit,
  Invoice,
  InvoiceKind,
  InvoiceLine,
  InvoiceStatus,
  InvoiceWith,
  Part,
  Payment,
  PaymentStatus,
  TaxShare,
  TotalAdjustment,
  Want,
} from './domain/invoice.js';
export type { Money } from './domain/money.js';
export type { Account, AccountPayment } from './domain/payments.js';
export type { BankAccount, Seller } from './domain/seller.js';
export type { StateTable } from './domain/state-table.js';
export type { CallContext } from './upstream/call-context.js';
export type { ApiOptions, TokenFlow, Upstream, UpstreamReply, UpstreamRequest } from './upstream/upstream.js';

export { loadEach } from './connectors/batch.js';
export type { Guess, Probe } from './connectors/guesses.js';
export { siftInvoices, unreadableInvoice } from './connectors/rows.js';
export { BackendError, Refusal } from './domain/errors.js';
export { paymentStatusOf } from './domain/invoice.js';
export { minorDigits, money } from './domain/money.js';
export { exactNumber } from './upstream/upstream.js';

/** Exact arithmetic on decimal strings. */
export const decimal = {
  parse: toDecimal,
  add,
  subtract,
  multiply,
  divide,
  negate,
  sum,
  compare,
  fractionDigits,
};

/** zod schemas for a provider's settings. They accept text too, which is all that a configuration file gives. */
export const setting = { text, secret, headerSecret, wholeNumber, flag, timeZone, currency };
