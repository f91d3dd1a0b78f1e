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
  SEND: { mutations: ['invoiceSend'], movesMoney: false },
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
  const advice = 'Wait until the gateway finds it, or have an administrator settle it.';
  if (unsettled.some(({ progress }) => progress.movesMoney) && movesMoney(backend, action)) {
    return `An earlier payment or other change to this invoice is not settled, so its balance is not known. ${advice}`;
  }
  if (action === 'DELETE' && unsettled.some(({ mutation }) => mutation !== 'invoiceDelete')) {
    return `An earlier change to this invoice is not settled, and deleting the invoice would hide whether it landed. ${advice}`;
  }
  return undefined;
}
