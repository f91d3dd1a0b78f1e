import { createBank, type Bank } from './bank.js';
import { createReads, type Reads } from './reads.js';
import { createTransport, type ClientOptions } from './transport.js';
import { createWrites, type Writes } from './writes.js';

export type { ResultOf, VariablesOf } from '@graphql-typed-document-node/core';
export {
  AbilitiesDocument,
  AccountPaymentRecordDocument,
  AgedBalancesDocument,
  AgedReceivablesDocument,
  BankLineIgnoreDocument,
  BankLineLinkDocument,
  BankLineRecordDocument,
  BankLinesDocument,
  BatchCancelDocument,
  BatchItemsDocument,
  BatchProgressDocument,
  BatchStartDocument,
  CatalogDocument,
  CreditNoteCreateDocument,
  ChangeCursorDocument,
  ChangesDocument,
  CustomerCreateDocument,
  CustomerGroupDeleteDocument,
  CustomerGroupSaveDocument,
  CustomerGroupSuggestionsDocument,
  CustomerGroupsDocument,
  CustomerUpdateDocument,
  CustomersDocument,
  DebtorsDocument,
  DepositApplyDocument,
  DiscountApplyDocument,
  InvoiceCreateDocument,
  InvoiceDeleteDocument,
  InvoiceDocument,
  InvoiceFileDocument,
  InvoiceIssueDocument,
  InvoiceLineAddDocument,
  InvoiceLineRemoveDocument,
  InvoiceLineUpdateDocument,
  InvoiceMarkPaidDocument,
  InvoiceMarkUnpaidDocument,
  InvoiceRevertToDraftDocument,
  InvoiceUpdateDocument,
  InvoiceVoidDocument,
  InvoiceSendDocument,
  InvoiceWriteOffDocument,
  InvoicesDocument,
  OpenItemsDocument,
  OperationDocument,
  OperationSettleDocument,
  PaymentRecordDocument,
  PaymentReverseDocument,
  PaymentUpdateDocument,
  PaymentsDocument,
  ReceivableEntriesDocument,
  RevenueDocument,
  RollForwardDocument,
  StatementDocument,
  UncertainOperationsDocument,
  SellersDocument,
  StatementFileDocument,
  ViewerDocument,
} from '../generated/documents.js';
export type {
  AccountPaymentRecordInput,
  AddressInput,
  AllocationInput,
  BankLineIgnoreInput,
  BankLineLinkInput,
  BankLineRecordInput,
  BankLineState,
  BatchItemInput,
  BatchSummaryFragment as BatchSummary,
  CreditNoteCreateInput,
  CustomerCreateInput,
  CustomerFilter,
  CustomerGroupDeleteInput,
  CustomerGroupSaveInput,
  CustomerUpdateInput,
  CustomerPaymentFragment as CustomerPayment,
  DateRange,
  DecimalRange,
  DepositApplyInput,
  DiscountApplyInput,
  DocumentFormat,
  EntryFilter,
  EntryKind,
  InvoiceAction,
  InvoiceActionInput,
  InvoiceCreateInput,
  InvoiceFilter,
  InvoiceKind,
  InvoiceLineAddInput,
  InvoiceLineInput,
  InvoiceLineRemoveInput,
  InvoiceLineUpdateInput,
  InvoiceSort,
  InvoiceStatus,
  InvoiceSummaryFragment as InvoiceSummary,
  InvoiceUpdateInput,
  InvoiceSendInput,
  InvoiceWriteOffInput,
  LookupResult,
  MatchConfidence,
  MoneyFragment as Money,
  OperationSettleInput,
  OperationState,
  PaymentMethodKind,
  PaymentFilter,
  PaymentRecordInput,
  PaymentReverseInput,
  PaymentStatus,
  PaymentUpdateInput,
  Provider,
  RateInput,
  RecordType,
  ReportFilter,
  RevenueDimension,
  UserErrorCode,
  WarningCode,
} from '../generated/documents.js';
export type { ImportedStatement, ImportOptions } from './bank.js';
export { waitForBatch, type WaitOptions } from './batches.js';
export { IncompleteError, RefusedError, RequestError, UnsettledError } from './errors.js';
export type { ResponseError, Source, UserError } from './errors.js';
export type { Connection, Page, Paging, Result } from './reads.js';
export type { CallOptions, ClientOptions } from './transport.js';
export type { Written } from './writes.js';

export interface Client extends Reads, Writes, Bank {}

/**
 * A client of one gateway, for browsers and for Node.
 *
 *     const client = createClient({ url: 'http://127.0.0.1:4000/graphql' });
 *     const { invoices } = await client.query(InvoicesDocument, { filter: { overdue: true } });
 */
export function createClient(options: ClientOptions): Client {
  const attempts = createTransport(options);
  return { ...createReads(attempts), ...createWrites(attempts), ...createBank(options) };
}
