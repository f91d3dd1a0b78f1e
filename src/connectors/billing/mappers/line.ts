import type { Decimal } from '../../../domain/decimal.js';
import type { InvoiceLine } from '../../../domain/invoice.js';
import { money, type Money } from '../../../domain/money.js';
import type { WireInvoice, WireItem, WireSums } from '../wire.js';

/** The rate that a line of this invoice bears unless it is exempt. */
export function invoiceTaxRate(wire: WireSums): Decimal | null {
  return wire.taxfree ? '0' : wire.tax_rate;
}

export function toLine(item: WireItem, wire: WireInvoice): InvoiceLine {
  const taxRate = item.tax_exempt ? '0' : invoiceTaxRate(wire);
  const subtotal = moneyOrNull(item.total, wire);
  return {
    key: item.id,
    description: item.description,
    quantity: item.quantity,
    unitPrice: moneyOrNull(item.amount, wire),
    taxRate,
    subtotal,
    // Billing states tax for the whole invoice only.
    tax: null,
    total: taxRate === '0' || wire.taxation_type === 'inclusive' ? subtotal : null,
  };
}

export function moneyOrNull(amount: Decimal | null, { currency }: WireInvoice): Money | null {
  return amount === null ? null : money(amount, currency);
}
