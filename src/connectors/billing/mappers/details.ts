import { instantAt } from '../../../domain/day.js';
import type { InvoiceParts } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireInvoice } from '../wire.js';
import { toAddress } from './customer.js';
import { moneyOrNull, toLine } from './line.js';
import { plainAttributes } from './marker.js';
import { toMethod } from './payment.js';
import { withoutNoise } from './php-values.js';
import type { WireUser } from './user.js';

export function toDetails(wire: WireInvoice, timeZone: string): InvoiceParts['details'] {
  const instant = (time: string | null): string | null =>
    (time && instantAt(time, timeZone)?.toISOString()) ?? null;
  return {
    __typename: 'BillingInvoiceDetails',
    status: wire.status,
    createdAt: instant(wire.created_at),
    dueAt: instant(wire.due_date),
    paidAt: instant(wire.payment_date),
    refundedAt: instant(wire.refund_date),
    taxationType: wire.taxation_type,
    taxRate: wire.tax_rate,
    taxFree: wire.taxfree,
    local: wire.local,
    exchangeRate: wire.exchange_rate,
    formalized: wire.formalize,
    formalizeFile: wire.formalize_file,
    paymentMethod: toMethod(wire),
    paymentMethodData: withoutNoise(wire.payment_method_data),
    share: (wire.share.link ?? wire.share.token) === null ? null : wire.share,
    commission: moneyOrNull(wire.payment_method_commission, wire),
    commissionRate: wire.payment_method_commission_rate,
    postage: moneyOrNull(wire.send_bill_to_address, wire),
    billedTo: wire.user && toBilledTo(wire.user),
    discounts: wire.discounts.map((discount) => ({
      type: discount.type,
      itemId: discount.item_id,
      rate: discount.rate,
      description: discount.description,
      amount: money(discount.amount, wire.currency),
      dealershipKey: discount.dkey,
    })),
    items: wire.items.map((item) => ({
      externalId: item.id,
      line: toLine(item, wire),
      rank: item.rank,
      taxExempt: item.tax_exempt,
      orderId: item.order_id === '0' ? null : item.order_id,
      dueAt: instant(item.due_date),
      attributes: withoutNoise(plainAttributes(item.attributes)),
    })),
  };
}

function toBilledTo(user: WireUser): Record<string, unknown> {
  return {
    clientId: user.id,
    language: user.lang,
    type: user.type,
    identity: user.identity,
    firstName: user.name,
    surname: user.surname,
    fullName: user.full_name,
    email: user.email,
    phone: user.phone,
    companyName: user.company_name,
    companyTaxNumber: user.company_tax_number,
    companyTaxOffice: user.company_tax_office,
    address: toAddress(user),
    countryName: user.address.country_name,
    customFields: user.custom_fields.map(({ field_id, name, value }) => ({ fieldId: field_id, name, value })),
  };
}
