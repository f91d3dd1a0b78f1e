import { sign } from '../../domain/decimal.js';
import type { Guard, StateTable } from '../../domain/state-table.js';
import type { InputSupport } from '../input-support.js';

// Every price is above zero, so the total tells this without a call for the lines.
const hasLines: Guard<'totals'> = ({ totals }) =>
  sign(totals.total.amount) > 0 ? undefined : 'The invoice has no lines, so there is nothing to pay.';

const isCancelable: Guard<'totals'> = ({ facts }) => {
  const status = String(facts?.status);
  if (status === 'IDLE' || status === 'ACTIVE') return undefined;
  return status === 'PROCESSING'
    ? 'A payment is under way, and Dollr cannot cancel the invoice meanwhile.'
    : `Dollr holds the invoice as ${status}, and cancels only one that is IDLE or ACTIVE.`;
};

const PAID_THROUGH_DOLLR = 'A Dollr invoice is paid only through Dollr. Send the customer its pay link.';

export const stateTable: StateTable<'totals'> = {
  needs: ['totals'],
  creates: ['STANDARD'],
  actions: {
    UPDATE: { from: ['DRAFT'] },
    EDIT_LINES: { from: ['DRAFT'] },
    REMOVE_LINE: { from: ['DRAFT'] },
    ISSUE: {
      from: ['DRAFT'],
      guards: [hasLines],
      consequence:
        'The customer owes the total from then on, and can pay it through Dollr. The invoice can no longer be changed.',
    },
    VOID: {
      from: ['DRAFT', 'OPEN'],
      guards: [isCancelable],
      consequence:
        'Cancels the invoice and keeps the record. Nothing is owed on it afterwards, and it can no longer be paid.',
    },
  },
  unsupported: {
    DELETE: 'Dollr keeps every invoice. Void it instead.',
    REVERT_TO_DRAFT: 'Dollr cannot take back a published invoice. Void it and make a new one.',
    MARK_PAID: PAID_THROUGH_DOLLR,
    RECORD_PAYMENT: PAID_THROUGH_DOLLR,
    accountPaymentRecord: 'Dollr keeps no account for a customer. Make an invoice, and send its pay link.',
    CREDIT:
      'Dollr has no credit notes. Void an unpaid invoice and make another, or refund a paid one in Dollr.',
    REVERSE_PAYMENT: 'A Dollr payment is real money, and only a refund takes it back. Make that in Dollr.',
    WRITE_OFF: 'Dollr has no write-off. Void the invoice, and book the loss in your accounts.',
    APPLY_DISCOUNT: 'Dollr has no discounts.',
    APPLY_DEPOSIT: 'Dollr has no deposits.',
  },
};

const OWN_DATE = {
  refused: 'Dollr dates an invoice on the day that it is made, and takes no other date.',
  checkedInPlan: true,
} as const;
const COUNTRY_ONLY = { refused: "Of a customer's address, Dollr holds the country alone." };

export const inputs = {
  'InvoiceCreateInput.issuedOn': OWN_DATE,
  'InvoiceUpdateInput.issuedOn': OWN_DATE,
  'InvoiceCreateInput.purchaseOrder': 'inNote',
  'InvoiceLineInput.quantity': 'asOneLine',
  'InvoiceLineInput.unitPrice': 'asOneLine',
  'InvoiceLineInput.discountPercent': 'inPrice',
  'InvoiceLineInput.taxRate': { refused: 'Dollr has no tax. Put it in the price, or on a line of its own.' },
  'InvoiceLineInput.product': { refused: 'Dollr has no products. Give a description and a price.' },
  'InvoiceLineInput.costCenter': { refused: 'Dollr has no cost centres.' },
  'CustomerCreateInput.address': true,
  'AddressInput.street': COUNTRY_ONLY,
  'AddressInput.city': COUNTRY_ONLY,
  'AddressInput.region': COUNTRY_ONLY,
  'AddressInput.postalCode': COUNTRY_ONLY,
  'CustomerCreateInput.taxId': { refused: 'Dollr holds no tax number for a customer.' },
  'CustomerCreateInput.registrationId': { refused: 'Dollr holds no registration number for a customer.' },
} satisfies InputSupport;
