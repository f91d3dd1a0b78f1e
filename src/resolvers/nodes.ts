import type { Matchings } from '../bank-statements/find-matches.js';
import type { TrackedLine } from '../bank-statements/lines.js';
import type { Match } from '../bank-statements/matching/types.js';
import type { LineOutcome } from '../bank-statements/recording/send.js';
import type { Backend } from '../connectors/backend.js';
import type { Customer } from '../domain/customer.js';
import type { CostCenter, Credit, Invoice, InvoiceLine, Payment } from '../domain/invoice.js';
import type { Money } from '../domain/money.js';
import type { CustomerPayment } from '../domain/payments.js';
import { maySee, maySeeInvoice, type Viewer } from '../domain/viewer.js';
import type { Ageing, CustomerAgeing } from '../reports/ageing.js';
import type { Page } from '../listing/invoices.js';
import type { ListedInvoice } from '../listing/one-age.js';
import type { SourceReport } from '../listing/report.js';
import type { StoredItem } from '../store/batch-rows.js';
import type { Debtor, DebtorPage } from '../reports/debtors.js';
import type { OpenItem } from '../reports/open-items.js';
import type { RevenueRow } from '../reports/revenue.js';
import type { Statement, StatementReport } from '../reports/statement.js';
import type { Suggestion } from '../reports/suggestions.js';
import type { CustomerGroup } from '../store/customer-groups.js';
import type { StoredEntry } from '../store/index/types.js';
import type { PageInfo } from '../generated/schema.js';
import type { BankPayment, BankStatement } from '../store/bank/types.js';
import type { Operation } from '../store/store.js';
import type { FeedEvent, FeedPage } from '../sync/feed.js';
import type { BatchProgress } from '../writes/batches/batches.js';
import type { Outcome } from '../writes/submit.js';

// What resolvers hand to each other. codegen.ts maps each GraphQL type to the `…Node` of its name.

export type ProviderName = string;
export type ActionName = string;

declare const admitted: unique symbol;

/** A request's own copy of a record that its viewer may see. Only the functions below can make one. */
type Admitted<T> = T & { source: Backend; [admitted]: true };

export type InvoiceNode = Admitted<ListedInvoice>;
export type CustomerNode = Admitted<Customer>;
export type CustomerPaymentNode = Admitted<CustomerPayment>;
export type ReceivableEntryNode = Admitted<StoredEntry>;

/** Null for someone else's, or a draft that the viewer may not see, which so looks the same as a missing one. */
export function admitInvoice(viewer: Viewer, source: Backend, invoice: Invoice | null): InvoiceNode | null {
  if (!invoice || !maySeeInvoice(viewer, source.id, invoice)) return null;
  return { source, ...invoice } as InvoiceNode;
}

export function admitCustomer(
  viewer: Viewer,
  source: Backend,
  customer: Customer | null,
): CustomerNode | null {
  if (!customer || !maySee(viewer, source.id, customer.key)) return null;
  return { source, ...customer } as CustomerNode;
}

export function admitPayment(
  viewer: Viewer,
  source: Backend,
  payment: CustomerPayment | null,
): CustomerPaymentNode | null {
  if (!payment || !maySee(viewer, source.id, payment.customerKey)) return null;
  return { source, ...payment } as CustomerPaymentNode;
}

export function admitEntry(viewer: Viewer, source: Backend, entry: StoredEntry): ReceivableEntryNode | null {
  return maySee(viewer, source.id, entry.customerKey) ? ({ source, ...entry } as ReceivableEntryNode) : null;
}

/** The invoice or customer that a smaller record hangs from, as far as its id needs. */
export interface Owner {
  source: Backend;
  key: string;
  customerKey?: string | null;
}

type Owned<T> = T & { owner: Owner };

export function own<T extends object>(records: readonly T[], owner: Owner): Owned<T>[] {
  return records.map((record) => ({ owner, ...record }));
}

export type BackendNode = Backend;
export type InvoiceLineNode = Owned<InvoiceLine>;
export type PaymentNode = Owned<Payment>;
export type DiscountNode = Owned<Credit>;
export type DepositNode = Owned<Credit>;
export type CostCenterNode = Owned<CostCenter>;
export type InvoiceConnectionNode = Page<Invoice>;
export type CustomerConnectionNode = Page<Customer>;
export type CustomerPaymentConnectionNode = Page<CustomerPayment>;
export type ReceivableEntryConnectionNode = Page<StoredEntry>;
export type PaymentAllocationNode = { source: Backend; invoiceKey: string; amount: Money };
export type BankStatementNode = BankStatement;
export type BankLineNode = TrackedLine & { matchings: () => Promise<Matchings> };
export type BankLineConnectionNode = Pick<BankLineNode, 'matchings'> & {
  nodes: BankLineNode[];
  totalCount: number;
  pageInfo: PageInfo;
};
export type BankMatchNode = Match & { currency: string };
export type BankLinePaymentNode = BankPayment & { currency: string };
export type BankLinePayloadNode = LineOutcome;
export type ChangeNode = FeedEvent;
export type ChangeConnectionNode = FeedPage & { backends: Backend[] };
export type SourceReportNode = SourceReport;
export type AgedReceivablesNode = Ageing;
export type CustomerAgeingNode = CustomerAgeing;
export type StatementNode = Statement;
export type StatementReportNode = StatementReport;
export type DebtorNode = Debtor;
export type DebtorConnectionNode = DebtorPage;
export type OpenItemNode = OpenItem;
export type RevenueRowNode = RevenueRow;
export type CustomerGroupNode = CustomerGroup;
export type CustomerGroupSuggestionNode = Suggestion;
export type InvoiceEventNode = FeedEvent;
export type OperationNode = Operation & { replayed: boolean };
export type InvoicePayloadNode = Outcome;
export type InvoiceDeletePayloadNode = Outcome;
export type PaymentPayloadNode = Outcome;
export type BatchNode = BatchProgress;
export type BatchItemNode = StoredItem & { operation: Operation | undefined };
export type CreditNotePayloadNode = Outcome;
export type CustomerPayloadNode = Outcome;
export type OperationPayloadNode = Outcome;
