import { whyUnsupported } from '../domain/state-table.js';
import type { Backend } from './backend.js';
import type { Catalog } from './catalog.js';
import type { Writes } from './writes.js';

export type CoreMutation = Exclude<keyof Writes, 'own'>;

/** An input that a connector takes unless it says otherwise. */
const USUAL_INPUTS = [
  'InvoiceCreateInput.currency',
  'InvoiceCreateInput.issuedOn',
  'InvoiceCreateInput.dueOn',
  'InvoiceCreateInput.note',
  'InvoiceLineInput.quantity',
  'InvoiceLineInput.unitPrice',
  'InvoiceLineInput.taxRate',
  'InvoiceUpdateInput.issuedOn',
  'InvoiceUpdateInput.dueOn',
  'InvoiceUpdateInput.note',
  'InvoiceLineUpdateInput.taxRate',
  'AllocationInput.amount',
  'PaymentRecordInput.paidOn',
  'PaymentRecordInput.reference',
  'PaymentRecordInput.allowOverpayment',
  'AccountPaymentRecordInput.paidOn',
  'AccountPaymentRecordInput.reference',
  'PaymentReverseInput.reversedOn',
  'PaymentReverseInput.reason',
  'CreditNoteCreateInput.lines',
  'CreditNoteCreateInput.amount',
  'CreditNoteCreateInput.issuedOn',
  'CreditNoteCreateInput.reason',
  'InvoiceWriteOffInput.reason',
  'CustomerCreateInput.email',
  'CustomerCreateInput.phone',
  'CustomerUpdateInput.name',
  'CustomerUpdateInput.email',
  'CustomerUpdateInput.phone',
] as const;

const ADDRESS_INPUTS = [
  'AddressInput.street',
  'AddressInput.city',
  'AddressInput.region',
  'AddressInput.postalCode',
  'AddressInput.countryCode',
] as const;

/** An input that is refused unless the connector says that it takes it, or has the list that it names. */
const OPT_IN_INPUTS = {
  'InvoiceCreateInput.purchaseOrder': { noun: 'purchase order' },
  'InvoiceLineInput.discountPercent': { noun: 'discount' },
  'InvoiceLineInput.product': { noun: 'product', list: 'products' },
  'InvoiceLineInput.costCenter': { noun: 'cost centre', list: 'costCenters' },
  'PaymentRecordInput.method': { noun: 'payment method', list: 'paymentMethods' },
  'PaymentRecordInput.methodId': { noun: 'payment method', list: 'paymentMethods' },
  'AccountPaymentRecordInput.method': { noun: 'payment method', list: 'paymentMethods' },
  'AccountPaymentRecordInput.methodId': { noun: 'payment method', list: 'paymentMethods' },
  'CustomerCreateInput.address': { noun: 'address' },
  'CustomerCreateInput.taxId': { noun: 'tax number' },
  'CustomerCreateInput.registrationId': { noun: 'registration number' },
  'CustomerUpdateInput.address': { noun: 'address' },
  'CustomerUpdateInput.taxId': { noun: 'tax number' },
  'CustomerUpdateInput.registrationId': { noun: 'registration number' },
} satisfies Record<string, OptIn>;

interface OptIn {
  noun: string;
  list?: keyof Catalog;
}

export type InputPath =
  (typeof USUAL_INPUTS)[number] | (typeof ADDRESS_INPUTS)[number] | keyof typeof OPT_IN_INPUTS;

/** The ways in which the core can write an input for which the provider has no field. */
interface Substitutes {
  /** A fractional quantity becomes one unit at the line's amount. */
  'InvoiceLineInput.quantity': 'asOneLine';
  /** So does a price in fractions of a cent, where the line's amount is in whole ones. */
  'InvoiceLineInput.unitPrice': 'asOneLine';
  'InvoiceLineInput.discountPercent': 'inPrice';
  /** `inFirstLine` is for a provider that has no note which the customer sees. */
  'InvoiceCreateInput.purchaseOrder': 'inNote' | 'inFirstLine';
  /** The gateway keeps the reason with the operation. */
  'PaymentReverseInput.reason': 'inOperation';
  'CreditNoteCreateInput.reason': 'inOperation';
  'InvoiceWriteOffInput.reason': 'inOperation';
}

interface RefusedInput {
  /** Why, and what to do instead. */
  refused: string;
  /** True where the connector's `plan` does the refusing, so that it can let through the value that the backend would set anyway. */
  checkedInPlan?: boolean;
}

/** How a connector treats the neutral inputs. It both refuses them and fills `Backend.unsupportedInputs`. */
export type InputSupport = {
  [Path in InputPath]?: true | RefusedInput | (Path extends keyof Substitutes ? Substitutes[Path] : never);
};

export const INPUT_PATHS = [
  ...USUAL_INPUTS,
  ...ADDRESS_INPUTS,
  ...Object.keys(OPT_IN_INPUTS),
].sort() as InputPath[];

/** Each mutation's row of the state table, where it acts on an invoice. */
export const MUTATION_ACTIONS: Record<CoreMutation, string | null> = {
  invoiceCreate: 'CREATE',
  invoiceUpdate: 'UPDATE',
  invoiceDelete: 'DELETE',
  invoiceIssue: 'ISSUE',
  invoiceRevertToDraft: 'REVERT_TO_DRAFT',
  invoiceVoid: 'VOID',
  invoiceSend: 'SEND',
  invoiceMarkPaid: 'MARK_PAID',
  invoiceMarkUnpaid: 'MARK_UNPAID',
  invoiceWriteOff: 'WRITE_OFF',
  invoiceLineAdd: 'EDIT_LINES',
  invoiceLineUpdate: 'EDIT_LINES',
  invoiceLineRemove: 'REMOVE_LINE',
  creditNoteCreate: 'CREDIT',
  paymentRecord: 'RECORD_PAYMENT',
  paymentUpdate: 'UPDATE_PAYMENT',
  paymentReverse: 'REVERSE_PAYMENT',
  accountPaymentRecord: null,
  discountApply: 'APPLY_DISCOUNT',
  depositApply: 'APPLY_DEPOSIT',
  customerCreate: null,
  customerUpdate: null,
};

type Supporter = Pick<Backend, 'connector' | 'provider'>;

export function whyMutationUnsupported(
  { connector: { stateTable, writes }, provider }: Supporter,
  mutation: CoreMutation,
): string | undefined {
  const action = MUTATION_ACTIONS[mutation];
  const reason = action === null ? undefined : whyUnsupported(stateTable, action, provider.title);
  if (reason !== undefined || writes[mutation]) return reason;
  return stateTable.unsupported?.[mutation] ?? `${provider.title} does not support ${mutation}.`;
}

export function whyInputUnsupported(backend: Supporter, path: InputPath): string | undefined {
  const { connector, provider } = backend;
  const [type = ''] = path.split('.');
  const outer =
    type === 'AddressInput'
      ? whyInputUnsupported(backend, 'CustomerCreateInput.address')
      : whyMutationUnsupported(backend, toMutation(type));
  if (outer !== undefined) return outer;

  // What a new customer can have, a changed one can too, and likewise for lines and payments.
  const twin = path.replace(/^(?:Account(?=Payment))|(?<=^InvoiceLine)Update/, '');
  const { inputs = {} } = connector;
  const support =
    inputs[path] ?? inputs[twin.replace('CustomerUpdateInput', 'CustomerCreateInput') as InputPath];
  if (support !== undefined) return typeof support === 'object' ? support.refused : undefined;
  const optIn = (OPT_IN_INPUTS as Partial<Record<string, OptIn>>)[path];
  if (!optIn || (optIn.list && connector.catalog?.[optIn.list])) return undefined;
  return `${provider.title} takes no ${optIn.noun} through this gateway.`;
}

/** `CustomerCreateInput` belongs to `customerCreate`. */
function toMutation(inputType: string): CoreMutation {
  if (inputType === 'InvoiceLineInput') return 'invoiceCreate';
  if (inputType === 'AllocationInput') return 'paymentRecord';
  return (inputType.charAt(0).toLowerCase() + inputType.slice(1, -'Input'.length)) as CoreMutation;
}
