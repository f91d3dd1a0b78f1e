CREATE TABLE backend_indexes (
    id bigint NOT NULL,
    backend text,
    identity text NOT NULL,
    epoch bigint NOT NULL,
    revision bigint NOT NULL,
    sweep_asked bigint NOT NULL,
    progress text NOT NULL,
    has_old_rows bigint DEFAULT 0 NOT NULL,
    version bigint DEFAULT 0 NOT NULL,
    shortest_term bigint DEFAULT 0 NOT NULL,
    longest_term bigint DEFAULT 0 NOT NULL
);
CREATE TABLE bank_claims (
    line_id text NOT NULL COLLATE pg_catalog."C",
    invoice text NOT NULL COLLATE pg_catalog."C",
    amount numeric NOT NULL
);
CREATE TABLE bank_lines (
    id text NOT NULL COLLATE pg_catalog."C",
    format text NOT NULL,
    account text,
    booked_on text NOT NULL COLLATE pg_catalog."C",
    amount numeric NOT NULL,
    currency text NOT NULL,
    payer_name text,
    payer_account text,
    text text,
    bank_reference text,
    reversal bigint NOT NULL,
    similar_to text,
    ignored bigint NOT NULL
);
CREATE TABLE bank_payments (
    line_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    state text NOT NULL,
    backend text NOT NULL,
    customer_key text COLLATE pg_catalog."C",
    payer_account text COLLATE pg_catalog."C",
    amount numeric NOT NULL,
    allocations text NOT NULL,
    input text,
    share_key text,
    payment_key text COLLATE pg_catalog."C",
    message text,
    recorded_by text NOT NULL,
    request_key text
);
CREATE TABLE bank_statement_lines (
    statement_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    line_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE bank_statements (
    id text NOT NULL COLLATE pg_catalog."C",
    format text NOT NULL,
    warnings text NOT NULL,
    line_count bigint NOT NULL,
    new_line_count bigint NOT NULL,
    first_day text,
    last_day text,
    imported_at bigint NOT NULL,
    imported_by text NOT NULL
);
CREATE TABLE batch_items (
    batch_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    backend text NOT NULL,
    mutation text NOT NULL,
    input text NOT NULL,
    state text NOT NULL,
    next_position bigint,
    pretend text NOT NULL,
    attempts bigint NOT NULL,
    available_at bigint NOT NULL,
    deferred_at bigint,
    result text NOT NULL
);
CREATE TABLE batches (
    id text NOT NULL COLLATE pg_catalog."C",
    caller text NOT NULL COLLATE pg_catalog."C",
    idempotency_key text NOT NULL,
    input_hash text NOT NULL,
    dry_run bigint NOT NULL,
    backends text NOT NULL,
    created_at bigint NOT NULL,
    cancelled_at bigint
);
CREATE TABLE customer_balances (
    index_id bigint NOT NULL,
    customer_key text NOT NULL COLLATE pg_catalog."C",
    currency text NOT NULL COLLATE pg_catalog."C",
    balance numeric NOT NULL,
    balance_order text NOT NULL COLLATE pg_catalog."C",
    open_items bigint NOT NULL,
    entries bigint NOT NULL
);
CREATE TABLE customer_group_members (
    backend text NOT NULL COLLATE pg_catalog."C",
    customer_key text NOT NULL COLLATE pg_catalog."C",
    group_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE customer_groups (
    id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    sort_key text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE customers (
    id bigint NOT NULL,
    index_id bigint NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    sort_key text NOT NULL COLLATE pg_catalog."C",
    external_id text,
    name text,
    email text,
    phone text,
    tax_id text,
    registration_id text,
    street text,
    city text,
    region text,
    postal_code text,
    country text,
    country_code text,
    has_address bigint NOT NULL,
    has_details bigint NOT NULL,
    search_text text NOT NULL,
    name_key text COLLATE pg_catalog."C",
    sweep bigint NOT NULL
);
ALTER TABLE customers ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME customers_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE deliveries (
    sequence bigint NOT NULL,
    endpoint text NOT NULL,
    attempts bigint NOT NULL,
    due_at double precision NOT NULL
);
CREATE TABLE due_sums (
    index_id bigint NOT NULL,
    span text NOT NULL COLLATE pg_catalog."C",
    period text NOT NULL COLLATE pg_catalog."C",
    currency text NOT NULL COLLATE pg_catalog."C",
    due_on text NOT NULL COLLATE pg_catalog."C",
    rest_due_on text NOT NULL COLLATE pg_catalog."C",
    amount numeric NOT NULL,
    invoices bigint NOT NULL
);
CREATE TABLE entries (
    index_id bigint NOT NULL,
    origin text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    sort_key text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    day text NOT NULL COLLATE pg_catalog."C",
    day_inferred bigint NOT NULL,
    amount numeric NOT NULL,
    currency text NOT NULL,
    customer_key text COLLATE pg_catalog."C",
    invoice_key text COLLATE pg_catalog."C",
    payment_key text COLLATE pg_catalog."C",
    revenue text,
    due_changes text,
    open_items bigint NOT NULL
);
CREATE TABLE event_log (
    id text NOT NULL,
    newest bigint NOT NULL,
    purged bigint NOT NULL
);
CREATE TABLE events (
    sequence bigint NOT NULL,
    occurred_at bigint NOT NULL,
    body text NOT NULL
);
CREATE TABLE index_customers (
    id bigint NOT NULL,
    ref text NOT NULL COLLATE pg_catalog."C",
    unnamed_in bigint,
    name text,
    folded text
);
ALTER TABLE index_customers ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME index_customers_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE index_invoices (
    id bigint NOT NULL,
    ref text NOT NULL COLLATE pg_catalog."C",
    index_id bigint NOT NULL,
    stream_id bigint NOT NULL,
    customer_id bigint,
    customer_key text NOT NULL COLLATE pg_catalog."C",
    by_issued text NOT NULL COLLATE pg_catalog."C",
    by_due text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL,
    kind text NOT NULL,
    currency text NOT NULL,
    owing bigint NOT NULL,
    folded text NOT NULL,
    receivable_in bigint,
    amount_due text NOT NULL,
    sweep bigint NOT NULL,
    body text NOT NULL
);
ALTER TABLE index_invoices ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME index_invoices_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE index_marks (
    index_id bigint NOT NULL,
    key text NOT NULL,
    revision bigint NOT NULL,
    need bigint NOT NULL
);
CREATE TABLE index_streams (
    id bigint NOT NULL,
    ref text NOT NULL COLLATE pg_catalog."C",
    size bigint NOT NULL
);
ALTER TABLE index_streams ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME index_streams_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE index_suffixes (
    ref text NOT NULL COLLATE pg_catalog."C",
    owner_id bigint NOT NULL
);
ALTER TABLE backend_indexes ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME indexes_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE inferred_days (
    backend text NOT NULL,
    origin text NOT NULL COLLATE pg_catalog."C",
    movement text NOT NULL COLLATE pg_catalog."C",
    day text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE invoice_gateway_versions (
    version bigint NOT NULL
);
CREATE TABLE invoice_lines (
    index_id bigint NOT NULL,
    invoice_key text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    key text NOT NULL,
    description text,
    quantity numeric,
    unit_price numeric,
    tax_rate numeric,
    discount_percent numeric,
    credit_key text,
    cost_center text,
    tax_code text,
    subtotal numeric,
    tax numeric,
    total numeric
);
CREATE TABLE invoice_totals (
    index_id bigint NOT NULL,
    status text NOT NULL,
    payment_status text NOT NULL,
    kind text NOT NULL,
    currency text NOT NULL,
    count bigint NOT NULL,
    total numeric NOT NULL,
    amount_due numeric NOT NULL
);
CREATE TABLE invoices (
    id bigint NOT NULL,
    index_id bigint NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    sort_key text NOT NULL COLLATE pg_catalog."C",
    external_id text NOT NULL,
    number text,
    kind text NOT NULL,
    status text NOT NULL,
    payment_status text NOT NULL,
    customer_key text COLLATE pg_catalog."C",
    currency text NOT NULL,
    issued_on text COLLATE pg_catalog."C",
    due_on text COLLATE pg_catalog."C",
    closed_on text COLLATE pg_catalog."C",
    overdue_after text COLLATE pg_catalog."C",
    updated_at text,
    purchase_order text,
    credited_invoice_key text,
    note text,
    note_is_internal bigint NOT NULL,
    never_issued bigint NOT NULL,
    subtotal numeric NOT NULL,
    tax numeric NOT NULL,
    total numeric NOT NULL,
    amount_paid numeric NOT NULL,
    amount_credited numeric NOT NULL,
    amount_due numeric NOT NULL,
    written_off numeric,
    turned_into_credit numeric,
    retained numeric,
    retained_until text COLLATE pg_catalog."C",
    total_details text,
    facts text,
    total_order text NOT NULL COLLATE pg_catalog."C",
    amount_due_order text NOT NULL COLLATE pg_catalog."C",
    number_lower text NOT NULL,
    number_key text COLLATE pg_catalog."C",
    order_key text COLLATE pg_catalog."C",
    search_text text NOT NULL,
    lines_hash text,
    entry_state text NOT NULL,
    sweep bigint NOT NULL
);
ALTER TABLE invoices ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME invoices_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE kept_documents (
    backend text NOT NULL,
    invoice_key text NOT NULL COLLATE pg_catalog."C",
    part text NOT NULL,
    edition text NOT NULL,
    content text NOT NULL
);
CREATE TABLE locks (
    name text NOT NULL,
    owner text NOT NULL,
    expires_at double precision NOT NULL
);
CREATE TABLE movement_sums (
    index_id bigint NOT NULL,
    span text NOT NULL COLLATE pg_catalog."C",
    period text NOT NULL COLLATE pg_catalog."C",
    currency text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL COLLATE pg_catalog."C",
    amount numeric NOT NULL,
    entries bigint NOT NULL,
    inferred bigint NOT NULL
);
CREATE TABLE named_values (
    key text NOT NULL,
    value text NOT NULL
);
CREATE TABLE operations (
    caller text NOT NULL,
    key text NOT NULL,
    version bigint NOT NULL,
    state text NOT NULL,
    backend text NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    subjects text NOT NULL,
    body text NOT NULL,
    unannounced bigint NOT NULL
);
CREATE TABLE payment_shares (
    index_id bigint NOT NULL,
    invoice_key text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    key text NOT NULL,
    source_key text,
    payment_key text NOT NULL COLLATE pg_catalog."C",
    customer_key text COLLATE pg_catalog."C",
    currency text NOT NULL,
    amount numeric NOT NULL,
    excess numeric,
    paid_on text COLLATE pg_catalog."C",
    method text,
    reference text,
    shared bigint NOT NULL,
    reversal bigint NOT NULL,
    reverses text,
    from_account bigint NOT NULL,
    applied_on text COLLATE pg_catalog."C"
);
CREATE TABLE payments (
    id bigint NOT NULL,
    index_id bigint NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    sort_key text NOT NULL COLLATE pg_catalog."C",
    customer_key text COLLATE pg_catalog."C",
    currency text NOT NULL,
    amount numeric NOT NULL,
    unapplied numeric NOT NULL,
    paid_on text COLLATE pg_catalog."C",
    amount_order text NOT NULL COLLATE pg_catalog."C",
    method text,
    reference text,
    shared bigint NOT NULL,
    on_account bigint NOT NULL,
    search_text text NOT NULL
);
ALTER TABLE payments ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME payments_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE UNLOGGED TABLE rates (
    name text NOT NULL,
    free_at double precision NOT NULL
);
CREATE TABLE revenue_sums (
    index_id bigint NOT NULL,
    span text NOT NULL COLLATE pg_catalog."C",
    period text NOT NULL COLLATE pg_catalog."C",
    currency text NOT NULL COLLATE pg_catalog."C",
    tax_rate text NOT NULL COLLATE pg_catalog."C",
    cost_center text NOT NULL COLLATE pg_catalog."C",
    net numeric NOT NULL,
    tax numeric NOT NULL,
    inferred bigint NOT NULL
);
INSERT INTO backend_indexes OVERRIDING SYSTEM VALUE VALUES (1, 'erp', '1 dolibarr $SANDBOX/erp e8f60592c7e3b8b0', 1, 2, 0, '{"asOf":1798875919067,"failures":{},"unreadable":[],"swept":{"number":1,"startedAt":1798875919067,"workedMs":178,"revision":0,"stage":"missing","resume":null,"invoicesRead":6,"share":1,"problems":[],"nameProblems":[],"hasRecords":true,"retries":0,"gone":[],"held":0,"omitted":0,"endedAt":1798875919273},"timeZone":"Europe/Paris"}', 0, 7, 0, 60);
INSERT INTO customer_balances VALUES (1, '1', 'EUR', 693.61, '200369361', 1, 3);
INSERT INTO customer_balances VALUES (1, '2', 'EUR', 2936.51, '2004293651', 1, 2);
INSERT INTO customer_balances VALUES (1, '6', 'USD', 462.85, '200346285', 1, 2);
INSERT INTO customer_balances VALUES (1, '5', 'JPY', 643498, '2006643498', 1, 2);
INSERT INTO customers OVERRIDING SYSTEM VALUE VALUES (1, 1, '1', '011', '1', 'Alder Bakery', 'accounts@alderbakery.example', NULL, 'FR68900000001', '900000001', '25 rue des Tilleuls', 'Lyon', NULL, '69002', 'FR', 'FR', 1, 1, 'alder bakery', 'ALDER BAKERY', 1);
INSERT INTO customers OVERRIDING SYSTEM VALUE VALUES (2, 1, '2', '012', '2', 'O''Brien (UK): 50%_', 'accounts@obrienuk50.example', NULL, 'FR71900000002', '900000002', '44 rue des Tilleuls', 'Bordeaux', NULL, '33000', 'FR', 'FR', 1, 1, 'o''brien (uk): 50%_', '50 OBRIEN UK', 1);
INSERT INTO customers OVERRIDING SYSTEM VALUE VALUES (3, 1, '3', '013', '3', 'Copperfield Freight', 'accounts@copperfieldfreight.example', NULL, 'FR74900000003', '900000003', '7 rue des Tilleuls', 'Lyon', NULL, '69002', 'FR', 'FR', 1, 1, 'copperfield freight', 'COPPERFIELD FREIGHT', 1);
INSERT INTO customers OVERRIDING SYSTEM VALUE VALUES (4, 1, '4', '014', '4', 'Dunmore Joinery', 'accounts@dunmorejoinery.example', NULL, 'FR77900000004', '900000004', '72 rue des Tilleuls', 'Bordeaux', NULL, '33000', 'FR', 'FR', 1, 1, 'dunmore joinery', 'DUNMORE JOINERY', 1);
INSERT INTO customers OVERRIDING SYSTEM VALUE VALUES (5, 1, '5', '015', '5', 'Eastgate Labs', 'accounts@eastgatelabs.example', NULL, 'FR80900000005', '900000005', '77 rue des Tilleuls', 'Lille', NULL, '59000', 'FR', 'FR', 1, 1, 'eastgate labs', 'EASTGATE LABS', 1);
INSERT INTO customers OVERRIDING SYSTEM VALUE VALUES (6, 1, '6', '016', '6', 'Fernhill Print Works', 'accounts@fernhillprintworks.example', NULL, 'FR83900000006', '900000006', '73 rue des Tilleuls', 'Bordeaux', NULL, '33000', 'FR', 'FR', 1, 1, 'fernhill print works', 'FERNHILL PRINT WORKS', 1);
INSERT INTO deliveries VALUES (16, '$ENDPOINT', 1, 0);
INSERT INTO deliveries VALUES (17, '$ENDPOINT', 1, 0);
INSERT INTO due_sums VALUES (1, 'year', '2026', 'EUR', '2026-10-31', '', 693.61, 1);
INSERT INTO due_sums VALUES (1, 'month', '2026-09', 'EUR', '2026-10-31', '', 693.61, 1);
INSERT INTO due_sums VALUES (1, 'day', '2026-09-01', 'EUR', '2026-10-31', '', 693.61, 1);
INSERT INTO due_sums VALUES (1, 'year', '2026', 'EUR', '2026-07-13', '', 2936.51, 1);
INSERT INTO due_sums VALUES (1, 'month', '2026-05', 'EUR', '2026-07-13', '', 2936.51, 1);
INSERT INTO due_sums VALUES (1, 'day', '2026-05-14', 'EUR', '2026-07-13', '', 2936.51, 1);
INSERT INTO due_sums VALUES (1, 'year', '2026', 'USD', '2026-04-19', '', 462.85, 1);
INSERT INTO due_sums VALUES (1, 'month', '2026-03', 'USD', '2026-04-19', '', 462.85, 1);
INSERT INTO due_sums VALUES (1, 'day', '2026-03-20', 'USD', '2026-04-19', '', 771.41, 1);
INSERT INTO due_sums VALUES (1, 'day', '2026-03-22', 'USD', '2026-04-19', '', -308.56, 0);
INSERT INTO due_sums VALUES (1, 'year', '2026', 'JPY', '2026-10-01', '', 643500, 1);
INSERT INTO due_sums VALUES (1, 'month', '2026-09', 'JPY', '2026-10-01', '', 643500, 1);
INSERT INTO due_sums VALUES (1, 'day', '2026-09-01', 'JPY', '2026-10-01', '', 643500, 1);
INSERT INTO due_sums VALUES (1, 'year', '2027', 'JPY', '2026-10-01', '', -2, 0);
INSERT INTO due_sums VALUES (1, 'month', '2027-01', 'JPY', '2026-10-01', '', -2, 0);
INSERT INTO due_sums VALUES (1, 'day', '2027-01-02', 'JPY', '2026-10-01', '', -2, 0);
INSERT INTO entries VALUES (1, 'invoice 1', 'issue', '0 invoice 011 issue', 'INVOICE', '2026-09-01', 0, 693.61, 'EUR', '1', '1', NULL, '[{"rate":"20","net":"578","tax":"115.61"}]', '[["2026-10-31","","693.61",1]]', 1);
INSERT INTO entries VALUES (1, 'invoice 2', 'issue', '0 invoice 012 issue', 'INVOICE', '2026-05-14', 0, 4894.18, 'EUR', '2', '2', NULL, '[{"rate":"5.5","net":"4250.16","tax":"233.75"},{"rate":"20","net":"341.89","tax":"68.38"}]', NULL, 0);
INSERT INTO entries VALUES (1, 'invoice 2', 'payment PAY2605-0001', '2 invoice 012 payment PAY042605-040001', 'PAYMENT', '2026-05-14', 0, -1957.67, 'EUR', '2', '2', '2:EUR:PAY2605-0001', NULL, '[["2026-07-13","","2936.51",1]]', 1);
INSERT INTO entries VALUES (1, 'invoice 3', 'issue', '0 invoice 013 issue', 'INVOICE', '2026-10-07', 0, 3279.55, 'EUR', '1', '3', NULL, '[{"rate":"10","net":"1139.3","tax":"113.93"},{"rate":"20","net":"1688.6","tax":"337.72"}]', NULL, 0);
INSERT INTO entries VALUES (1, 'invoice 3', 'payment PAY2610-0002', '2 invoice 013 payment PAY042610-040002', 'PAYMENT', '2026-10-07', 0, -3279.55, 'EUR', '1', '3', '1:EUR:PAY2610-0002', NULL, NULL, 0);
INSERT INTO entries VALUES (1, 'invoice 5', 'issue', '0 invoice 015 issue', 'INVOICE', '2026-03-20', 0, 771.41, 'USD', '6', '5', NULL, '[{"rate":"10","net":"678.95","tax":"67.9"},{"rate":"20","net":"20.47","tax":"4.09"}]', '[["2026-04-19","","771.41",1]]', 1);
INSERT INTO entries VALUES (1, 'invoice 5', 'payment PAY2603-0003', '2 invoice 015 payment PAY042603-040003', 'PAYMENT', '2026-03-22', 0, -308.56, 'USD', '6', '5', '6:USD:PAY2603-0003', NULL, '[["2026-04-19","","-308.56",0]]', 0);
INSERT INTO entries VALUES (1, 'invoice 6', 'issue', '0 invoice 016 issue', 'INVOICE', '2026-09-01', 0, 643500, 'JPY', '5', '6', NULL, '[{"rate":"10","net":"585000","tax":"58500"}]', '[["2026-10-01","","643500",1]]', 1);
INSERT INTO entries VALUES (1, 'invoice 6', 'payment PAY2701-0004', '2 invoice 016 payment PAY042701-040004', 'PAYMENT', '2027-01-02', 0, -2, 'JPY', '5', '6', '5:JPY:PAY2701-0004', NULL, '[["2026-10-01","","-2",0]]', 0);
INSERT INTO event_log VALUES ('b8bd3f9e08dc', 18, 0);
INSERT INTO events VALUES (1, 1798875919173, '{"backend":"erp","type":"CUSTOMER","key":"1","customerKey":"1","deleted":false,"loaded":true}');
INSERT INTO events VALUES (2, 1798875919173, '{"backend":"erp","type":"CUSTOMER","key":"2","customerKey":"2","deleted":false,"loaded":true}');
INSERT INTO events VALUES (3, 1798875919173, '{"backend":"erp","type":"CUSTOMER","key":"3","customerKey":"3","deleted":false,"loaded":true}');
INSERT INTO events VALUES (4, 1798875919173, '{"backend":"erp","type":"CUSTOMER","key":"4","customerKey":"4","deleted":false,"loaded":true}');
INSERT INTO events VALUES (5, 1798875919173, '{"backend":"erp","type":"CUSTOMER","key":"5","customerKey":"5","deleted":false,"loaded":true}');
INSERT INTO events VALUES (6, 1798875919173, '{"backend":"erp","type":"CUSTOMER","key":"6","customerKey":"6","deleted":false,"loaded":true}');
INSERT INTO events VALUES (7, 1798875919267, '{"backend":"erp","key":"1","customerKey":"1","deleted":false,"loaded":true}');
INSERT INTO events VALUES (8, 1798875919267, '{"backend":"erp","key":"2","customerKey":"2","deleted":false,"loaded":true}');
INSERT INTO events VALUES (9, 1798875919267, '{"backend":"erp","key":"3","customerKey":"1","deleted":false,"loaded":true}');
INSERT INTO events VALUES (10, 1798875919267, '{"backend":"erp","key":"4","customerKey":"6","deleted":false,"draft":true,"loaded":true}');
INSERT INTO events VALUES (11, 1798875919267, '{"backend":"erp","key":"5","customerKey":"6","deleted":false,"loaded":true}');
INSERT INTO events VALUES (12, 1798875919267, '{"backend":"erp","key":"6","customerKey":"5","deleted":false,"loaded":true}');
INSERT INTO events VALUES (13, 1798875919267, '{"backend":"erp","type":"PAYMENT","key":"1:EUR:PAY2610-0002","customerKey":"1","deleted":false,"loaded":true}');
INSERT INTO events VALUES (14, 1798875919267, '{"backend":"erp","type":"PAYMENT","key":"2:EUR:PAY2605-0001","customerKey":"2","deleted":false,"loaded":true}');
INSERT INTO events VALUES (15, 1798875919267, '{"backend":"erp","type":"PAYMENT","key":"6:USD:PAY2603-0003","customerKey":"6","deleted":false,"loaded":true}');
INSERT INTO events VALUES (16, 1798875919505, '{"backend":"erp","key":"7","customerKey":"1","deleted":false,"draft":true}');
INSERT INTO events VALUES (17, 1798875919625, '{"backend":"erp","key":"6","customerKey":"5","deleted":false}');
INSERT INTO events VALUES (18, 1798875919625, '{"backend":"erp","type":"PAYMENT","key":"5:JPY:PAY2701-0004","customerKey":"5","deleted":false}');
INSERT INTO index_marks VALUES (1, '7', 1, 0);
INSERT INTO index_marks VALUES (1, '6', 2, 0);
INSERT INTO invoice_gateway_versions VALUES (1);
INSERT INTO invoice_gateway_versions VALUES (2);
INSERT INTO invoice_gateway_versions VALUES (3);
INSERT INTO invoice_gateway_versions VALUES (4);
INSERT INTO invoice_lines VALUES (1, '1', 0, '1', 'Consulting', 1, 299.33, 20, 0, NULL, NULL, NULL, 299.33, 59.87, 359.20);
INSERT INTO invoice_lines VALUES (1, '1', 1, '2', 'On-site training', 1, 179.33, 20, 0, NULL, NULL, NULL, 179.33, 35.87, 215.20);
INSERT INTO invoice_lines VALUES (1, '1', 2, '3', 'Managed hosting', 1, 99.34, 20, 0, NULL, NULL, NULL, 99.34, 19.87, 119.21);
INSERT INTO invoice_lines VALUES (1, '2', 0, '4', 'Label printer', 4, 316.13, 5.5, 10, NULL, NULL, NULL, 1138.07, 62.59, 1200.66);
INSERT INTO invoice_lines VALUES (1, '2', 1, '5', 'Managed hosting', 5, 143.17, 5.5, 0, NULL, NULL, NULL, 715.85, 39.37, 755.22);
INSERT INTO invoice_lines VALUES (1, '2', 2, '6', 'Managed hosting', 1, 341.89, 20, 0, NULL, NULL, NULL, 341.89, 68.38, 410.27);
INSERT INTO invoice_lines VALUES (1, '2', 3, '7', 'Support hours', 4, 599.06, 5.5, 0, NULL, NULL, NULL, 2396.24, 131.79, 2528.03);
INSERT INTO invoice_lines VALUES (1, '3', 0, '8', 'Label printer', 5, 227.86, 10, 0, NULL, NULL, NULL, 1139.30, 113.93, 1253.23);
INSERT INTO invoice_lines VALUES (1, '3', 1, '9', 'Consulting', 2, 844.30, 20, 0, NULL, NULL, NULL, 1688.60, 337.72, 2026.32);
INSERT INTO invoice_lines VALUES (1, '4', 0, '10', 'Network survey', 5, 306.04, 5.5, 0, NULL, NULL, NULL, 1530.20, 84.16, 1614.36);
INSERT INTO invoice_lines VALUES (1, '4', 1, '11', 'Support hours', 5, 860.43, 5.5, 0, NULL, NULL, NULL, 4302.15, 236.62, 4538.77);
INSERT INTO invoice_lines VALUES (1, '5', 0, '12', '￿{"html":"Design &amp; <b>layout</b>"}', 1, 678.95, 10, 0, NULL, NULL, NULL, 678.95, 67.90, 746.85);
INSERT INTO invoice_lines VALUES (1, '5', 1, '13', '￿{"html":"Design &amp; <b>layout</b>"}', 1, 20.47, 20, 0, NULL, NULL, NULL, 20.47, 4.09, 24.56);
INSERT INTO invoice_lines VALUES (1, '6', 0, '14', 'Consulting', 4, 62200, 10, 0, NULL, NULL, NULL, 248800, 24880, 273680);
INSERT INTO invoice_lines VALUES (1, '6', 1, '15', 'Support hours', 5, 17000, 10, 0, NULL, NULL, NULL, 85000, 8500, 93500);
INSERT INTO invoice_lines VALUES (1, '6', 2, '16', 'Label printer', 1, 12400, 10, 0, NULL, NULL, NULL, 12400, 1240, 13640);
INSERT INTO invoice_lines VALUES (1, '6', 3, '17', 'Support hours', 4, 59700, 10, 0, NULL, NULL, NULL, 238800, 23880, 262680);
INSERT INTO invoice_lines VALUES (1, '7', 0, '18', 'Survey', 1, 35.25, 0, 0, NULL, NULL, NULL, 35.25, 0.00, 35.25);
INSERT INTO invoice_totals VALUES (1, 'OPEN', 'UNPAID', 'STANDARD', 'EUR', 1, 693.61, 693.61);
INSERT INTO invoice_totals VALUES (1, 'OPEN', 'PARTIALLY_PAID', 'STANDARD', 'EUR', 1, 4894.18, 2936.51);
INSERT INTO invoice_totals VALUES (1, 'PAID', 'PAID', 'STANDARD', 'EUR', 1, 3279.55, 0);
INSERT INTO invoice_totals VALUES (1, 'OPEN', 'PARTIALLY_PAID', 'STANDARD', 'USD', 1, 771.41, 462.85);
INSERT INTO invoice_totals VALUES (1, 'DRAFT', 'UNPAID', 'STANDARD', 'EUR', 2, 6188.38, 6188.38);
INSERT INTO invoice_totals VALUES (1, 'OPEN', 'PARTIALLY_PAID', 'STANDARD', 'JPY', 1, 643500, 643498);
INSERT INTO invoice_totals VALUES (1, 'OPEN', 'UNPAID', 'STANDARD', 'JPY', 0, 0, 0);
INSERT INTO invoices OVERRIDING SYSTEM VALUE VALUES (1, 1, '1', '011', '1', 'FA2609-0001', 'STANDARD', 'OPEN', 'UNPAID', '1', 'EUR', '2026-09-01', '2026-10-31', NULL, '2026-10-31', '2026-09-01T08:00:00.000Z', NULL, NULL, '￿{"html":"Thank you for your <b>order</b>."}', 0, 0, 578.00, 115.61, 693.61, 0.00, 0.00, 693.61, NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"693.61","hasPayments":false,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0","isPaid":false,"paidInFull":null,"closeCode":null}', '200369361', '200369361', 'fa2609-0001', '26090001', NULL, 'fa26090001', 'x9Dc76sujlhXwWf4', 'current', 1);
INSERT INTO invoices OVERRIDING SYSTEM VALUE VALUES (2, 1, '2', '012', '2', 'FA2605-0002', 'STANDARD', 'OPEN', 'PARTIALLY_PAID', '2', 'EUR', '2026-05-14', '2026-07-13', NULL, '2026-07-13', '2026-05-14T08:00:00.000Z', NULL, NULL, NULL, 0, 0, 4592.05, 302.13, 4894.18, 1957.67, 0.00, 2936.51, NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"2936.51","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"1957.67","isPaid":false,"paidInFull":null,"closeCode":null}', '2004489418', '2004293651', 'fa2605-0002', '26050002', NULL, 'fa26050002', 'J0zhAWojLmW3Vu6l', 'current', 1);
INSERT INTO invoices OVERRIDING SYSTEM VALUE VALUES (3, 1, '3', '013', '3', 'FA2610-0003', 'STANDARD', 'PAID', 'PAID', '1', 'EUR', '2026-10-07', '2026-11-06', NULL, NULL, '2026-10-07T08:00:00.000Z', NULL, NULL, NULL, 0, 0, 2827.90, 451.65, 3279.55, 3279.55, 0.00, 0.00, NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"0","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"3279.55","isPaid":true,"paidInFull":null,"closeCode":null}', '2004327955', '1', 'fa2610-0003', '26100003', NULL, 'fa26100003', '58jmIfO9qnSksP6O', 'current', 1);
INSERT INTO invoices OVERRIDING SYSTEM VALUE VALUES (4, 1, '4', '014', '4', '(PROV4)', 'STANDARD', 'DRAFT', 'UNPAID', '6', 'EUR', '2026-09-01', '2026-09-15', NULL, NULL, '2026-09-01T08:00:00.000Z', NULL, NULL, NULL, 0, 0, 5832.35, 320.78, 6153.13, 0.00, 0.00, 6153.13, NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"6153.13","hasPayments":false,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0","isPaid":false,"paidInFull":null,"closeCode":null}', '2004615313', '2004615313', '(prov4)', '4', NULL, '(prov4)', 'Wsj_A052UdBIoSPx', 'current', 1);
INSERT INTO invoices OVERRIDING SYSTEM VALUE VALUES (5, 1, '5', '015', '5', 'FA2603-0004', 'STANDARD', 'OPEN', 'PARTIALLY_PAID', '6', 'USD', '2026-03-20', '2026-04-19', NULL, '2026-04-19', '2026-03-20T09:00:00.000Z', NULL, NULL, NULL, 0, 0, 699.42, 71.99, 771.41, 308.56, 0.00, 462.85, NULL, NULL, NULL, NULL, '{"taxInHomeCurrency":{"amount":"57.59","currency":"EUR"}}', '{"rate":"1.25","remainder":"370.28","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"246.85","isPaid":false,"paidInFull":null,"closeCode":null}', '200377141', '200346285', 'fa2603-0004', '26030004', NULL, 'fa26030004', 'cMsN6DiiK8XOooiB', 'current', 1);
INSERT INTO invoices OVERRIDING SYSTEM VALUE VALUES (7, 1, '7', '017', '7', '(PROV7)', 'STANDARD', 'DRAFT', 'UNPAID', '1', 'EUR', '2027-01-02', '2027-01-02', NULL, NULL, '2027-01-02T07:45:19.000Z', NULL, NULL, NULL, 0, 0, 35.25, 0.00, 35.25, 0.00, 0.00, 35.25, NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"35.25","hasPayments":false,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0","isPaid":false,"paidInFull":null,"closeCode":null}', '20023525', '20023525', '(prov7)', '7', NULL, '(prov7)', 'uJJHWNZqZ3d4ybQ2', 'current', 1);
INSERT INTO invoices OVERRIDING SYSTEM VALUE VALUES (6, 1, '6', '016', '6', 'FA2609-0005', 'STANDARD', 'OPEN', 'PARTIALLY_PAID', '5', 'JPY', '2026-09-01', '2026-10-01', NULL, '2026-10-01', '2026-09-01T08:00:00.000Z', NULL, NULL, NULL, 0, 0, 585000, 58500, 643500, 2, 0, 643498, NULL, NULL, NULL, NULL, '{"taxInHomeCurrency":{"amount":"358.09","currency":"EUR"}}', '{"rate":"163.37","remainder":"3938.9","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0.01","isPaid":false,"paidInFull":null,"closeCode":null}', '2006643500', '2006643498', 'fa2609-0005', '26090005', NULL, 'fa26090005', 'B4CYBC45iYGeoU8c', 'current', 1);
INSERT INTO movement_sums VALUES (1, 'year', '2026', 'EUR', 'INVOICE', 8867.34, 3, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-09', 'EUR', 'INVOICE', 693.61, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-09-01', 'EUR', 'INVOICE', 693.61, 1, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-05', 'EUR', 'INVOICE', 4894.18, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-05-14', 'EUR', 'INVOICE', 4894.18, 1, 0);
INSERT INTO movement_sums VALUES (1, 'year', '2026', 'EUR', 'PAYMENT', -5237.22, 2, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-05', 'EUR', 'PAYMENT', -1957.67, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-05-14', 'EUR', 'PAYMENT', -1957.67, 1, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-10', 'EUR', 'INVOICE', 3279.55, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-10-07', 'EUR', 'INVOICE', 3279.55, 1, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-10', 'EUR', 'PAYMENT', -3279.55, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-10-07', 'EUR', 'PAYMENT', -3279.55, 1, 0);
INSERT INTO movement_sums VALUES (1, 'year', '2026', 'USD', 'INVOICE', 771.41, 1, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-03', 'USD', 'INVOICE', 771.41, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-03-20', 'USD', 'INVOICE', 771.41, 1, 0);
INSERT INTO movement_sums VALUES (1, 'year', '2026', 'USD', 'PAYMENT', -308.56, 1, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-03', 'USD', 'PAYMENT', -308.56, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-03-22', 'USD', 'PAYMENT', -308.56, 1, 0);
INSERT INTO movement_sums VALUES (1, 'year', '2026', 'JPY', 'INVOICE', 643500, 1, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2026-09', 'JPY', 'INVOICE', 643500, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2026-09-01', 'JPY', 'INVOICE', 643500, 1, 0);
INSERT INTO movement_sums VALUES (1, 'year', '2027', 'JPY', 'PAYMENT', -2, 1, 0);
INSERT INTO movement_sums VALUES (1, 'month', '2027-01', 'JPY', 'PAYMENT', -2, 1, 0);
INSERT INTO movement_sums VALUES (1, 'day', '2027-01-02', 'JPY', 'PAYMENT', -2, 1, 0);
INSERT INTO named_values VALUES ('marker-secret', '"{\"value\":\"0g_6MrpYNlqyQPxAtE7co1OX9TcUW2ffQIh4kLSffqE\",\"since\":1798875919054}"');
INSERT INTO named_values VALUES ('dated-memory:erp:payment 772931e4-80e5-41df-b9fe-eb245779b19d', '"17988759195924"');
INSERT INTO named_values VALUES ('token:jobs:136dec23a8c7f683', '"eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..jxYkokGimf__bPtE.E_lnltq1CStiytHhSaM0CWz2tgf3n0NZrrY9P_BbMY9YmoHOujw7O2PR2qHEkCqk7TPRwqy2V87_xoz5F1ggvifH0AF6STJar_q_T70YWgyvz1NsMr2f_tyzooVb-9E.Qkz4DGYqRSaei9X41wqOHQ"');
INSERT INTO operations VALUES ('local', 'made', 4, 'SUCCEEDED', 'erp', 1798875919461, 1798875919482, '
', '{"caller":"local","key":"made","inputHash":"oppgix7XPgPvABFCp_9WgFuWCApaMOZygtDnImUDGv0","mutation":"invoiceCreate","backend":"erp","subjects":[],"progress":{"customerKey":"1","plan":{"head":{"socid":"1","type":0,"date":1798887600},"lines":[{"subprice":"35.25","tva_tx":"0","localtax1_tx":0,"localtax2_tx":0,"remise_percent":0,"situation_percent":100,"fk_product":0,"product_type":1,"desc":"Survey","qty":"1","multicurrency_subprice":0,"rang":2}],"expected":{"values":{"currency":"EUR","subtotal":{"near":"35.25","roundings":1},"total":{"near":"35.25","roundings":1},"lines.new1.quantity":"1","lines.new1.unitPrice":"35.25","lines.new1.taxRate":"0","lines.new1.discountPercent":"0","lines.new1.localTax1Rate":"0","lines.new1.localTax2Rate":"0","lines.new1.progressPercent":"100","lines.new1.productType":"1","lines.new1.description":"Survey","lines.new1.productId":null},"mayChange":["lines.*"]}},"checks":[{"subject":"invoice","invoiceKey":null,"paymentKey":null,"lineKeys":[],"asked":{"exists":"yes","customer":"1","kind":"STANDARD","lineCount":"1","subtotal":{"near":"35.25","roundings":1},"currency":"EUR","total":{"near":"35.25","roundings":1},"lines.new1.quantity":"1","lines.new1.unitPrice":"35.25","lines.new1.taxRate":"0","lines.new1.discountPercent":"0","lines.new1.localTax1Rate":"0","lines.new1.localTax2Rate":"0","lines.new1.progressPercent":"100","lines.new1.productType":"1","lines.new1.description":"Survey","lines.new1.productId":null},"unchanged":{}}],"movesMoney":false,"invoiceKeys":[],"done":{"sent:create":{"value":"7"}},"pending":null,"leftBehind":null,"result":{"invoiceKey":"7"},"error":null,"marker":"2818e1ed-488d-4edc-aacd-83c5190d763c","attempt":0,"secretId":"4945623e7ef1","verified":true},"state":"SUCCEEDED","version":4,"createdAt":1798875919461,"updatedAt":1798875919482}', 0);
INSERT INTO operations VALUES ('local', 'paid', 5, 'SUCCEEDED', 'erp', 1798875919559, 1798875919599, '
invoice:erp:6
', '{"caller":"local","key":"paid","inputHash":"CmMhLQUU3ejgfQ_HjilwX6mcgUcVr2uDXDLqyi2FzsU","mutation":"paymentRecord","backend":"erp","subjects":["invoice:erp:6"],"progress":{"customerKey":"5","plan":{"body":{"arrayofamounts":{"6":{"amount":"","multicurrency_amount":"2"}},"datepaye":1798887600,"paymentid":"2","accountid":1,"closepaidinvoices":"no","num_payment":"","comment":"","chqemetteur":"","chqbank":"","accepthigherpayment":false},"invoiceKey":"6","foreignShares":[["6","2"]],"toClose":[]},"checks":[{"subject":"payment","invoiceKey":"6","paymentKey":null,"lineKeys":[],"asked":{"payment.amount":"2","payment.paidOn":"2027-01-02"},"unchanged":{}}],"movesMoney":true,"invoiceKeys":["6"],"done":{"sent:pay":{"value":"4"},"read:number":{"value":"PAY2701-0004"}},"pending":null,"leftBehind":null,"result":{"paymentKey":"PAY2701-0004"},"error":null,"marker":"772931e4-80e5-41df-b9fe-eb245779b19d","attempt":0,"secretId":"4945623e7ef1","verified":true},"state":"SUCCEEDED","version":5,"createdAt":1798875919559,"updatedAt":1798875919599}', 0);
INSERT INTO operations VALUES ('local', 'lost', 3, 'UNCERTAIN', 'erp', 1798875919685, 1798875919905, '
invoice:erp:6
', '{"caller":"local","key":"lost","inputHash":"CmMhLQUU3ejgfQ_HjilwX6mcgUcVr2uDXDLqyi2FzsU","mutation":"paymentRecord","backend":"erp","subjects":["invoice:erp:6"],"progress":{"customerKey":"5","plan":{"body":{"arrayofamounts":{"6":{"amount":"","multicurrency_amount":"2"}},"datepaye":1798887600,"paymentid":"2","accountid":1,"closepaidinvoices":"no","num_payment":"","comment":"","chqemetteur":"","chqbank":"","accepthigherpayment":false},"invoiceKey":"6","foreignShares":[["6","2"]],"toClose":[]},"checks":[{"subject":"payment","invoiceKey":"6","paymentKey":null,"lineKeys":[],"asked":{"payment.amount":"2","payment.paidOn":"2027-01-02"},"unchanged":{}}],"movesMoney":true,"invoiceKeys":["6"],"done":{},"pending":"pay","leftBehind":null,"result":null,"error":{"code":"OUTCOME_UNCERTAIN","message":"Backend \"erp\": The connection was lost before its reply was complete. It is not there now, but may still land. The gateway keeps looking, and will not send it again."},"marker":"aa555ac4-f0c7-4c8f-b141-4def65a882b2","attempt":0,"secretId":"4945623e7ef1","lastLookup":"ABSENT","lostReply":"Backend \"erp\": The connection was lost before its reply was complete.","absentSince":1798875919905},"state":"UNCERTAIN","version":3,"createdAt":1798875919685,"updatedAt":1798875919905}', 0);
INSERT INTO payment_shares VALUES (1, '2', 0, 'PAY2605-0001', 'PAY2605-0001', '2:EUR:PAY2605-0001', '2', 'EUR', 1957.67, NULL, '2026-05-14', 'VIR', 'TR-88583', 0, 0, NULL, 0, NULL);
INSERT INTO payment_shares VALUES (1, '3', 0, 'PAY2610-0002', 'PAY2610-0002', '1:EUR:PAY2610-0002', '1', 'EUR', 3279.55, NULL, '2026-10-07', 'CB', 'TR-31335', 0, 0, NULL, 0, NULL);
INSERT INTO payment_shares VALUES (1, '5', 0, 'PAY2603-0003', 'PAY2603-0003', '6:USD:PAY2603-0003', '6', 'USD', 308.56, NULL, '2026-03-22', 'CB', 'TR-12224', 0, 0, NULL, 0, NULL);
INSERT INTO payment_shares VALUES (1, '6', 0, 'PAY2701-0004', 'PAY2701-0004', '5:JPY:PAY2701-0004', '5', 'JPY', 2, NULL, '2027-01-02', 'VIR', NULL, 0, 0, NULL, 0, NULL);
INSERT INTO payments OVERRIDING SYSTEM VALUE VALUES (1, 1, '1:EUR:PAY2610-0002', '011:EUR:PAY042610-040002', '1', 'EUR', 3279.55, 0.00, '2026-10-07', '2004327955', 'CB', 'TR-31335', 0, 0, 'tr31335');
INSERT INTO payments OVERRIDING SYSTEM VALUE VALUES (2, 1, '2:EUR:PAY2605-0001', '012:EUR:PAY042605-040001', '2', 'EUR', 1957.67, 0.00, '2026-05-14', '2004195767', 'VIR', 'TR-88583', 0, 0, 'tr88583');
INSERT INTO payments OVERRIDING SYSTEM VALUE VALUES (3, 1, '6:USD:PAY2603-0003', '016:USD:PAY042603-040003', '6', 'USD', 308.56, 0.00, '2026-03-22', '200330856', 'CB', 'TR-12224', 0, 0, 'tr12224');
INSERT INTO payments OVERRIDING SYSTEM VALUE VALUES (4, 1, '5:JPY:PAY2701-0004', '015:JPY:PAY042701-040004', '5', 'JPY', 2, 0, '2027-01-02', '20012', 'VIR', NULL, 0, 0, '');
INSERT INTO revenue_sums VALUES (1, 'month', '2026-09', 'EUR', '20', '', 578, 115.61, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-09-01', 'EUR', '20', '', 578, 115.61, 0);
INSERT INTO revenue_sums VALUES (1, 'month', '2026-05', 'EUR', '5.5', '', 4250.16, 233.75, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-05-14', 'EUR', '5.5', '', 4250.16, 233.75, 0);
INSERT INTO revenue_sums VALUES (1, 'month', '2026-05', 'EUR', '20', '', 341.89, 68.38, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-05-14', 'EUR', '20', '', 341.89, 68.38, 0);
INSERT INTO revenue_sums VALUES (1, 'month', '2026-10', 'EUR', '10', '', 1139.3, 113.93, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-10-07', 'EUR', '10', '', 1139.3, 113.93, 0);
INSERT INTO revenue_sums VALUES (1, 'month', '2026-10', 'EUR', '20', '', 1688.6, 337.72, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-10-07', 'EUR', '20', '', 1688.6, 337.72, 0);
INSERT INTO revenue_sums VALUES (1, 'month', '2026-03', 'USD', '10', '', 678.95, 67.9, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-03-20', 'USD', '10', '', 678.95, 67.9, 0);
INSERT INTO revenue_sums VALUES (1, 'month', '2026-03', 'USD', '20', '', 20.47, 4.09, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-03-20', 'USD', '20', '', 20.47, 4.09, 0);
INSERT INTO revenue_sums VALUES (1, 'month', '2026-09', 'JPY', '10', '', 585000, 58500, 0);
INSERT INTO revenue_sums VALUES (1, 'day', '2026-09-01', 'JPY', '10', '', 585000, 58500, 0);
SELECT pg_catalog.setval('customers_id_seq', 6, true);
SELECT pg_catalog.setval('index_customers_id_seq', 1, false);
SELECT pg_catalog.setval('index_invoices_id_seq', 1, false);
SELECT pg_catalog.setval('index_streams_id_seq', 1, false);
SELECT pg_catalog.setval('indexes_id_seq', 1, true);
SELECT pg_catalog.setval('invoices_id_seq', 8, true);
SELECT pg_catalog.setval('payments_id_seq', 4, true);
ALTER TABLE ONLY bank_claims
    ADD CONSTRAINT bank_claims_pkey PRIMARY KEY (line_id, invoice);
ALTER TABLE ONLY bank_lines
    ADD CONSTRAINT bank_lines_pkey PRIMARY KEY (id);
ALTER TABLE ONLY bank_payments
    ADD CONSTRAINT bank_payments_pkey PRIMARY KEY (line_id, "position");
ALTER TABLE ONLY bank_statement_lines
    ADD CONSTRAINT bank_statement_lines_pkey PRIMARY KEY (statement_id, "position");
ALTER TABLE ONLY bank_statements
    ADD CONSTRAINT bank_statements_pkey PRIMARY KEY (id);
ALTER TABLE ONLY batch_items
    ADD CONSTRAINT batch_items_pkey PRIMARY KEY (batch_id, "position");
ALTER TABLE ONLY batches
    ADD CONSTRAINT batches_pkey PRIMARY KEY (id);
ALTER TABLE ONLY customer_balances
    ADD CONSTRAINT customer_balances_pkey PRIMARY KEY (index_id, customer_key, currency);
ALTER TABLE ONLY customer_group_members
    ADD CONSTRAINT customer_group_members_pkey PRIMARY KEY (backend, customer_key);
ALTER TABLE ONLY customer_groups
    ADD CONSTRAINT customer_groups_pkey PRIMARY KEY (id);
ALTER TABLE ONLY customers
    ADD CONSTRAINT customers_index_id_key_key UNIQUE (index_id, key);
ALTER TABLE ONLY customers
    ADD CONSTRAINT customers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (sequence, endpoint);
ALTER TABLE ONLY due_sums
    ADD CONSTRAINT due_sums_pkey PRIMARY KEY (index_id, span, period, currency, due_on, rest_due_on);
ALTER TABLE ONLY entries
    ADD CONSTRAINT entries_pkey PRIMARY KEY (index_id, origin, key);
ALTER TABLE ONLY events
    ADD CONSTRAINT events_pkey PRIMARY KEY (sequence);
ALTER TABLE ONLY index_customers
    ADD CONSTRAINT index_customers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY index_customers
    ADD CONSTRAINT index_customers_ref_key UNIQUE (ref);
ALTER TABLE ONLY index_invoices
    ADD CONSTRAINT index_invoices_pkey PRIMARY KEY (id);
ALTER TABLE ONLY index_invoices
    ADD CONSTRAINT index_invoices_ref_key UNIQUE (ref);
ALTER TABLE ONLY index_marks
    ADD CONSTRAINT index_marks_pkey PRIMARY KEY (index_id, key);
ALTER TABLE ONLY index_streams
    ADD CONSTRAINT index_streams_pkey PRIMARY KEY (id);
ALTER TABLE ONLY index_streams
    ADD CONSTRAINT index_streams_ref_key UNIQUE (ref);
ALTER TABLE ONLY index_suffixes
    ADD CONSTRAINT index_suffixes_pkey PRIMARY KEY (ref, owner_id);
ALTER TABLE ONLY backend_indexes
    ADD CONSTRAINT indexes_backend_key UNIQUE (backend);
ALTER TABLE ONLY backend_indexes
    ADD CONSTRAINT indexes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY inferred_days
    ADD CONSTRAINT inferred_days_pkey PRIMARY KEY (backend, origin, movement);
ALTER TABLE ONLY invoice_gateway_versions
    ADD CONSTRAINT invoice_gateway_versions_pkey PRIMARY KEY (version);
ALTER TABLE ONLY invoice_lines
    ADD CONSTRAINT invoice_lines_pkey PRIMARY KEY (index_id, invoice_key, "position");
ALTER TABLE ONLY invoice_totals
    ADD CONSTRAINT invoice_totals_pkey PRIMARY KEY (index_id, status, payment_status, kind, currency);
ALTER TABLE ONLY invoices
    ADD CONSTRAINT invoices_index_id_key_key UNIQUE (index_id, key);
ALTER TABLE ONLY invoices
    ADD CONSTRAINT invoices_pkey PRIMARY KEY (id);
ALTER TABLE ONLY kept_documents
    ADD CONSTRAINT kept_documents_pkey PRIMARY KEY (backend, invoice_key, part);
ALTER TABLE ONLY locks
    ADD CONSTRAINT locks_pkey PRIMARY KEY (name);
ALTER TABLE ONLY movement_sums
    ADD CONSTRAINT movement_sums_pkey PRIMARY KEY (index_id, span, period, currency, kind);
ALTER TABLE ONLY named_values
    ADD CONSTRAINT named_values_pkey PRIMARY KEY (key);
ALTER TABLE ONLY operations
    ADD CONSTRAINT operations_pkey PRIMARY KEY (caller, key);
ALTER TABLE ONLY payment_shares
    ADD CONSTRAINT payment_shares_pkey PRIMARY KEY (index_id, invoice_key, "position");
ALTER TABLE ONLY payments
    ADD CONSTRAINT payments_index_id_key_key UNIQUE (index_id, key);
ALTER TABLE ONLY payments
    ADD CONSTRAINT payments_pkey PRIMARY KEY (id);
ALTER TABLE ONLY rates
    ADD CONSTRAINT rates_pkey PRIMARY KEY (name);
ALTER TABLE ONLY revenue_sums
    ADD CONSTRAINT revenue_sums_pkey PRIMARY KEY (index_id, span, period, currency, tax_rate, cost_center);
CREATE INDEX bank_claims_by_invoice ON bank_claims USING btree (invoice);
CREATE INDEX bank_lines_by_day ON bank_lines USING btree (booked_on, id);
CREATE INDEX bank_payments_by_account ON bank_payments USING btree (payer_account, backend, customer_key, state);
CREATE INDEX bank_payments_by_payment ON bank_payments USING btree (payment_key);
CREATE INDEX bank_payments_unfinished ON bank_payments USING btree (line_id) WHERE (state = ANY (ARRAY['PLANNED'::text, 'SENT'::text]));
CREATE INDEX bank_statements_by_time ON bank_statements USING btree (imported_at, id);
CREATE INDEX batch_items_by_state ON batch_items USING btree (batch_id, state, "position");
CREATE INDEX batch_items_ready ON batch_items USING btree (backend, "position") WHERE (state = 'READY'::text);
CREATE INDEX batches_by_caller ON batches USING btree (caller, created_at);
CREATE INDEX customer_balances_by_amount ON customer_balances USING btree (index_id, currency, balance_order, customer_key);
CREATE INDEX customer_group_members_by_group ON customer_group_members USING btree (group_id);
CREATE INDEX customer_groups_in_order ON customer_groups USING btree (sort_key);
CREATE INDEX customers_by_name_key ON customers USING btree (index_id, name_key);
CREATE INDEX customers_in_order ON customers USING btree (index_id, sort_key);
CREATE INDEX customers_search ON customers USING gin (search_text public.gin_trgm_ops);
CREATE INDEX customers_unnamed ON customers USING btree (index_id) WHERE (name IS NULL);
CREATE INDEX deliveries_due ON deliveries USING btree (endpoint, due_at, sequence);
CREATE INDEX entries_by_customer ON entries USING btree (index_id, customer_key, day, sort_key);
CREATE INDEX entries_by_day ON entries USING btree (index_id, day, sort_key);
CREATE INDEX index_customers_unnamed ON index_customers USING btree (unnamed_in) WHERE (unnamed_in IS NOT NULL);
CREATE INDEX index_invoices_customer_id_by_due ON index_invoices USING btree (customer_id, by_due);
CREATE INDEX index_invoices_customer_id_by_issued ON index_invoices USING btree (customer_id, by_issued);
CREATE INDEX index_invoices_index_id_by_due ON index_invoices USING btree (index_id, by_due);
CREATE INDEX index_invoices_index_id_by_issued ON index_invoices USING btree (index_id, by_issued);
CREATE INDEX index_invoices_receivable ON index_invoices USING btree (receivable_in, customer_key, id, currency, by_due, amount_due) WHERE (receivable_in IS NOT NULL);
CREATE INDEX index_invoices_stream_id_by_due ON index_invoices USING btree (stream_id, by_due);
CREATE INDEX index_invoices_stream_id_by_issued ON index_invoices USING btree (stream_id, by_issued);
CREATE INDEX invoices_by_amount_due ON invoices USING btree (index_id, currency, amount_due_order, sort_key);
CREATE INDEX invoices_by_customer_due_on ON invoices USING btree (index_id, customer_key, due_on, sort_key);
CREATE INDEX invoices_by_customer_issued_on ON invoices USING btree (index_id, customer_key, issued_on, sort_key);
CREATE INDEX invoices_by_due_on ON invoices USING btree (index_id, due_on, sort_key);
CREATE INDEX invoices_by_external_id ON invoices USING btree (index_id, external_id);
CREATE INDEX invoices_by_issued_on ON invoices USING btree (index_id, issued_on, sort_key);
CREATE INDEX invoices_by_number_key ON invoices USING btree (index_id, number_key);
CREATE INDEX invoices_by_rare_kind ON invoices USING btree (index_id, kind, issued_on, sort_key) WHERE (kind <> 'STANDARD'::text);
CREATE INDEX invoices_by_status_due_on ON invoices USING btree (index_id, status, due_on, sort_key);
CREATE INDEX invoices_by_status_issued_on ON invoices USING btree (index_id, status, issued_on, sort_key);
CREATE INDEX invoices_by_total ON invoices USING btree (index_id, currency, total_order, sort_key);
CREATE INDEX invoices_search ON invoices USING gin (search_text public.gin_trgm_ops);
CREATE INDEX invoices_without_entries ON invoices USING btree (index_id, key) WHERE (entry_state <> 'current'::text);
CREATE INDEX open_invoices_by_customer ON invoices USING btree (index_id, customer_key) WHERE (status = 'OPEN'::text);
CREATE INDEX open_invoices_by_order ON invoices USING btree (index_id, order_key) WHERE ((status = 'OPEN'::text) AND (order_key IS NOT NULL));
CREATE INDEX operations_settled ON operations USING btree (updated_at) WHERE (state = ANY (ARRAY['SUCCEEDED'::text, 'FAILED'::text]));
CREATE INDEX operations_unannounced ON operations USING btree (backend, updated_at) WHERE (unannounced = 1);
CREATE INDEX operations_unsettled ON operations USING btree (created_at) WHERE (state = ANY (ARRAY['IN_PROGRESS'::text, 'UNCERTAIN'::text]));
CREATE INDEX payment_shares_by_payment ON payment_shares USING btree (index_id, payment_key);
CREATE INDEX payments_by_amount ON payments USING btree (index_id, currency, amount_order, sort_key);
CREATE INDEX payments_by_customer ON payments USING btree (index_id, customer_key, paid_on, sort_key);
CREATE INDEX payments_by_paid_on ON payments USING btree (index_id, paid_on, sort_key);
CREATE INDEX payments_search ON payments USING gin (search_text public.gin_trgm_ops);
