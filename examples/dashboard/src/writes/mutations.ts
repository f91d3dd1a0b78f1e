import type { TypedDocumentNode } from '@apollo/client';
import * as documents from '../generated/graphql';

export const MUTATIONS = {
  invoiceCreate: documents.InvoiceCreateDocument,
  invoiceUpdate: documents.InvoiceUpdateDocument,
  paymentRecord: documents.PaymentRecordDocument,
  paymentUpdate: documents.PaymentUpdateDocument,
  invoiceLineAdd: documents.InvoiceLineAddDocument,
  invoiceLineUpdate: documents.InvoiceLineUpdateDocument,
  discountApply: documents.DiscountApplyDocument,
  depositApply: documents.DepositApplyDocument,
  creditNoteCreate: documents.CreditNoteCreateDocument,
  paymentReverse: documents.PaymentReverseDocument,
  invoiceWriteOff: documents.InvoiceWriteOffDocument,
  invoiceDelete: documents.InvoiceDeleteDocument,
  invoiceLineRemove: documents.InvoiceLineRemoveDocument,
  invoiceIssue: documents.InvoiceIssueDocument,
  invoiceRevertToDraft: documents.InvoiceRevertToDraftDocument,
  invoiceVoid: documents.InvoiceVoidDocument,
  invoiceMarkPaid: documents.InvoiceMarkPaidDocument,
  invoiceMarkUnpaid: documents.InvoiceMarkUnpaidDocument,
  invoiceMarkPending: documents.InvoiceMarkPendingDocument,
  invoiceMarkRefunded: documents.InvoiceMarkRefundedDocument,
  invoiceMakeCreditAvailable: documents.InvoiceMakeCreditAvailableDocument,
  invoiceFreeze: documents.InvoiceFreezeDocument,
  invoiceUnfreeze: documents.InvoiceUnfreezeDocument,
};

export type Mutation = keyof typeof MUTATIONS;

type VariablesOf<Document> = Document extends TypedDocumentNode<unknown, infer Variables> ? Variables : never;

/** A mutation's variables, less the key, which the journal makes. */
export type InputOf<M extends Mutation> = {
  [Each in M]: Omit<VariablesOf<(typeof MUTATIONS)[Each]>, 'idempotencyKey'>;
}[M];

/** The mutations that need nothing but an id. */
export type PlainMutation = { [M in Mutation]: keyof InputOf<M> extends 'id' ? M : never }[Mutation];

/** What they all have in common. */
export type AnyResult = { result: documents.InvoiceResultFragment };
