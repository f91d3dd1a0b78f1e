/** Imported statements and what was recorded from them. They are the user's data, and outlive an index. */
export const BANK_TABLES = {
  bank_statements: {
    id: 'text',
    format: 'text',
    /** JSON. */
    warnings: 'text',
    line_count: 'integer',
    /** How many of its lines no earlier statement had. */
    new_line_count: 'integer',
    first_day: 'text?',
    last_day: 'text?',
    imported_at: 'integer',
    imported_by: 'text',
  },
  /** A line that several statements have is stored once. */
  bank_statement_lines: { statement_id: 'text', position: 'integer', line_id: 'text' },
  bank_lines: {
    id: 'text',
    format: 'text',
    account: 'text?',
    booked_on: 'text',
    amount: 'decimal',
    currency: 'text',
    payer_name: 'text?',
    payer_account: 'text?',
    text: 'text?',
    bank_reference: 'text?',
    reversal: 'integer',
    /** A line of an earlier statement that may be the same transfer. */
    similar_to: 'text?',
    ignored: 'integer',
  },
  bank_payments: {
    line_id: 'text',
    position: 'integer',
    state: 'text',
    backend: 'text',
    customer_key: 'text?',
    payer_account: 'text?',
    amount: 'decimal',
    /** JSON: invoice keys and amounts. */
    allocations: 'text',
    /** JSON: the input of `paymentRecord`. Null for a payment that someone else entered. */
    input: 'text?',
    share_key: 'text?',
    payment_key: 'text?',
    message: 'text?',
    recorded_by: 'text',
    request_key: 'text?',
  },
  /** The part of an invoice's balance that a line has been matched to as CERTAIN. */
  bank_claims: { line_id: 'text', invoice: 'text', amount: 'decimal' },
} as const;
