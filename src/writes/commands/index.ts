import type { Provider } from '../../connectors/connector.js';
import type { Command } from '../command.js';
import { accountPaymentRecord } from './account-payment-record.js';
import { creditNoteCreate } from './credit-note-create.js';
import { customerCreate } from './customer-create.js';
import { customerUpdate } from './customer-update.js';
import { depositApply } from './deposit-apply.js';
import { discountApply } from './discount-apply.js';
import { invoiceCreate } from './invoice-create.js';
import { invoiceDelete } from './invoice-delete.js';
import { invoiceIssue } from './invoice-issue.js';
import { invoiceLineAdd } from './invoice-line-add.js';
import { invoiceLineRemove } from './invoice-line-remove.js';
import { invoiceLineUpdate } from './invoice-line-update.js';
import { invoiceMarkPaid } from './invoice-mark-paid.js';
import { invoiceMarkUnpaid } from './invoice-mark-unpaid.js';
import { invoiceRevertToDraft } from './invoice-revert-to-draft.js';
import { invoiceSend } from './invoice-send.js';
import { invoiceUpdate } from './invoice-update.js';
import { invoiceVoid } from './invoice-void.js';
import { invoiceWriteOff } from './invoice-write-off.js';
import { paymentRecord } from './payment-record.js';
import { paymentReverse } from './payment-reverse.js';
import { paymentUpdate } from './payment-update.js';
import { providerMutation } from './provider-mutation.js';

/** Every mutation that writes to a backend, by its name in the schema. */
export function createCommands(providers: readonly Provider[]): Record<string, Command<never>> {
  const own = providers.flatMap((provider) => Object.entries(provider.mutations ?? {}));
  return {
    ...Object.fromEntries(own.map(([name, mutation]) => [name, providerMutation(mutation)])),
    invoiceCreate,
    invoiceUpdate,
    invoiceDelete,
    invoiceIssue,
    invoiceRevertToDraft,
    invoiceVoid,
    invoiceSend,
    invoiceMarkPaid,
    invoiceMarkUnpaid,
    invoiceLineAdd,
    invoiceLineUpdate,
    invoiceLineRemove,
    paymentRecord,
    paymentUpdate,
    discountApply,
    depositApply,
    customerCreate,
    customerUpdate,
    creditNoteCreate,
    paymentReverse,
    invoiceWriteOff,
    accountPaymentRecord,
  };
}
