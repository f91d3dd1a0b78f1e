import type { Generated } from 'kysely';
import { BANK_TABLES } from './bank/tables.js';

/** `decimal` is exact: `numeric` in PostgreSQL, and text that `decimal_sum` adds in SQLite. */
export type ColumnType = 'text' | 'integer' | 'decimal';
/** A `?` marks a column that may be null. */
type Columns = Record<string, Record<string, ColumnType | `${ColumnType}?`>>;

/** A year, month or day of one index, in one currency. */
const PERIOD = { index_id: 'integer', span: 'text', period: 'text', currency: 'text' } as const;

/** These hold what is read or derived from a backend, and are emptied with their index. */
export const INDEX_TABLES = {
  invoices: {
    index_id: 'integer',
    key: 'text',
    sort_key: 'text',
    external_id: 'text',
    number: 'text?',
    kind: 'text',
    status: 'text',
    payment_status: 'text',
    customer_key: 'text?',
    currency: 'text',
    issued_on: 'text?',
    due_on: 'text?',
    closed_on: 'text?',
    /** The last day on which it is not overdue. Null where it cannot become so. */
    overdue_after: 'text?',
    updated_at: 'text?',
    purchase_order: 'text?',
    credited_invoice_key: 'text?',
    note: 'text?',
    note_is_internal: 'integer',
    never_issued: 'integer',
    subtotal: 'decimal',
    tax: 'decimal',
    total: 'decimal',
    amount_paid: 'decimal',
    amount_credited: 'decimal',
    amount_due: 'decimal',
    written_off: 'decimal?',
    turned_into_credit: 'decimal?',
    retained: 'decimal?',
    retained_until: 'text?',
    /** JSON: the adjustments and tax shares. */
    total_details: 'text?',
    /** JSON: the provider's own values. */
    facts: 'text?',
    total_order: 'text',
    amount_due_order: 'text',
    number_lower: 'text',
    /** The number and the purchase order, as a bank line's text is matched to them. */
    number_key: 'text?',
    order_key: 'text?',
    search_text: 'text',
    /** Null where its lines are not stored. */
    lines_hash: 'text?',
    /** Whether its payments and entries are `missing`, `stale` or `current`. */
    entry_state: 'text',
    /** The last sweep that met it. */
    sweep: 'integer',
  },
  /** Kept in step with `invoices`, so that most lists are counted and summed without reading them. */
  invoice_totals: {
    index_id: 'integer',
    status: 'text',
    payment_status: 'text',
    kind: 'text',
    currency: 'text',
    count: 'integer',
    total: 'decimal',
    amount_due: 'decimal',
  },
  invoice_lines: {
    index_id: 'integer',
    invoice_key: 'text',
    position: 'integer',
    key: 'text',
    description: 'text?',
    quantity: 'decimal?',
    unit_price: 'decimal?',
    tax_rate: 'decimal?',
    discount_percent: 'decimal?',
    credit_key: 'text?',
    cost_center: 'text?',
    tax_code: 'text?',
    subtotal: 'decimal?',
    tax: 'decimal?',
    total: 'decimal?',
  },
  /** Each invoice's share of a payment. */
  payment_shares: {
    index_id: 'integer',
    invoice_key: 'text',
    position: 'integer',
    key: 'text',
    source_key: 'text?',
    payment_key: 'text',
    customer_key: 'text?',
    currency: 'text',
    amount: 'decimal',
    excess: 'decimal?',
    paid_on: 'text?',
    method: 'text?',
    reference: 'text?',
    shared: 'integer',
    reversal: 'integer',
    reverses: 'text?',
    from_account: 'integer',
    applied_on: 'text?',
  },
  payments: {
    index_id: 'integer',
    key: 'text',
    sort_key: 'text',
    customer_key: 'text?',
    currency: 'text',
    amount: 'decimal',
    amount_order: 'text',
    unapplied: 'decimal',
    paid_on: 'text?',
    method: 'text?',
    reference: 'text?',
    shared: 'integer',
    /** 1 where the backend holds it on the customer's account, and 0 where it is the sum of its shares. */
    on_account: 'integer',
    search_text: 'text',
  },
  customers: {
    index_id: 'integer',
    key: 'text',
    sort_key: 'text',
    /** Null, like `name`, for a customer whom an invoice names and who has not been read yet. */
    external_id: 'text?',
    name: 'text?',
    email: 'text?',
    phone: 'text?',
    tax_id: 'text?',
    registration_id: 'text?',
    street: 'text?',
    city: 'text?',
    region: 'text?',
    postal_code: 'text?',
    country: 'text?',
    country_code: 'text?',
    has_address: 'integer',
    /** 0 while the contact and the address have not been read. */
    has_details: 'integer',
    search_text: 'text',
    /** The name, as a bank line's payer is matched to it. */
    name_key: 'text?',
    sweep: 'integer',
  },
  entries: {
    index_id: 'integer',
    /** `invoice KEY` or `account KEY`: the record that it is derived from. */
    origin: 'text',
    key: 'text',
    sort_key: 'text',
    kind: 'text',
    day: 'text',
    day_inferred: 'integer',
    amount: 'decimal',
    currency: 'text',
    customer_key: 'text?',
    invoice_key: 'text?',
    payment_key: 'text?',
    /** JSON: net and tax by rate and cost centre. */
    revenue: 'text?',
    /** JSON: what it changes in the ageing, by due date. */
    due_changes: 'text?',
    /** What it adds to the customer's `open_items`. */
    open_items: 'integer',
  },
  /** This and the next two hold sums of `entries`: see `index/sums/tables.ts`. */
  movement_sums: { ...PERIOD, kind: 'text', amount: 'decimal', entries: 'integer', inferred: 'integer' },
  due_sums: { ...PERIOD, due_on: 'text', rest_due_on: 'text', amount: 'decimal', invoices: 'integer' },
  revenue_sums: {
    ...PERIOD,
    /** Empty, like `cost_center`, where there is none. */
    tax_rate: 'text',
    cost_center: 'text',
    net: 'decimal',
    tax: 'decimal',
    inferred: 'integer',
  },
  customer_balances: {
    index_id: 'integer',
    /** Empty for the entries that have no customer. */
    customer_key: 'text',
    currency: 'text',
    balance: 'decimal',
    balance_order: 'text',
    /** Open invoices, in which a retained part counts apart. */
    open_items: 'integer',
    entries: 'integer',
  },
} as const satisfies Columns;

/** All that the query builder knows. Those named here are the user's data, and outlive a rebuild. */
export const TABLES = {
  ...INDEX_TABLES,
  ...BANK_TABLES,
  kept_documents: { backend: 'text', invoice_key: 'text', part: 'text', edition: 'text', content: 'text' },
  customer_groups: { id: 'text', name: 'text', sort_key: 'text' },
  customer_group_members: { backend: 'text', customer_key: 'text', group_id: 'text' },
  inferred_days: { backend: 'text', origin: 'text', movement: 'text', day: 'text' },
  batches: {
    id: 'text',
    caller: 'text',
    idempotency_key: 'text',
    input_hash: 'text',
    dry_run: 'integer',
    /** JSON: those that the caller was limited to, or null. */
    backends: 'text',
    created_at: 'integer',
    cancelled_at: 'integer?',
  },
  /** `input`, `pretend` and `result` are JSON. */
  batch_items: {
    batch_id: 'text',
    position: 'integer',
    backend: 'text',
    mutation: 'text',
    input: 'text',
    state: 'text',
    next_position: 'integer?',
    pretend: 'text',
    attempts: 'integer',
    /** By the store's clock: when its claim runs out, or it is to be tried again. */
    available_at: 'integer',
    deferred_at: 'integer?',
    result: 'text',
  },
} as const satisfies Columns;

export type Table = keyof typeof TABLES;

type ValueOf<C> = C extends `${infer Type}?` ? ValueOf<Type> | null : C extends 'integer' ? number : string;

export type Row<T extends Table> = {
  -readonly [Name in keyof (typeof TABLES)[T]]: ValueOf<(typeof TABLES)[T][Name]>;
};

/** These have a row number, by which SQLite's text search finds them. */
type Searched = 'invoices' | 'payments' | 'customers';

export type Schema = { [T in Table]: Row<T> & (T extends Searched ? { id: Generated<number> } : unknown) };
