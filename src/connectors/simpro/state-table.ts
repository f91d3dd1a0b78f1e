import type { StateTable } from '../../domain/state-table.js';
import { KINDS } from './mappers/invoice.js';

const BILLS_JOBS =
  "A Simpro invoice bills work on a job. Change a draft's claims with invoiceUpdate, or delete it and create another.";
const FOLLOWS_BALANCE = 'In Simpro, only payments and credit notes decide whether an invoice is paid.';

/** What Simpro's API lets one do to an approved invoice is not documented, so this keeps to the web app's rules. */
export const stateTable: StateTable = {
  needs: [],
  creates: KINDS,
  actions: {
    UPDATE: { from: ['DRAFT', 'OPEN', 'PAID'] },
    DELETE: { from: ['DRAFT'] },
    ISSUE: {
      from: ['DRAFT'],
      guards: [
        ({ kind }) =>
          kind === 'CLAIM_REQUEST'
            ? 'A request for claim is only a proposal. Convert it to a deposit or a progress claim first.'
            : undefined,
      ],
    },
    VOID: { from: ['OPEN', 'PAID'] },
    RECORD_PAYMENT: { from: ['OPEN'] },
  },
  unsupported: {
    EDIT_LINES: BILLS_JOBS,
    REMOVE_LINE: BILLS_JOBS,
    MARK_PAID: FOLLOWS_BALANCE,
    MARK_UNPAID: FOLLOWS_BALANCE,
    REVERT_TO_DRAFT: 'An approved Simpro invoice is voided and raised again.',
    UPDATE_PAYMENT: 'Simpro advises against editing a recorded payment.',
    APPLY_DISCOUNT: "In Simpro a discount is part of an item's price on the job.",
    APPLY_DEPOSIT: 'In Simpro a deposit uses up part of the job, and later invoices claim only the rest.',
  },
};
