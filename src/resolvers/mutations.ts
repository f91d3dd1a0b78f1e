import type { GraphQLFieldResolver, GraphQLResolveInfo } from 'graphql';
import { findPayment } from '../connectors/find-payment.js';
import type { Backend } from '../connectors/backend.js';
import { sum } from '../domain/decimal.js';
import type { FieldPath } from '../domain/errors.js';
import { encodeId, encodePaymentId } from '../domain/ids.js';
import type { Want } from '../domain/invoice.js';
import { money } from '../domain/money.js';
import { paymentKey } from '../domain/payments.js';
import type { Resolvers, UserError, Warning } from '../generated/resolvers.js';
import type { Operation } from '../store/store.js';
import { affectedInvoiceKeys, describeError, isRetryable, lastLookup } from '../writes/operation.js';
import type { Outcome, Submission } from '../writes/submit.js';
import type { RequestContext } from './context.js';
import { admitInvoice, type InvoiceNode, type OperationNode, type PaymentNode } from './nodes.js';
import { customerWant, invoiceNeeds, payloadNeeds } from './selection.js';
import { loadUnsettled } from './unsettled.js';

/** The resolver of every mutation that writes to a backend. */
export const resolveWrite: GraphQLFieldResolver<unknown, RequestContext, Pick<Submission, 'input'>> = async (
  _,
  { input },
  context,
  info,
) => {
  const outcome = await context.writer.execute(context, info.fieldName, input, payloadNeeds(info).want);
  context.forget();
  return outcome;
};

function succeeded({ operation, refusal }: Outcome, context: RequestContext): [Operation, Backend] | [] {
  const backend = operation && !refusal ? context.backends.get(operation.backend) : undefined;
  return operation && backend ? [operation, backend] : [];
}

/** The write's invoices as read back. A repeat, or a read that failed at first, reads now. */
function loadWrittenInvoices(
  outcome: Outcome,
  context: RequestContext,
  want: (backend: Backend) => Want,
  isWanted: (key: string) => boolean = (): boolean => true,
): Promise<InvoiceNode | null>[] {
  const [operation, backend] = succeeded(outcome, context);
  if (!operation || !backend) return [];
  // A caller sees the result of its own write, even where that is a draft.
  const author = { ...context.viewer, seesDrafts: true };
  return affectedInvoiceKeys(operation)
    .filter(isWanted)
    .map(async (key) => {
      const read = outcome.invoices.find((invoice) => invoice.key === key);
      return read
        ? admitInvoice(author, backend, read)
        : context.loadInvoice(backend, key, want(backend), author);
    });
}

export function loadWrittenInvoice(
  choose: (operation: Operation) => string | undefined,
): (
  outcome: Outcome,
  args: unknown,
  context: RequestContext,
  info: GraphQLResolveInfo,
) => Promise<InvoiceNode | null> | null {
  return (outcome, _, context, info) => {
    const chosen = outcome.operation && choose(outcome.operation);
    return loadWrittenInvoices(outcome, context, invoiceNeeds(info).want, (key) => key === chosen)[0] ?? null;
  };
}

async function loadWrittenPayment(outcome: Outcome, context: RequestContext): Promise<PaymentNode | null> {
  const invoices = await Promise.all(loadWrittenInvoices(outcome, context, () => new Set(['payments'])));
  const key = outcome.operation?.progress.result?.paymentKey;
  const shares = await Promise.all(
    invoices
      .flatMap((invoice) => invoice ?? [])
      .map(async (owner) => {
        await context.loaders(owner.source).invoices.fill(owner, ['payments']);
        const share = findPayment(owner.source.connector, owner.payments ?? [], key);
        return share ? [{ owner, ...share }] : [];
      }),
  );
  const [first] = shares.flat();
  if (!first) return null;
  return {
    ...first,
    amount: money(sum(shares.flat().map((share) => share.amount.amount)), first.amount.currency),
  };
}

async function findCustomerPaymentId(outcome: Outcome, context: RequestContext): Promise<string | null> {
  const [operation, backend] = succeeded(outcome, context);
  const key = operation?.progress.result?.paymentKey;
  if (!operation || !backend || key === undefined) return null;
  const { customerKey, invoiceKeys } = operation.progress;
  const toId = (currency: string, sourceKey: string): string =>
    encodePaymentId(backend.id, paymentKey({ customerKey, currency, sourceKey }));
  if (invoiceKeys.length > 0 || customerKey === null) {
    const share = await loadWrittenPayment(outcome, context);
    return share && toId(share.amount.currency, share.sourceKey ?? `${share.owner.key}/${share.key}`);
  }
  const [account] = (await backend.connector.getAccounts?.([customerKey], context.calls(backend))) ?? [];
  if (account instanceof Error) throw backend.toGatewayError(account);
  return account ? toId(account.currency, key) : null;
}

/** A refusal or a warning, with its field as a path from the mutation's argument. */
export function toProblem<Code>(
  { code, message, field }: { code: Code; message: string; field?: FieldPath | undefined },
  root: readonly string[] = ['input'],
): { code: Code; message: string; field: string[] | null } {
  return { code, message, field: field ? [...root, ...field.map(String)] : null };
}

const operationPayload = {
  operation: ({ operation, replayed }: Outcome): OperationNode | null =>
    operation && { ...operation, replayed },
  userErrors: ({ refusal }: Outcome): UserError[] => (refusal ? [toProblem(refusal)] : []),
};

const everyPayload = {
  ...operationPayload,
  warnings: ({ warnings }: Outcome): Warning[] => warnings.map((warning) => toProblem(warning)),
};

function toInvoiceIds(operation: Operation): string[] {
  return affectedInvoiceKeys(operation).map((key) =>
    encodeId({ type: 'Invoice', backend: operation.backend, key }),
  );
}

export const mutationResolvers: Resolvers = {
  Query: {
    async operation(_, { idempotencyKey }, { writer, viewer }) {
      const operation = await writer.find(viewer, idempotencyKey);
      return operation ? { ...operation, replayed: false } : null;
    },
    uncertainOperations: async (_, { first }, { writer, viewer, limits }) =>
      (await writer.listUncertain(viewer, first ?? limits.maxPageSize)).map((operation) => ({
        ...operation,
        replayed: false,
      })),
  },
  Mutation: {
    operationSettle: (_, { input }, context) => context.writer.settle(context, input),
  },
  Invoice: {
    unsettledOperations: async (invoice, _, context) =>
      (await loadUnsettled(invoice, context)).map((operation) => ({ ...operation, replayed: false })),
  },
  InvoicePayload: {
    ...everyPayload,
    invoice: loadWrittenInvoice((operation) => affectedInvoiceKeys(operation)[0]),
  },
  CreditNotePayload: {
    ...everyPayload,
    invoice: loadWrittenInvoice(({ progress }) => progress.invoiceKeys[0]),
    creditNote: loadWrittenInvoice(({ progress }) => progress.result?.invoiceKey),
  },
  InvoiceDeletePayload: {
    ...everyPayload,
    deletedId: ({ operation, refusal }) =>
      operation && !refusal ? (toInvoiceIds(operation)[0] ?? null) : null,
  },
  PaymentPayload: {
    ...everyPayload,
    payment: (outcome, _, context) => loadWrittenPayment(outcome, context),
    customerPaymentId: (outcome, _, context) => findCustomerPaymentId(outcome, context),
    async invoices(outcome, _, context, info) {
      // The list cannot be null, so a failure here would take with it the news that the money was recorded.
      const { want, required } = invoiceNeeds(info);
      const reads = loadWrittenInvoices(outcome, context, want).map(async (reading) => {
        const invoice = await reading;
        if (invoice) await context.loaders(invoice.source).invoices.fill(invoice, required);
        return invoice;
      });
      const results = await Promise.allSettled(reads);
      return results.flatMap((result) => (result.status === 'fulfilled' ? (result.value ?? []) : []));
    },
  },
  CustomerPayload: {
    ...everyPayload,
    customer(outcome, _, context, info) {
      const [operation, backend] = succeeded(outcome, context);
      const key = operation?.progress.result?.customerKey ?? operation?.progress.customerKey;
      return backend && key ? context.loadCustomer(backend, key, customerWant(info)) : null;
    },
  },
  OperationPayload: operationPayload,
  Operation: {
    idempotencyKey: ({ key }) => key,
    backendId: ({ backend }) => backend,
    invoiceIds: toInvoiceIds,
    message: describeError,
    warnings: ({ progress }) => (progress.warnings ?? []).map((warning) => toProblem(warning)),
    retryable: isRetryable,
    verified: ({ progress }) => progress.verified ?? false,
    lastLookup,
    landedAfterFailure: ({ progress }) => progress.landedAfterFailure ?? false,
    marker: ({ progress }) => progress.marker,
    uncertainStep: ({ state, progress }) => (state === 'UNCERTAIN' ? progress.pending : null),
    createdAt: ({ createdAt }) => new Date(createdAt),
    updatedAt: ({ updatedAt }) => new Date(updatedAt),
  },
};
