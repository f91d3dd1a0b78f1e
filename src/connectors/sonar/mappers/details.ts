import type { Decimal } from '../../../domain/decimal.js';
import { money, type Money } from '../../../domain/money.js';
import type { Row } from '../../rows.js';
import { withTax, type Wire } from '../wire.js';
import { withoutMark } from '../../labels.js';

export function toChargeDetails(currency: string, charge: Wire<'debit' | 'discount'>): Row {
  return {
    externalId: charge.id,
    description: withoutMark(charge.description),
    serviceId: charge.service_id,
    quantity: charge.quantity,
    amount: money(charge.amount, currency),
    taxes: charge.taxes.map(({ description, amount }) => ({ description, amount: money(amount, currency) })),
    total: money(withTax(charge), currency),
    time: charge.date,
    reversed: charge.reversed,
    reversedOn: charge.reversed_at,
    generalLedgerCode: charge.general_ledger_code,
    generalLedgerCodeDescription: charge.general_ledger_code_description,
  };
}

export function toDebitDetails(currency: string, debit: Wire<'debit'>): Row {
  return {
    ...toChargeDetails(currency, debit),
    invoiceNumber: debit.invoice_id,
    discountId: debit.discount_id,
    numberOfMonths: debit.number_of_months,
  };
}

export function toAccountDetails(currency: string, account: Wire<'account'>): Row {
  return {
    customerKey: account.id,
    customer: account.id,
    externalId: account.id,
    statusId: account.account_status_id,
    typeId: account.account_type_id,
    groupIds: account.account_groups,
    subAccountIds: account.sub_accounts,
    nextBillOn: account.next_bill_date,
    delinquent: account.delinquent,
    balanceDue: optionalMoney(account.balance_due, currency),
    balanceTotal: optionalMoney(account.balance_total, currency),
  };
}

export function optionalMoney(amount: Decimal | null, currency: string): Money | null {
  return amount === null ? null : money(amount, currency);
}
