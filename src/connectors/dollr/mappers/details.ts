import type { Decimal } from '../../../domain/decimal.js';
import { money, type Money } from '../../../domain/money.js';
import type {
  DollrCounterparty,
  DollrInvoiceDetails,
  DollrItem,
  DollrReceipt,
} from '../../../generated/schema.js';
import type { WireCounterparty, WireInvoice, WireItem, WireReceipt } from '../wire.js';

/** A type of the schema with every field stated, so that the compiler notices one that is not mapped. */
type Shaped<T> = {
  [K in Exclude<keyof T, '__typename' | 'formatted'>]-?: ShapedValue<Exclude<T[K], undefined>>;
};
type ShapedValue<V> = V extends (infer Item)[]
  ? Shaped<Item>[]
  : V extends Date
    ? never
    : V extends object
      ? Shaped<V>
      : V;

type InvoiceFields = Shaped<
  Pick<
    DollrInvoiceDetails,
    | 'status'
    | 'feeBearer'
    | 'asPaymentLink'
    | 'referenceId'
    | 'dueAt'
    | 'createdAt'
    | 'paidAt'
    | 'ownerId'
    | 'ownerType'
  >
>;

export type Details = InvoiceFields & { __typename: 'DollrInvoiceDetails'; updatedAt: string | null };

export type Receipt = Shaped<Omit<DollrReceipt, 'invoice' | 'customer'>> & {
  invoice: string;
  customer: string | null;
  customerKey: string | null;
};

export function toDetails(row: WireInvoice): Details {
  return { __typename: 'DollrInvoiceDetails', ...invoiceFields(row), updatedAt: row.updated_at };
}

export function toItems(items: WireItem[] | null, invoiceCurrency: string): Shaped<DollrItem>[] {
  return (items ?? []).map((item) => ({
    externalId: item.id,
    name: item.name,
    quantity: item.qty,
    unitPrice: money(item.amount, item.currency ?? invoiceCurrency),
    createdAt: item.created_at,
    updatedAt: item.updated_at,
  }));
}

export function toCounterparty({ party, ...counterparty }: WireCounterparty): Shaped<DollrCounterparty> {
  return {
    externalId: counterparty.id,
    relationshipType: counterparty.relationship_type,
    ownerPartyId: counterparty.owner_party_id,
    ownerPartyType: counterparty.owner_party_type,
    createdAt: counterparty.created_at,
    updatedAt: counterparty.updated_at,
    party: party
      ? {
          externalId: party.id,
          fullName: party.fullname,
          email: party.email,
          phone: party.phone,
          countryCode: party.country_code,
          createdAt: party.created_at,
          updatedAt: party.updated_at,
        }
      : null,
  };
}

export function toReceipt(receipt: WireReceipt): Receipt {
  return {
    ...invoiceFields(receipt),
    invoice: receipt.invoice_id,
    invoiceNumber: receipt.invoice_number,
    total: money(receipt.total_amount, receipt.currency),
    note: receipt.note,
    customer: receipt.counterparty_id,
    customerKey: receipt.counterparty_id,
    relationshipType: receipt.relationship_type,
    counterpartyName: receipt.counterparty_name,
    counterpartyPhone: receipt.counterparty_phone,
    counterpartyEmail: receipt.counterparty_email,
    payerAmount: moneyOrNull(receipt.payer_amount, receipt.payer_currency),
    payeeAmount: moneyOrNull(receipt.payee_amount, receipt.payee_currency),
    platformFee: moneyOrNull(receipt.platform_fee, receipt.platform_currency),
    gatewayFee: moneyOrNull(receipt.gateway_fee, receipt.gateway_currency),
    fxFee: receipt.fx_fee,
    fxRate: receipt.fx_rate,
    fxCurrencyFrom: receipt.fx_currency_from,
    fxCurrencyTo: receipt.fx_currency_to,
    paymentProvider: receipt.payment_provider,
    paymentMethod: receipt.payment_method,
    accountName: receipt.account_name,
    gatewayConfirmedAt: receipt.gateway_confirmed_at,
    providerTransactionId: receipt.provider_transaction_id,
    items: toItems(receipt.items, receipt.currency),
  };
}

function invoiceFields(row: WireInvoice | WireReceipt): InvoiceFields {
  return {
    status: row.status,
    feeBearer: row.fee_bearer,
    asPaymentLink: row.as_payment_link,
    referenceId: row.reference_id,
    dueAt: row.due_date,
    createdAt: row.created_at,
    paidAt: row.paid_at,
    ownerId: row.owner_id,
    ownerType: row.owner_type,
  };
}

function moneyOrNull(amount: Decimal | null, currency: string | null): Money | null {
  return amount === null || currency === null ? null : money(amount, currency);
}
