import { requireBankAccess } from '../bank-statements/context.js';
import { findMatches, type Matchings } from '../bank-statements/find-matches.js';
import {
  isUnfinished,
  toRemainder,
  toState,
  withPayments,
  type TrackedLine,
} from '../bank-statements/lines.js';
import type { Match } from '../bank-statements/matching/types.js';
import { ignoreLine, linkLine, type EnteredPayment } from '../bank-statements/recording/link.js';
import { recordLine } from '../bank-statements/recording/record.js';
import { reopenReversed } from '../bank-statements/recording/reopen.js';
import { toKey, type LineOutcome } from '../bank-statements/recording/send.js';
import { createSampleStatement } from '../bank-statements/sample.js';
import { locate } from '../connectors/locate.js';
import { sign, type Decimal } from '../domain/decimal.js';
import { GatewayError } from '../domain/errors.js';
import { encodePaymentId } from '../domain/ids.js';
import { money } from '../domain/money.js';
import { requireScope } from '../domain/viewer.js';
import type { PageInfo, Resolvers } from '../generated/resolvers.js';
import type { BankLine } from '../store/bank/types.js';
import type { RequestContext } from './context.js';
import { toProblem } from './mutations.js';
import type { BankLineConnectionNode, BankLineNode, PaymentAllocationNode } from './nodes.js';
import { DEFAULT_PAGE_SIZE } from './paging.js';
import { loadPayment } from './stored.js';

const DEFAULT_LINES = 100;

/** The lines of a page are matched together, and only if a match is asked for. */
function toLineNodes(
  context: RequestContext,
  lines: readonly TrackedLine[],
): Pick<BankLineConnectionNode, 'nodes' | 'matchings'> {
  let found: Promise<Matchings> | undefined;
  function matchings(): Promise<Matchings> {
    requireScope(context.viewer, 'read');
    return (found ??= findMatches(context.banking, context, lines));
  }
  return { nodes: lines.map((line) => ({ ...line, matchings })), matchings };
}

async function loadLineNodes(
  context: RequestContext,
  read: () => Promise<BankLine[]>,
): Promise<ReturnType<typeof toLineNodes>> {
  const lines = await context.readStore(async () => withPayments(context.banking, await read()));
  return toLineNodes(context, await reopenReversed(context.banking, context, lines));
}

function toPageInfo(cursors: readonly string[], hasNextPage: boolean, hasPreviousPage: boolean): PageInfo {
  return { hasNextPage, hasPreviousPage, startCursor: cursors[0] ?? null, endCursor: cursors.at(-1) ?? null };
}

function badCursor(): GatewayError {
  return new GatewayError('BAD_USER_INPUT', '"after" is not a cursor of this list.');
}

function toAllocations(
  { backends }: RequestContext,
  currency: string,
  allocations: readonly { backend: string; invoiceKey: string; amount: Decimal }[],
): PaymentAllocationNode[] {
  return allocations.flatMap(({ backend, invoiceKey, amount }) => {
    const source = backends.get(backend);
    return source ? { source, invoiceKey, amount: money(amount, currency) } : [];
  });
}

async function loadEntered(context: RequestContext, id: string): Promise<EnteredPayment | null> {
  const found = locate(context, id, 'CustomerPayment');
  const payment = found && (await loadPayment(context, found.backend, `${found.key}:${found.part}`));
  return payment && { backend: payment.source.id, payment };
}

async function change(context: RequestContext, work: () => Promise<LineOutcome>): Promise<LineOutcome> {
  const outcome = await work();
  context.forget();
  return outcome;
}

async function loadMatching({ id, matchings }: BankLineNode): Promise<{ matches: Match[]; notes: string[] }> {
  return (await matchings()).byLine.get(id) ?? { matches: [], notes: [] };
}

export const bankResolvers: Resolvers = {
  Query: {
    async bankStatement(_, { id }, context) {
      requireBankAccess(context, 'read');
      return (await context.readStore(() => context.banking.store.getStatement(id))) ?? null;
    },
    bankStatements(_, { first, after }, context) {
      requireBankAccess(context, 'read');
      const { store } = context.banking;
      const size = first ?? DEFAULT_PAGE_SIZE;
      return context.readStore(async () => {
        const last = after ? await store.getStatement(after) : undefined;
        if (after && !last) throw badCursor();
        const found = await store.listStatements(size + 1, last);
        const nodes = found.slice(0, size);
        return {
          nodes,
          pageInfo: toPageInfo(
            nodes.map(({ id }) => id),
            found.length > size,
            Boolean(after),
          ),
        };
      });
    },
    async bankLine(_, { id }, context) {
      requireBankAccess(context, 'read');
      return (await loadLineNodes(context, () => context.banking.store.getLines([id]))).nodes[0] ?? null;
    },
    sampleBankStatement(_, __, context) {
      requireBankAccess(context, 'read');
      return context.banking.offersSample ? createSampleStatement(context) : null;
    },
  },
  Mutation: {
    bankLineRecord: (_, { input }, context) =>
      change(context, () => recordLine(context.banking, context, input)),
    bankLineLink: (_, { input }, context) =>
      change(context, () =>
        linkLine(context.banking, context, input, () =>
          Promise.all(input.payments.map((id) => loadEntered(context, id))),
        ),
      ),
    bankLineIgnore: (_, { input }, context) =>
      change(context, () => ignoreLine(context.banking, context, input)),
  },
  BankStatement: {
    importedAt: ({ importedAt }) => new Date(importedAt),
    async lines({ id, lineCount }, { first, after }, context) {
      const [cursorOf, position] = after ? after.split(':') : [id, '0'];
      if (cursorOf !== id || !/^\d{1,9}$/.test(position ?? '')) throw badCursor();
      const from = Number(position);
      const page = await loadLineNodes(context, () =>
        context.banking.store.listLines(id, from, first ?? DEFAULT_LINES),
      );
      const cursors = page.nodes.map((_, index) => `${id}:${from + index + 1}`);
      return {
        ...page,
        totalCount: lineCount,
        pageInfo: toPageInfo(cursors, from + cursors.length < lineCount, from > 0),
      };
    },
  },
  BankLineConnection: { sources: async ({ matchings }) => (await matchings()).sources },
  BankLine: {
    amount: ({ amount, currency }) => money(amount, currency),
    state: toState,
    remainder: (line) => money(toState(line) === 'OPEN' ? toRemainder(line) : '0', line.currency),
    matches: async (line) =>
      (await loadMatching(line)).matches.map((match) => ({ ...match, currency: line.currency })),
    notes: async (line) => (await loadMatching(line)).notes,
    payments: ({ payments, currency }) => payments.map((payment) => ({ ...payment, currency })),
  },
  BankMatch: {
    allocations: ({ allocations, currency }, _, context) =>
      toAllocations(
        context,
        currency,
        allocations.map(({ invoice, amount }) => ({
          backend: invoice.backend,
          invoiceKey: invoice.key,
          amount,
        })),
      ),
    overpayment: ({ overpayment, currency }) => (sign(overpayment) > 0 ? money(overpayment, currency) : null),
    async enteredPayments({ entered }, _, context) {
      const payments = entered.map(async ({ backend: id, key }) => {
        const backend = context.backends.get(id);
        return backend && loadPayment(context, backend, key);
      });
      return (await Promise.all(payments)).flatMap((payment) => payment ?? []);
    },
  },
  BankLinePayment: {
    state: (payment) =>
      isUnfinished(payment) ? 'PENDING' : (payment.state as 'RECORDED' | 'FAILED' | 'REVERSED'),
    backendId: ({ backend }) => backend,
    amount: ({ amount, currency }) => money(amount, currency),
    allocations: ({ allocations, backend, currency }, _, context) =>
      toAllocations(
        context,
        currency,
        allocations.map((allocation) => ({ backend, ...allocation })),
      ),
    paymentId: ({ backend, paymentKey }) => paymentKey && encodePaymentId(backend, paymentKey),
    idempotencyKey: (payment) => payment.input && toKey(payment),
  },
  BankLinePayload: {
    line: ({ line }, _, context) => (line && toLineNodes(context, [line]).nodes[0]) ?? null,
    userErrors: ({ refusals }) => refusals.map((refusal) => toProblem(refusal)),
    warnings: ({ warnings }) => warnings.map((warning) => toProblem(warning)),
  },
};
