import type { InvoiceKind, InvoiceStatus, InvoiceWith, Part } from './invoice.js';

export const CORE_ACTIONS = [
  'UPDATE',
  'DELETE',
  'ISSUE',
  'REVERT_TO_DRAFT',
  'VOID',
  'MARK_PAID',
  'MARK_UNPAID',
  'EDIT_LINES',
  'REMOVE_LINE',
  'RECORD_PAYMENT',
  'UPDATE_PAYMENT',
  'APPLY_DISCOUNT',
  'APPLY_DEPOSIT',
  'CREDIT',
  'REVERSE_PAYMENT',
  'WRITE_OFF',
  'SEND',
] as const;
export type CoreAction = (typeof CORE_ACTIONS)[number];

/** What a customer's token may not do, even to its own invoice. */
export const STAFF_ACTIONS: readonly string[] = ['CREDIT', 'REVERSE_PAYMENT', 'WRITE_OFF', 'SEND'];

/** Gives the reason for a refusal, in words for the person at the screen, or nothing to allow. */
export type Guard<P extends Part> = (invoice: InvoiceWith<P | 'status'>) => string | undefined;

export interface ActionRule<P extends Part = Part> {
  from: readonly InvoiceStatus[];
  guards?: readonly Guard<P>[];
  /** What it does to money, where that is not the usual. For the person at the screen, so with no API names. */
  consequence?: string | ((invoice: InvoiceWith<P | 'status'>) => string | undefined);
}

/** What a provider allows, and when. It both refuses mutations and fills `Invoice.actions`. */
export interface StateTable<P extends Part = Part> {
  /** The parts that the guards read, beside `status`. */
  needs: readonly P[];
  /** The kinds that `invoiceCreate` can make. */
  creates: readonly InvoiceKind[];
  /** Keyed by `InvoiceAction`. An action that is absent is not supported. */
  actions: Readonly<Record<string, ActionRule<P>>>;
  /** Why an action is absent, and what to do instead. A write that concerns no invoice goes by its mutation's name. */
  unsupported?: Readonly<Record<string, string>>;
}

const STATUS_WORDS: Record<InvoiceStatus, string> = {
  DRAFT: 'a draft',
  OPEN: 'open',
  PAID: 'paid',
  VOID: 'void',
  UNCOLLECTIBLE: 'uncollectible',
};

export function supportedActions(table: StateTable): string[] {
  return [...(table.creates.length > 0 ? ['CREATE'] : []), ...Object.keys(table.actions)];
}

export function whyUnsupported(table: StateTable, action: string, providerTitle: string): string | undefined {
  if (supportedActions(table).includes(action)) return undefined;
  if (action === 'SEND' && !table.unsupported?.SEND)
    return `${providerTitle} cannot e-mail an invoice through this gateway. Download its PDF, and send that.`;
  const words = action.toLowerCase().replaceAll('_', ' ');
  return table.unsupported?.[action] ?? `${providerTitle} does not support "${words}".`;
}

/** For a supported action. The invoice must hold `status` and the table's `needs`. */
export function whyNotNow(
  table: StateTable,
  action: string,
  invoice: InvoiceWith<'status'>,
): string | undefined {
  const { from = [], guards = [] } = table.actions[action] ?? {};
  if (!from.includes(invoice.status)) {
    const allowed = from.map((status) => STATUS_WORDS[status]).join(' or ');
    return `The invoice is ${STATUS_WORDS[invoice.status]}, and this needs one that is ${allowed}.`;
  }
  for (const guard of guards) {
    const reason = guard(invoice as InvoiceWith<Part>);
    if (reason !== undefined) return reason;
  }
  return undefined;
}
