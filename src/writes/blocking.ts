import type { Backend } from '../connectors/backend.js';
import type { CoreAction } from '../domain/state-table.js';
import type { Operation } from '../store/store.js';
import { findWrite } from './command.js';

interface ActionRule {
  mutations: readonly string[];
  /** True where doing it twice, or on a wrong balance, would change what is owed. */
  movesMoney: boolean;
}

const CORE_RULES: Record<CoreAction, ActionRule> = {
  UPDATE: { mutations: ['invoiceUpdate'], movesMoney: false },
  DELETE: { mutations: ['invoiceDelete'], movesMoney: false },
  ISSUE: { mutations: ['invoiceIssue'], movesMoney: false },
  REVERT_TO_DRAFT: { mutations: ['invoiceRevertToDraft'], movesMoney: true },
  VOID: { mutations: ['invoiceVoid'], movesMoney: true },
  MARK_PAID: { mutations: ['invoiceMarkPaid'], movesMoney: true },
  MARK_UNPAID: { mutations: ['invoiceMarkUnpaid'], movesMoney: true },
  EDIT_LINES: { mutations: ['invoiceLineAdd', 'invoiceLineUpdate'], movesMoney: true },
  REMOVE_LINE: { mutations: ['invoiceLineRemove'], movesMoney: false },
  RECORD_PAYMENT: { mutations: ['paymentRecord'], movesMoney: true },
  UPDATE_PAYMENT: { mutations: ['paymentUpdate'], movesMoney: false },
  APPLY_DISCOUNT: { mutations: ['discountApply'], movesMoney: true },
  APPLY_DEPOSIT: { mutations: ['depositApply'], movesMoney: true },
  CREDIT: { mutations: ['creditNoteCreate'], movesMoney: true },
  REVERSE_PAYMENT: { mutations: ['paymentReverse'], movesMoney: true },
  WRITE_OFF: { mutations: ['invoiceWriteOff'], movesMoney: true },
};

/** The name under which an invoice is locked, and its operations are found. */
export function invoiceSubject(backendId: string, invoiceKey: string): string {
  return `invoice:${backendId}:${invoiceKey}`;
}

export function customerSubject(backendId: string, customerKey: string): string {
  return `customer:${backendId}:${customerKey}`;
}

export function movesMoney(backend: Backend, action: string): boolean {
  const own = Object.entries(backend.provider.mutations ?? {})
    .filter(([, mutation]) => mutation.action === action)
    .map(([name, mutation]): ActionRule => ({ mutations: [name], movesMoney: mutation.movesMoney ?? false }));
  const core = (CORE_RULES as Record<string, ActionRule | undefined>)[action];
  return [...own, ...(core ? [core] : [])].some(
    (rule) => rule.movesMoney || rule.mutations.some((name) => findWrite(backend, name)?.movesMoney),
  );
}

/** Why an invoice's unsettled operations forbid an action. Both the mutations and `Invoice.actions` go by this. */
export function whyBlocked(
  backend: Backend,
  action: string,
  unsettled: readonly Operation[],
): string | undefined {
  const advice = 'Repeat that one with its own key, or have an operator settle it.';
  const payment = unsettled.find(({ progress }) => progress.movesMoney);
  if (payment && movesMoney(backend, action)) {
    return `An earlier ${payment.mutation} on this invoice is not settled, so its balance is not known. ${advice}`;
  }
  const other = unsettled.find(({ mutation }) => mutation !== 'invoiceDelete');
  if (other && action === 'DELETE') {
    return `An earlier ${other.mutation} on this invoice is not settled, and deleting the invoice would hide whether it landed. ${advice}`;
  }
  return undefined;
}
