import { decodeText, encodeText } from '../index/values.js';
import type { Row } from '../tables.js';
import type { BankLine, BankPayment, BankStatement } from './types.js';

export function toStatementRow(statement: BankStatement): Row<'bank_statements'> {
  return {
    id: statement.id,
    format: statement.format,
    warnings: JSON.stringify(statement.warnings),
    line_count: statement.lineCount,
    new_line_count: statement.newLineCount,
    first_day: statement.firstDay,
    last_day: statement.lastDay,
    imported_at: statement.importedAt,
    imported_by: encodeText(statement.importedBy),
  };
}

export function toStatement(row: Row<'bank_statements'>): BankStatement {
  return {
    id: row.id,
    format: row.format,
    warnings: JSON.parse(row.warnings) as string[],
    lineCount: row.line_count,
    newLineCount: row.new_line_count,
    firstDay: row.first_day,
    lastDay: row.last_day,
    importedAt: row.imported_at,
    importedBy: decodeText(row.imported_by),
  };
}

export function toLineRow(line: BankLine): Row<'bank_lines'> {
  return {
    id: line.id,
    format: line.format,
    account: line.account,
    booked_on: line.bookedOn,
    amount: line.amount,
    currency: line.currency,
    payer_name: line.payerName,
    payer_account: line.payerAccount,
    text: line.text,
    bank_reference: line.bankReference,
    reversal: Number(line.reversal),
    similar_to: line.similarTo,
    ignored: Number(line.ignored),
  };
}

export function toLine(row: Row<'bank_lines'>): BankLine {
  return {
    id: row.id,
    format: row.format,
    account: row.account,
    bookedOn: row.booked_on,
    amount: row.amount,
    currency: row.currency,
    payerName: row.payer_name,
    payerAccount: row.payer_account,
    text: row.text,
    bankReference: row.bank_reference,
    reversal: row.reversal === 1,
    similarTo: row.similar_to,
    ignored: row.ignored === 1,
  };
}

export function toPaymentRow(payment: BankPayment): Row<'bank_payments'> {
  return {
    line_id: payment.lineId,
    position: payment.position,
    state: payment.state,
    backend: payment.backend,
    customer_key: payment.customerKey,
    payer_account: payment.payerAccount,
    amount: payment.amount,
    allocations: JSON.stringify(payment.allocations),
    input: payment.input && JSON.stringify(payment.input),
    share_key: encodeText(payment.shareKey),
    payment_key: encodeText(payment.paymentKey),
    message: encodeText(payment.message),
    recorded_by: encodeText(payment.recordedBy),
    request_key: encodeText(payment.requestKey),
  };
}

export function toPayment(row: Row<'bank_payments'>): BankPayment {
  return {
    lineId: row.line_id,
    position: row.position,
    state: row.state as BankPayment['state'],
    backend: row.backend,
    customerKey: row.customer_key,
    payerAccount: row.payer_account,
    amount: row.amount,
    allocations: JSON.parse(row.allocations) as BankPayment['allocations'],
    input: JSON.parse(row.input ?? 'null') as BankPayment['input'],
    shareKey: decodeText(row.share_key),
    paymentKey: decodeText(row.payment_key),
    message: decodeText(row.message),
    recordedBy: decodeText(row.recorded_by),
    requestKey: decodeText(row.request_key),
  };
}
