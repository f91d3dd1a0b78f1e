CREATE TABLE invoice_gateway_versions (version bigint primary key);
CREATE TABLE operations (
      caller text not null, key text not null, version bigint not null, state text not null,
      backend text not null, created_at bigint not null, updated_at bigint not null,
      subjects text not null, body text not null, unannounced bigint not null,
      primary key (caller, key));
CREATE INDEX operations_unsettled on operations (created_at) where state in ('IN_PROGRESS', 'UNCERTAIN');
CREATE INDEX operations_settled on operations (updated_at) where state in ('SUCCEEDED', 'FAILED');
CREATE INDEX operations_unannounced on operations (backend, updated_at) where unannounced = 1;
CREATE TABLE locks (name text primary key, owner text not null, expires_at double precision not null) without rowid;
CREATE TABLE named_values (key text primary key, value text not null);
CREATE TABLE rates (name text primary key, free_at double precision not null) without rowid;
CREATE TABLE event_log (id text not null, newest bigint not null, purged bigint not null);
CREATE TABLE events (
      sequence bigint primary key, occurred_at bigint not null, body text not null) without rowid;
CREATE TABLE deliveries (
      sequence bigint not null, endpoint text not null, attempts bigint not null, due_at double precision not null,
      primary key (sequence, endpoint)) without rowid;
CREATE INDEX deliveries_due on deliveries (endpoint, due_at, sequence);
CREATE TABLE "backend_indexes" (
      id integer primary key autoincrement, backend text unique, identity text not null, epoch bigint not null,
      revision bigint not null, sweep_asked bigint not null, progress text not null, has_old_rows bigint not null default 0, version bigint not null default 0, shortest_term bigint not null default 0, longest_term bigint not null default 0);
CREATE TABLE index_marks (
      index_id bigint not null, key text not null, revision bigint not null, need bigint not null,
      primary key (index_id, key)) without rowid;
CREATE TABLE index_streams (id integer primary key autoincrement, ref text not null unique, size bigint not null);
CREATE TABLE index_customers (
      id integer primary key autoincrement, ref text not null unique, unnamed_in bigint, name text, folded text);
CREATE INDEX index_customers_unnamed on index_customers (unnamed_in) where unnamed_in is not null;
CREATE TABLE index_suffixes (
      ref text not null, owner_id bigint not null, primary key (ref, owner_id)) without rowid;
CREATE TABLE index_invoices (
      id integer primary key autoincrement, ref text not null unique, index_id bigint not null, stream_id bigint not null,
      customer_id bigint, customer_key text not null, by_issued text not null, by_due text not null,
      status text not null, kind text not null, currency text not null, owing bigint not null, folded text not null,
      receivable_in bigint, amount_due text not null, sweep bigint not null, body text not null);
CREATE INDEX index_invoices_index_id_by_issued on index_invoices (index_id, by_issued);
CREATE INDEX index_invoices_index_id_by_due on index_invoices (index_id, by_due);
CREATE INDEX index_invoices_stream_id_by_issued on index_invoices (stream_id, by_issued);
CREATE INDEX index_invoices_stream_id_by_due on index_invoices (stream_id, by_due);
CREATE INDEX index_invoices_customer_id_by_issued on index_invoices (customer_id, by_issued);
CREATE INDEX index_invoices_customer_id_by_due on index_invoices (customer_id, by_due);
CREATE INDEX index_invoices_receivable
      on index_invoices (receivable_in, customer_key, id, currency, by_due, amount_due) where receivable_in is not null;
CREATE TABLE invoices (
      id integer primary key autoincrement, index_id bigint not null, key text not null, sort_key text not null,
      external_id text not null, number text, kind text not null, status text not null, payment_status text not null,
      customer_key text, currency text not null, issued_on text, due_on text, closed_on text,
      overdue_after text, updated_at text, purchase_order text, credited_invoice_key text, note text,
      note_is_internal bigint not null, never_issued bigint not null,
      subtotal text not null, tax text not null, total text not null,
      amount_paid text not null, amount_credited text not null, amount_due text not null,
      written_off text, turned_into_credit text, retained text, retained_until text,
      total_details text, facts text,
      total_order text not null, amount_due_order text not null, number_lower text not null,
      number_key text, order_key text,
      search_text text not null, lines_hash text, entry_state text not null, sweep bigint not null,
      unique (index_id, key));
CREATE INDEX invoices_by_issued_on on invoices (index_id, issued_on, sort_key);
CREATE INDEX invoices_by_status_issued_on on invoices (index_id, status, issued_on, sort_key);
CREATE INDEX invoices_by_customer_issued_on on invoices (index_id, customer_key, issued_on, sort_key);
CREATE INDEX invoices_by_due_on on invoices (index_id, due_on, sort_key);
CREATE INDEX invoices_by_status_due_on on invoices (index_id, status, due_on, sort_key);
CREATE INDEX invoices_by_customer_due_on on invoices (index_id, customer_key, due_on, sort_key);
CREATE INDEX invoices_by_rare_kind on invoices (index_id, kind, issued_on, sort_key) where kind <> 'STANDARD';
CREATE INDEX invoices_by_total on invoices (index_id, currency, total_order, sort_key);
CREATE INDEX invoices_by_amount_due on invoices (index_id, currency, amount_due_order, sort_key);
CREATE INDEX invoices_by_external_id on invoices (index_id, external_id);
CREATE INDEX invoices_without_entries on invoices (index_id, key) where entry_state <> 'current';
CREATE TABLE invoice_totals (
      index_id bigint not null, status text not null, payment_status text not null, kind text not null,
      currency text not null, count bigint not null, total text not null, amount_due text not null,
      primary key (index_id, status, payment_status, kind, currency)) without rowid;
CREATE TABLE invoice_lines (
      index_id bigint not null, invoice_key text not null, position bigint not null, key text not null,
      description text, quantity text, unit_price text, tax_rate text, discount_percent text,
      credit_key text, cost_center text, tax_code text, subtotal text, tax text, total text,
      primary key (index_id, invoice_key, position)) without rowid;
CREATE TABLE payment_shares (
      index_id bigint not null, invoice_key text not null, position bigint not null, key text not null,
      source_key text, payment_key text not null, customer_key text, currency text not null,
      amount text not null, excess text, paid_on text, method text, reference text,
      shared bigint not null, reversal bigint not null, reverses text,
      from_account bigint not null, applied_on text,
      primary key (index_id, invoice_key, position)) without rowid;
CREATE INDEX payment_shares_by_payment on payment_shares (index_id, payment_key);
CREATE TABLE payments (
      id integer primary key autoincrement, index_id bigint not null, key text not null, sort_key text not null, customer_key text,
      currency text not null, amount text not null, unapplied text not null, paid_on text,
      amount_order text not null,
      method text, reference text, shared bigint not null, on_account bigint not null, search_text text not null,
      unique (index_id, key));
CREATE INDEX payments_by_paid_on on payments (index_id, paid_on, sort_key);
CREATE INDEX payments_by_amount on payments (index_id, currency, amount_order, sort_key);
CREATE INDEX payments_by_customer on payments (index_id, customer_key, paid_on, sort_key);
CREATE TABLE customers (
      id integer primary key autoincrement, index_id bigint not null, key text not null, sort_key text not null, external_id text,
      name text, email text, phone text, tax_id text, registration_id text, street text, city text, region text,
      postal_code text, country text, country_code text, has_address bigint not null, has_details bigint not null,
      search_text text not null, name_key text, sweep bigint not null,
      unique (index_id, key));
CREATE INDEX customers_in_order on customers (index_id, sort_key);
CREATE INDEX customers_unnamed on customers (index_id) where name is null;
CREATE TABLE entries (
      index_id bigint not null, origin text not null, key text not null, sort_key text not null,
      kind text not null, day text not null, day_inferred bigint not null, amount text not null,
      currency text not null, customer_key text, invoice_key text, payment_key text, revenue text,
      due_changes text, open_items bigint not null,
      primary key (index_id, origin, key)) without rowid;
CREATE INDEX entries_by_day on entries (index_id, day, sort_key);
CREATE INDEX entries_by_customer on entries (index_id, customer_key, day, sort_key);
CREATE TABLE inferred_days (
      backend text not null, origin text not null, movement text not null, day text not null,
      primary key (backend, origin, movement)) without rowid;
CREATE VIRTUAL TABLE invoices_search using fts5 (
      search_text, content = 'invoices', content_rowid = 'id', tokenize = 'trigram case_sensitive 1', columnsize = 0);
CREATE TRIGGER invoices_search_insert after insert on invoices begin insert into invoices_search (rowid, search_text) values (new.id, new.search_text); end;
CREATE TRIGGER invoices_search_delete after delete on invoices begin insert into invoices_search (invoices_search, rowid, search_text) values ('delete', old.id, old.search_text); end;
CREATE TRIGGER invoices_search_update after update of search_text on invoices
      when old.search_text <> new.search_text begin insert into invoices_search (invoices_search, rowid, search_text) values ('delete', old.id, old.search_text); insert into invoices_search (rowid, search_text) values (new.id, new.search_text); end;
CREATE VIRTUAL TABLE payments_search using fts5 (
      search_text, content = 'payments', content_rowid = 'id', tokenize = 'trigram case_sensitive 1', columnsize = 0);
CREATE TRIGGER payments_search_insert after insert on payments begin insert into payments_search (rowid, search_text) values (new.id, new.search_text); end;
CREATE TRIGGER payments_search_delete after delete on payments begin insert into payments_search (payments_search, rowid, search_text) values ('delete', old.id, old.search_text); end;
CREATE TRIGGER payments_search_update after update of search_text on payments
      when old.search_text <> new.search_text begin insert into payments_search (payments_search, rowid, search_text) values ('delete', old.id, old.search_text); insert into payments_search (rowid, search_text) values (new.id, new.search_text); end;
CREATE VIRTUAL TABLE customers_search using fts5 (
      search_text, content = 'customers', content_rowid = 'id', tokenize = 'trigram case_sensitive 1', columnsize = 0);
CREATE TRIGGER customers_search_insert after insert on customers begin insert into customers_search (rowid, search_text) values (new.id, new.search_text); end;
CREATE TRIGGER customers_search_delete after delete on customers begin insert into customers_search (customers_search, rowid, search_text) values ('delete', old.id, old.search_text); end;
CREATE TRIGGER customers_search_update after update of search_text on customers
      when old.search_text <> new.search_text begin insert into customers_search (customers_search, rowid, search_text) values ('delete', old.id, old.search_text); insert into customers_search (rowid, search_text) values (new.id, new.search_text); end;
CREATE TABLE movement_sums (
      index_id bigint not null, span text not null, period text not null, currency text not null, kind text not null, amount text not null, entries bigint not null, inferred bigint not null,
      primary key (index_id, span, period, currency, kind)) without rowid;
CREATE TABLE due_sums (
      index_id bigint not null, span text not null, period text not null, currency text not null, due_on text not null, rest_due_on text not null, amount text not null,
      invoices bigint not null,
      primary key (index_id, span, period, currency, due_on, rest_due_on)) without rowid;
CREATE TABLE revenue_sums (
      index_id bigint not null, span text not null, period text not null, currency text not null, tax_rate text not null, cost_center text not null, net text not null,
      tax text not null, inferred bigint not null,
      primary key (index_id, span, period, currency, tax_rate, cost_center)) without rowid;
CREATE TABLE customer_balances (
      index_id bigint not null, customer_key text not null, currency text not null, balance text not null,
      balance_order text not null, open_items bigint not null, entries bigint not null,
      primary key (index_id, customer_key, currency)) without rowid;
CREATE INDEX customer_balances_by_amount on customer_balances (index_id, currency, balance_order, customer_key);
CREATE TABLE customer_groups (id text not null primary key, name text not null, sort_key text not null);
CREATE INDEX customer_groups_in_order on customer_groups (sort_key);
CREATE TABLE customer_group_members (
      backend text not null, customer_key text not null, group_id text not null,
      primary key (backend, customer_key)) without rowid;
CREATE INDEX customer_group_members_by_group on customer_group_members (group_id);
CREATE TABLE kept_documents (
      backend text not null, invoice_key text not null, part text not null, edition text not null,
      content text not null,
      primary key (backend, invoice_key, part));
CREATE TABLE batches (
      id text primary key, caller text not null, idempotency_key text not null, input_hash text not null,
      dry_run bigint not null, backends text not null, created_at bigint not null, cancelled_at bigint);
CREATE INDEX batches_by_caller on batches (caller, created_at);
CREATE TABLE batch_items (
      batch_id text not null, position bigint not null, backend text not null, mutation text not null,
      input text not null, state text not null, next_position bigint, pretend text not null,
      attempts bigint not null, available_at bigint not null, deferred_at bigint, result text not null,
      primary key (batch_id, position));
CREATE INDEX batch_items_by_state on batch_items (batch_id, state, position);
CREATE INDEX batch_items_ready on batch_items (backend, position) where state = 'READY';
CREATE TABLE bank_statements (
      id text primary key, format text not null, warnings text not null, line_count bigint not null,
      new_line_count bigint not null, first_day text, last_day text, imported_at bigint not null,
      imported_by text not null);
CREATE INDEX bank_statements_by_time on bank_statements (imported_at, id);
CREATE TABLE bank_statement_lines (
      statement_id text not null, position bigint not null, line_id text not null,
      primary key (statement_id, position)) without rowid;
CREATE TABLE bank_lines (
      id text primary key, format text not null, account text, booked_on text not null, amount text not null,
      currency text not null, payer_name text, payer_account text, text text, bank_reference text,
      reversal bigint not null, similar_to text, ignored bigint not null);
CREATE INDEX bank_lines_by_day on bank_lines (booked_on, id);
CREATE TABLE bank_payments (
      line_id text not null, position bigint not null, state text not null, backend text not null,
      customer_key text, payer_account text, amount text not null, allocations text not null, input text,
      share_key text, payment_key text, message text, recorded_by text not null, request_key text,
      primary key (line_id, position));
CREATE INDEX bank_payments_by_payment on bank_payments (payment_key);
CREATE INDEX bank_payments_by_account on bank_payments (payer_account, backend, customer_key, state);
CREATE INDEX bank_payments_unfinished on bank_payments (line_id) where state in ('PLANNED', 'SENT');
CREATE TABLE bank_claims (
      line_id text not null, invoice text not null, amount text not null,
      primary key (line_id, invoice)) without rowid;
CREATE INDEX bank_claims_by_invoice on bank_claims (invoice);
CREATE INDEX invoices_by_number_key on invoices (index_id, number_key);
CREATE INDEX open_invoices_by_order on invoices (index_id, order_key) where status = 'OPEN' and order_key is not null;
CREATE INDEX open_invoices_by_customer on invoices (index_id, customer_key) where status = 'OPEN';
CREATE INDEX customers_by_name_key on customers (index_id, name_key);
insert into invoice_gateway_versions values (1);
insert into invoice_gateway_versions values (2);
insert into invoice_gateway_versions values (3);
insert into invoice_gateway_versions values (4);
insert into operations values ('local', 'made', 4, 'SUCCEEDED', 'erp', 1798875918957, 1798875919000, '

', '{"caller":"local","key":"made","inputHash":"oppgix7XPgPvABFCp_9WgFuWCApaMOZygtDnImUDGv0","mutation":"invoiceCreate","backend":"erp","subjects":[],"progress":{"customerKey":"1","plan":{"head":{"socid":"1","type":0,"date":1798887600},"lines":[{"subprice":"35.25","tva_tx":"0","localtax1_tx":0,"localtax2_tx":0,"remise_percent":0,"situation_percent":100,"fk_product":0,"product_type":1,"desc":"Survey","qty":"1","multicurrency_subprice":0,"rang":2}],"expected":{"values":{"currency":"EUR","subtotal":{"near":"35.25","roundings":1},"total":{"near":"35.25","roundings":1},"lines.new1.quantity":"1","lines.new1.unitPrice":"35.25","lines.new1.taxRate":"0","lines.new1.discountPercent":"0","lines.new1.localTax1Rate":"0","lines.new1.localTax2Rate":"0","lines.new1.progressPercent":"100","lines.new1.productType":"1","lines.new1.description":"Survey","lines.new1.productId":null},"mayChange":["lines.*"]}},"checks":[{"subject":"invoice","invoiceKey":null,"paymentKey":null,"lineKeys":[],"asked":{"exists":"yes","customer":"1","kind":"STANDARD","lineCount":"1","subtotal":{"near":"35.25","roundings":1},"currency":"EUR","total":{"near":"35.25","roundings":1},"lines.new1.quantity":"1","lines.new1.unitPrice":"35.25","lines.new1.taxRate":"0","lines.new1.discountPercent":"0","lines.new1.localTax1Rate":"0","lines.new1.localTax2Rate":"0","lines.new1.progressPercent":"100","lines.new1.productType":"1","lines.new1.description":"Survey","lines.new1.productId":null},"unchanged":{}}],"movesMoney":false,"invoiceKeys":[],"done":{"sent:create":{"value":"7"}},"pending":null,"leftBehind":null,"result":{"invoiceKey":"7"},"error":null,"marker":"c235fb8c-a6c5-44d2-8697-8a1dfaaa6d26","attempt":0,"secretId":"4241d330667f","verified":true},"state":"SUCCEEDED","version":4,"createdAt":1798875918957,"updatedAt":1798875919000}', 0);
insert into operations values ('local', 'paid', 5, 'SUCCEEDED', 'erp', 1798875919123, 1798875919153, '
invoice:erp:6
', '{"caller":"local","key":"paid","inputHash":"CmMhLQUU3ejgfQ_HjilwX6mcgUcVr2uDXDLqyi2FzsU","mutation":"paymentRecord","backend":"erp","subjects":["invoice:erp:6"],"progress":{"customerKey":"5","plan":{"body":{"arrayofamounts":{"6":{"amount":"","multicurrency_amount":"2"}},"datepaye":1798887600,"paymentid":"2","accountid":1,"closepaidinvoices":"no","num_payment":"","comment":"","chqemetteur":"","chqbank":"","accepthigherpayment":false},"invoiceKey":"6","foreignShares":[["6","2"]],"toClose":[]},"checks":[{"subject":"payment","invoiceKey":"6","paymentKey":null,"lineKeys":[],"asked":{"payment.amount":"2","payment.paidOn":"2027-01-02"},"unchanged":{}}],"movesMoney":true,"invoiceKeys":["6"],"done":{"sent:pay":{"value":"4"},"read:number":{"value":"PAY2701-0004"}},"pending":null,"leftBehind":null,"result":{"paymentKey":"PAY2701-0004"},"error":null,"marker":"6556e726-882f-407d-945c-7da248aba49f","attempt":0,"secretId":"4241d330667f","verified":true},"state":"SUCCEEDED","version":5,"createdAt":1798875919123,"updatedAt":1798875919153}', 0);
insert into operations values ('local', 'lost', 3, 'UNCERTAIN', 'erp', 1798875919241, 1798875919469, '
invoice:erp:6
', '{"caller":"local","key":"lost","inputHash":"CmMhLQUU3ejgfQ_HjilwX6mcgUcVr2uDXDLqyi2FzsU","mutation":"paymentRecord","backend":"erp","subjects":["invoice:erp:6"],"progress":{"customerKey":"5","plan":{"body":{"arrayofamounts":{"6":{"amount":"","multicurrency_amount":"2"}},"datepaye":1798887600,"paymentid":"2","accountid":1,"closepaidinvoices":"no","num_payment":"","comment":"","chqemetteur":"","chqbank":"","accepthigherpayment":false},"invoiceKey":"6","foreignShares":[["6","2"]],"toClose":[]},"checks":[{"subject":"payment","invoiceKey":"6","paymentKey":null,"lineKeys":[],"asked":{"payment.amount":"2","payment.paidOn":"2027-01-02"},"unchanged":{}}],"movesMoney":true,"invoiceKeys":["6"],"done":{},"pending":"pay","leftBehind":null,"result":null,"error":{"code":"OUTCOME_UNCERTAIN","message":"Backend \"erp\": The connection was lost before its reply was complete. It is not there now, but may still land. The gateway keeps looking, and will not send it again."},"marker":"d0e86fac-4f96-4798-9dae-bbaedf2a8c0b","attempt":0,"secretId":"4241d330667f","lastLookup":"ABSENT","lostReply":"Backend \"erp\": The connection was lost before its reply was complete.","absentSince":1798875919469},"state":"UNCERTAIN","version":3,"createdAt":1798875919241,"updatedAt":1798875919469}', 0);
insert into named_values values ('marker-secret', '"{\"value\":\"p0Oq35qIEUdSdVvn_HwrXOIOJufdB-NfbxvLxXJQ8VA\",\"since\":1798875918373}"');
insert into named_values values ('dated-memory:erp:payment 6556e726-882f-407d-945c-7da248aba49f', '"17988759191394"');
insert into named_values values ('token:jobs:136dec23a8c7f683', '"eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..NJXUUJ9drwTIjaJ1.stxJRVOHjIU7RRssxPVtDR-pHmhLGrxpRBcg1JJtTxZllreXgcdS_WcileiPeHzXVRescg-VGCjWSP5CPV79_yId2LY-zxmZP6blUGP0HW9bj3KFLxP43i_IgOO9grM.OUfKv7eTVrhbtZs-xByckQ"');
insert into event_log values ('c38b9a5a7a8d', 18, 0);
insert into events values (1, 1798875918613, '{"backend":"erp","type":"CUSTOMER","key":"1","customerKey":"1","deleted":false,"loaded":true}');
insert into events values (2, 1798875918613, '{"backend":"erp","type":"CUSTOMER","key":"2","customerKey":"2","deleted":false,"loaded":true}');
insert into events values (3, 1798875918613, '{"backend":"erp","type":"CUSTOMER","key":"3","customerKey":"3","deleted":false,"loaded":true}');
insert into events values (4, 1798875918613, '{"backend":"erp","type":"CUSTOMER","key":"4","customerKey":"4","deleted":false,"loaded":true}');
insert into events values (5, 1798875918613, '{"backend":"erp","type":"CUSTOMER","key":"5","customerKey":"5","deleted":false,"loaded":true}');
insert into events values (6, 1798875918613, '{"backend":"erp","type":"CUSTOMER","key":"6","customerKey":"6","deleted":false,"loaded":true}');
insert into events values (7, 1798875918762, '{"backend":"erp","key":"1","customerKey":"1","deleted":false,"loaded":true}');
insert into events values (8, 1798875918762, '{"backend":"erp","key":"2","customerKey":"2","deleted":false,"loaded":true}');
insert into events values (9, 1798875918762, '{"backend":"erp","key":"3","customerKey":"1","deleted":false,"loaded":true}');
insert into events values (10, 1798875918762, '{"backend":"erp","key":"4","customerKey":"6","deleted":false,"draft":true,"loaded":true}');
insert into events values (11, 1798875918762, '{"backend":"erp","key":"5","customerKey":"6","deleted":false,"loaded":true}');
insert into events values (12, 1798875918762, '{"backend":"erp","key":"6","customerKey":"5","deleted":false,"loaded":true}');
insert into events values (13, 1798875918762, '{"backend":"erp","type":"PAYMENT","key":"1:EUR:PAY2610-0002","customerKey":"1","deleted":false,"loaded":true}');
insert into events values (14, 1798875918762, '{"backend":"erp","type":"PAYMENT","key":"2:EUR:PAY2605-0001","customerKey":"2","deleted":false,"loaded":true}');
insert into events values (15, 1798875918762, '{"backend":"erp","type":"PAYMENT","key":"6:USD:PAY2603-0003","customerKey":"6","deleted":false,"loaded":true}');
insert into events values (16, 1798875919023, '{"backend":"erp","key":"7","customerKey":"1","deleted":false,"draft":true}');
insert into events values (17, 1798875919171, '{"backend":"erp","key":"6","customerKey":"5","deleted":false}');
insert into events values (18, 1798875919171, '{"backend":"erp","type":"PAYMENT","key":"5:JPY:PAY2701-0004","customerKey":"5","deleted":false}');
insert into deliveries values (16, '$ENDPOINT', 1, 0.0);
insert into deliveries values (17, '$ENDPOINT', 1, 0.0);
insert into backend_indexes values (1, 'erp', '1 dolibarr $SANDBOX/erp e8f60592c7e3b8b0', 1, 2, 0, '{"asOf":1798875918392,"failures":{},"unreadable":[],"swept":{"number":1,"startedAt":1798875918392,"workedMs":283,"revision":0,"stage":"missing","resume":null,"invoicesRead":6,"share":1,"problems":[],"nameProblems":[],"hasRecords":true,"retries":0,"gone":[],"held":0,"omitted":0,"endedAt":1798875918769},"timeZone":"Europe/Paris"}', 0, 7, 0, 60);
insert into index_marks values (1, '6', 2, 0);
insert into index_marks values (1, '7', 1, 0);
insert into invoices values (1, 1, '1', '011', '1', 'FA2609-0001', 'STANDARD', 'OPEN', 'UNPAID', '1', 'EUR', '2026-09-01', '2026-10-31', NULL, '2026-10-31', '2026-09-01T08:00:00.000Z', NULL, NULL, '￿{"html":"Thank you for your <b>order</b>."}', 0, 0, '578.00', '115.61', '693.61', '0.00', '0.00', '693.61', NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"693.61","hasPayments":false,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0","isPaid":false,"paidInFull":null,"closeCode":null}', '200369361', '200369361', 'fa2609-0001', '26090001', NULL, 'fa26090001', 'x9Dc76sujlhXwWf4', 'current', 1);
insert into invoices values (2, 1, '2', '012', '2', 'FA2605-0002', 'STANDARD', 'OPEN', 'PARTIALLY_PAID', '2', 'EUR', '2026-05-14', '2026-07-13', NULL, '2026-07-13', '2026-05-14T08:00:00.000Z', NULL, NULL, NULL, 0, 0, '4592.05', '302.13', '4894.18', '1957.67', '0.00', '2936.51', NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"2936.51","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"1957.67","isPaid":false,"paidInFull":null,"closeCode":null}', '2004489418', '2004293651', 'fa2605-0002', '26050002', NULL, 'fa26050002', 'J0zhAWojLmW3Vu6l', 'current', 1);
insert into invoices values (3, 1, '3', '013', '3', 'FA2610-0003', 'STANDARD', 'PAID', 'PAID', '1', 'EUR', '2026-10-07', '2026-11-06', NULL, NULL, '2026-10-07T08:00:00.000Z', NULL, NULL, NULL, 0, 0, '2827.90', '451.65', '3279.55', '3279.55', '0.00', '0.00', NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"0","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"3279.55","isPaid":true,"paidInFull":null,"closeCode":null}', '2004327955', '1', 'fa2610-0003', '26100003', NULL, 'fa26100003', '58jmIfO9qnSksP6O', 'current', 1);
insert into invoices values (4, 1, '4', '014', '4', '(PROV4)', 'STANDARD', 'DRAFT', 'UNPAID', '6', 'EUR', '2026-09-01', '2026-09-15', NULL, NULL, '2026-09-01T08:00:00.000Z', NULL, NULL, NULL, 0, 0, '5832.35', '320.78', '6153.13', '0.00', '0.00', '6153.13', NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"6153.13","hasPayments":false,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0","isPaid":false,"paidInFull":null,"closeCode":null}', '2004615313', '2004615313', '(prov4)', '4', NULL, '(prov4)', 'Wsj_A052UdBIoSPx', 'current', 1);
insert into invoices values (5, 1, '5', '015', '5', 'FA2603-0004', 'STANDARD', 'OPEN', 'PARTIALLY_PAID', '6', 'USD', '2026-03-20', '2026-04-19', NULL, '2026-04-19', '2026-03-20T09:00:00.000Z', NULL, NULL, NULL, 0, 0, '699.42', '71.99', '771.41', '308.56', '0.00', '462.85', NULL, NULL, NULL, NULL, '{"taxInHomeCurrency":{"amount":"57.59","currency":"EUR"}}', '{"rate":"1.25","remainder":"370.28","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"246.85","isPaid":false,"paidInFull":null,"closeCode":null}', '200377141', '200346285', 'fa2603-0004', '26030004', NULL, 'fa26030004', 'cMsN6DiiK8XOooiB', 'current', 1);
insert into invoices values (6, 1, '6', '016', '6', 'FA2609-0005', 'STANDARD', 'OPEN', 'PARTIALLY_PAID', '5', 'JPY', '2026-09-01', '2026-10-01', NULL, '2026-10-01', '2026-09-01T08:00:00.000Z', NULL, NULL, NULL, 0, 0, '585000', '58500', '643500', '2', '0', '643498', NULL, NULL, NULL, NULL, '{"taxInHomeCurrency":{"amount":"358.09","currency":"EUR"}}', '{"rate":"163.37","remainder":"3938.9","hasPayments":true,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0.01","isPaid":false,"paidInFull":null,"closeCode":null}', '2006643500', '2006643498', 'fa2609-0005', '26090005', NULL, 'fa26090005', 'B4CYBC45iYGeoU8c', 'current', 1);
insert into invoices values (7, 1, '7', '017', '7', '(PROV7)', 'STANDARD', 'DRAFT', 'UNPAID', '1', 'EUR', '2027-01-02', '2027-01-02', NULL, NULL, '2027-01-02T07:45:18.000Z', NULL, NULL, NULL, 0, 0, '35.25', '0.00', '35.25', '0.00', '0.00', '35.25', NULL, NULL, NULL, NULL, NULL, '{"rate":null,"remainder":"35.25","hasPayments":false,"hasCredits":false,"bookedCredit":"0","bookedPaid":"0","isPaid":false,"paidInFull":null,"closeCode":null}', '20023525', '20023525', '(prov7)', '7', NULL, '(prov7)', 'uJJHWNZqZ3d4ybQ2', 'current', 1);
insert into invoice_totals values (1, 'DRAFT', 'UNPAID', 'STANDARD', 'EUR', 2, '6188.38', '6188.38');
insert into invoice_totals values (1, 'OPEN', 'PARTIALLY_PAID', 'STANDARD', 'EUR', 1, '4894.18', '2936.51');
insert into invoice_totals values (1, 'OPEN', 'PARTIALLY_PAID', 'STANDARD', 'JPY', 1, '643500', '643498');
insert into invoice_totals values (1, 'OPEN', 'PARTIALLY_PAID', 'STANDARD', 'USD', 1, '771.41', '462.85');
insert into invoice_totals values (1, 'OPEN', 'UNPAID', 'STANDARD', 'EUR', 1, '693.61', '693.61');
insert into invoice_totals values (1, 'OPEN', 'UNPAID', 'STANDARD', 'JPY', 0, '0', '0');
insert into invoice_totals values (1, 'PAID', 'PAID', 'STANDARD', 'EUR', 1, '3279.55', '0');
insert into invoice_lines values (1, '1', 0, '1', 'Consulting', '1', '299.33', '20', '0', NULL, NULL, NULL, '299.33', '59.87', '359.20');
insert into invoice_lines values (1, '1', 1, '2', 'On-site training', '1', '179.33', '20', '0', NULL, NULL, NULL, '179.33', '35.87', '215.20');
insert into invoice_lines values (1, '1', 2, '3', 'Managed hosting', '1', '99.34', '20', '0', NULL, NULL, NULL, '99.34', '19.87', '119.21');
insert into invoice_lines values (1, '2', 0, '4', 'Label printer', '4', '316.13', '5.5', '10', NULL, NULL, NULL, '1138.07', '62.59', '1200.66');
insert into invoice_lines values (1, '2', 1, '5', 'Managed hosting', '5', '143.17', '5.5', '0', NULL, NULL, NULL, '715.85', '39.37', '755.22');
insert into invoice_lines values (1, '2', 2, '6', 'Managed hosting', '1', '341.89', '20', '0', NULL, NULL, NULL, '341.89', '68.38', '410.27');
insert into invoice_lines values (1, '2', 3, '7', 'Support hours', '4', '599.06', '5.5', '0', NULL, NULL, NULL, '2396.24', '131.79', '2528.03');
insert into invoice_lines values (1, '3', 0, '8', 'Label printer', '5', '227.86', '10', '0', NULL, NULL, NULL, '1139.30', '113.93', '1253.23');
insert into invoice_lines values (1, '3', 1, '9', 'Consulting', '2', '844.30', '20', '0', NULL, NULL, NULL, '1688.60', '337.72', '2026.32');
insert into invoice_lines values (1, '4', 0, '10', 'Network survey', '5', '306.04', '5.5', '0', NULL, NULL, NULL, '1530.20', '84.16', '1614.36');
insert into invoice_lines values (1, '4', 1, '11', 'Support hours', '5', '860.43', '5.5', '0', NULL, NULL, NULL, '4302.15', '236.62', '4538.77');
insert into invoice_lines values (1, '5', 0, '12', '￿{"html":"Design &amp; <b>layout</b>"}', '1', '678.95', '10', '0', NULL, NULL, NULL, '678.95', '67.90', '746.85');
insert into invoice_lines values (1, '5', 1, '13', '￿{"html":"Design &amp; <b>layout</b>"}', '1', '20.47', '20', '0', NULL, NULL, NULL, '20.47', '4.09', '24.56');
insert into invoice_lines values (1, '6', 0, '14', 'Consulting', '4', '62200', '10', '0', NULL, NULL, NULL, '248800', '24880', '273680');
insert into invoice_lines values (1, '6', 1, '15', 'Support hours', '5', '17000', '10', '0', NULL, NULL, NULL, '85000', '8500', '93500');
insert into invoice_lines values (1, '6', 2, '16', 'Label printer', '1', '12400', '10', '0', NULL, NULL, NULL, '12400', '1240', '13640');
insert into invoice_lines values (1, '6', 3, '17', 'Support hours', '4', '59700', '10', '0', NULL, NULL, NULL, '238800', '23880', '262680');
insert into invoice_lines values (1, '7', 0, '18', 'Survey', '1', '35.25', '0', '0', NULL, NULL, NULL, '35.25', '0.00', '35.25');
insert into payment_shares values (1, '2', 0, 'PAY2605-0001', 'PAY2605-0001', '2:EUR:PAY2605-0001', '2', 'EUR', '1957.67', NULL, '2026-05-14', 'VIR', 'TR-88583', 0, 0, NULL, 0, NULL);
insert into payment_shares values (1, '3', 0, 'PAY2610-0002', 'PAY2610-0002', '1:EUR:PAY2610-0002', '1', 'EUR', '3279.55', NULL, '2026-10-07', 'CB', 'TR-31335', 0, 0, NULL, 0, NULL);
insert into payment_shares values (1, '5', 0, 'PAY2603-0003', 'PAY2603-0003', '6:USD:PAY2603-0003', '6', 'USD', '308.56', NULL, '2026-03-22', 'CB', 'TR-12224', 0, 0, NULL, 0, NULL);
insert into payment_shares values (1, '6', 0, 'PAY2701-0004', 'PAY2701-0004', '5:JPY:PAY2701-0004', '5', 'JPY', '2', NULL, '2027-01-02', 'VIR', NULL, 0, 0, NULL, 0, NULL);
insert into payments values (1, 1, '1:EUR:PAY2610-0002', '011:EUR:PAY042610-040002', '1', 'EUR', '3279.55', '0.00', '2026-10-07', '2004327955', 'CB', 'TR-31335', 0, 0, 'tr31335');
insert into payments values (2, 1, '2:EUR:PAY2605-0001', '012:EUR:PAY042605-040001', '2', 'EUR', '1957.67', '0.00', '2026-05-14', '2004195767', 'VIR', 'TR-88583', 0, 0, 'tr88583');
insert into payments values (3, 1, '6:USD:PAY2603-0003', '016:USD:PAY042603-040003', '6', 'USD', '308.56', '0.00', '2026-03-22', '200330856', 'CB', 'TR-12224', 0, 0, 'tr12224');
insert into payments values (4, 1, '5:JPY:PAY2701-0004', '015:JPY:PAY042701-040004', '5', 'JPY', '2', '0', '2027-01-02', '20012', 'VIR', NULL, 0, 0, '');
insert into customers values (1, 1, '1', '011', '1', 'Alder Bakery', 'accounts@alderbakery.example', NULL, 'FR68900000001', '900000001', '25 rue des Tilleuls', 'Lyon', NULL, '69002', 'FR', 'FR', 1, 1, 'alder bakery', 'ALDER BAKERY', 1);
insert into customers values (2, 1, '2', '012', '2', 'O''Brien (UK): 50%_', 'accounts@obrienuk50.example', NULL, 'FR71900000002', '900000002', '44 rue des Tilleuls', 'Bordeaux', NULL, '33000', 'FR', 'FR', 1, 1, 'o''brien (uk): 50%_', '50 OBRIEN UK', 1);
insert into customers values (3, 1, '3', '013', '3', 'Copperfield Freight', 'accounts@copperfieldfreight.example', NULL, 'FR74900000003', '900000003', '7 rue des Tilleuls', 'Lyon', NULL, '69002', 'FR', 'FR', 1, 1, 'copperfield freight', 'COPPERFIELD FREIGHT', 1);
insert into customers values (4, 1, '4', '014', '4', 'Dunmore Joinery', 'accounts@dunmorejoinery.example', NULL, 'FR77900000004', '900000004', '72 rue des Tilleuls', 'Bordeaux', NULL, '33000', 'FR', 'FR', 1, 1, 'dunmore joinery', 'DUNMORE JOINERY', 1);
insert into customers values (5, 1, '5', '015', '5', 'Eastgate Labs', 'accounts@eastgatelabs.example', NULL, 'FR80900000005', '900000005', '77 rue des Tilleuls', 'Lille', NULL, '59000', 'FR', 'FR', 1, 1, 'eastgate labs', 'EASTGATE LABS', 1);
insert into customers values (6, 1, '6', '016', '6', 'Fernhill Print Works', 'accounts@fernhillprintworks.example', NULL, 'FR83900000006', '900000006', '73 rue des Tilleuls', 'Bordeaux', NULL, '33000', 'FR', 'FR', 1, 1, 'fernhill print works', 'FERNHILL PRINT WORKS', 1);
insert into entries values (1, 'invoice 1', 'issue', '0 invoice 011 issue', 'INVOICE', '2026-09-01', 0, '693.61', 'EUR', '1', '1', NULL, '[{"rate":"20","net":"578","tax":"115.61"}]', '[["2026-10-31","","693.61",1]]', 1);
insert into entries values (1, 'invoice 2', 'issue', '0 invoice 012 issue', 'INVOICE', '2026-05-14', 0, '4894.18', 'EUR', '2', '2', NULL, '[{"rate":"5.5","net":"4250.16","tax":"233.75"},{"rate":"20","net":"341.89","tax":"68.38"}]', NULL, 0);
insert into entries values (1, 'invoice 2', 'payment PAY2605-0001', '2 invoice 012 payment PAY042605-040001', 'PAYMENT', '2026-05-14', 0, '-1957.67', 'EUR', '2', '2', '2:EUR:PAY2605-0001', NULL, '[["2026-07-13","","2936.51",1]]', 1);
insert into entries values (1, 'invoice 3', 'issue', '0 invoice 013 issue', 'INVOICE', '2026-10-07', 0, '3279.55', 'EUR', '1', '3', NULL, '[{"rate":"10","net":"1139.3","tax":"113.93"},{"rate":"20","net":"1688.6","tax":"337.72"}]', NULL, 0);
insert into entries values (1, 'invoice 3', 'payment PAY2610-0002', '2 invoice 013 payment PAY042610-040002', 'PAYMENT', '2026-10-07', 0, '-3279.55', 'EUR', '1', '3', '1:EUR:PAY2610-0002', NULL, NULL, 0);
insert into entries values (1, 'invoice 5', 'issue', '0 invoice 015 issue', 'INVOICE', '2026-03-20', 0, '771.41', 'USD', '6', '5', NULL, '[{"rate":"10","net":"678.95","tax":"67.9"},{"rate":"20","net":"20.47","tax":"4.09"}]', '[["2026-04-19","","771.41",1]]', 1);
insert into entries values (1, 'invoice 5', 'payment PAY2603-0003', '2 invoice 015 payment PAY042603-040003', 'PAYMENT', '2026-03-22', 0, '-308.56', 'USD', '6', '5', '6:USD:PAY2603-0003', NULL, '[["2026-04-19","","-308.56",0]]', 0);
insert into entries values (1, 'invoice 6', 'issue', '0 invoice 016 issue', 'INVOICE', '2026-09-01', 0, '643500', 'JPY', '5', '6', NULL, '[{"rate":"10","net":"585000","tax":"58500"}]', '[["2026-10-01","","643500",1]]', 1);
insert into entries values (1, 'invoice 6', 'payment PAY2701-0004', '2 invoice 016 payment PAY042701-040004', 'PAYMENT', '2027-01-02', 0, '-2', 'JPY', '5', '6', '5:JPY:PAY2701-0004', NULL, '[["2026-10-01","","-2",0]]', 0);
insert into movement_sums values (1, 'day', '2026-03-20', 'USD', 'INVOICE', '771.41', 1, 0);
insert into movement_sums values (1, 'day', '2026-03-22', 'USD', 'PAYMENT', '-308.56', 1, 0);
insert into movement_sums values (1, 'day', '2026-05-14', 'EUR', 'INVOICE', '4894.18', 1, 0);
insert into movement_sums values (1, 'day', '2026-05-14', 'EUR', 'PAYMENT', '-1957.67', 1, 0);
insert into movement_sums values (1, 'day', '2026-09-01', 'EUR', 'INVOICE', '693.61', 1, 0);
insert into movement_sums values (1, 'day', '2026-09-01', 'JPY', 'INVOICE', '643500', 1, 0);
insert into movement_sums values (1, 'day', '2026-10-07', 'EUR', 'INVOICE', '3279.55', 1, 0);
insert into movement_sums values (1, 'day', '2026-10-07', 'EUR', 'PAYMENT', '-3279.55', 1, 0);
insert into movement_sums values (1, 'day', '2027-01-02', 'JPY', 'PAYMENT', '-2', 1, 0);
insert into movement_sums values (1, 'month', '2026-03', 'USD', 'INVOICE', '771.41', 1, 0);
insert into movement_sums values (1, 'month', '2026-03', 'USD', 'PAYMENT', '-308.56', 1, 0);
insert into movement_sums values (1, 'month', '2026-05', 'EUR', 'INVOICE', '4894.18', 1, 0);
insert into movement_sums values (1, 'month', '2026-05', 'EUR', 'PAYMENT', '-1957.67', 1, 0);
insert into movement_sums values (1, 'month', '2026-09', 'EUR', 'INVOICE', '693.61', 1, 0);
insert into movement_sums values (1, 'month', '2026-09', 'JPY', 'INVOICE', '643500', 1, 0);
insert into movement_sums values (1, 'month', '2026-10', 'EUR', 'INVOICE', '3279.55', 1, 0);
insert into movement_sums values (1, 'month', '2026-10', 'EUR', 'PAYMENT', '-3279.55', 1, 0);
insert into movement_sums values (1, 'month', '2027-01', 'JPY', 'PAYMENT', '-2', 1, 0);
insert into movement_sums values (1, 'year', '2026', 'EUR', 'INVOICE', '8867.34', 3, 0);
insert into movement_sums values (1, 'year', '2026', 'EUR', 'PAYMENT', '-5237.22', 2, 0);
insert into movement_sums values (1, 'year', '2026', 'JPY', 'INVOICE', '643500', 1, 0);
insert into movement_sums values (1, 'year', '2026', 'USD', 'INVOICE', '771.41', 1, 0);
insert into movement_sums values (1, 'year', '2026', 'USD', 'PAYMENT', '-308.56', 1, 0);
insert into movement_sums values (1, 'year', '2027', 'JPY', 'PAYMENT', '-2', 1, 0);
insert into due_sums values (1, 'day', '2026-03-20', 'USD', '2026-04-19', '', '771.41', 1);
insert into due_sums values (1, 'day', '2026-03-22', 'USD', '2026-04-19', '', '-308.56', 0);
insert into due_sums values (1, 'day', '2026-05-14', 'EUR', '2026-07-13', '', '2936.51', 1);
insert into due_sums values (1, 'day', '2026-09-01', 'EUR', '2026-10-31', '', '693.61', 1);
insert into due_sums values (1, 'day', '2026-09-01', 'JPY', '2026-10-01', '', '643500', 1);
insert into due_sums values (1, 'day', '2027-01-02', 'JPY', '2026-10-01', '', '-2', 0);
insert into due_sums values (1, 'month', '2026-03', 'USD', '2026-04-19', '', '462.85', 1);
insert into due_sums values (1, 'month', '2026-05', 'EUR', '2026-07-13', '', '2936.51', 1);
insert into due_sums values (1, 'month', '2026-09', 'EUR', '2026-10-31', '', '693.61', 1);
insert into due_sums values (1, 'month', '2026-09', 'JPY', '2026-10-01', '', '643500', 1);
insert into due_sums values (1, 'month', '2027-01', 'JPY', '2026-10-01', '', '-2', 0);
insert into due_sums values (1, 'year', '2026', 'EUR', '2026-07-13', '', '2936.51', 1);
insert into due_sums values (1, 'year', '2026', 'EUR', '2026-10-31', '', '693.61', 1);
insert into due_sums values (1, 'year', '2026', 'JPY', '2026-10-01', '', '643500', 1);
insert into due_sums values (1, 'year', '2026', 'USD', '2026-04-19', '', '462.85', 1);
insert into due_sums values (1, 'year', '2027', 'JPY', '2026-10-01', '', '-2', 0);
insert into revenue_sums values (1, 'day', '2026-03-20', 'USD', '10', '', '678.95', '67.9', 0);
insert into revenue_sums values (1, 'day', '2026-03-20', 'USD', '20', '', '20.47', '4.09', 0);
insert into revenue_sums values (1, 'day', '2026-05-14', 'EUR', '20', '', '341.89', '68.38', 0);
insert into revenue_sums values (1, 'day', '2026-05-14', 'EUR', '5.5', '', '4250.16', '233.75', 0);
insert into revenue_sums values (1, 'day', '2026-09-01', 'EUR', '20', '', '578', '115.61', 0);
insert into revenue_sums values (1, 'day', '2026-09-01', 'JPY', '10', '', '585000', '58500', 0);
insert into revenue_sums values (1, 'day', '2026-10-07', 'EUR', '10', '', '1139.3', '113.93', 0);
insert into revenue_sums values (1, 'day', '2026-10-07', 'EUR', '20', '', '1688.6', '337.72', 0);
insert into revenue_sums values (1, 'month', '2026-03', 'USD', '10', '', '678.95', '67.9', 0);
insert into revenue_sums values (1, 'month', '2026-03', 'USD', '20', '', '20.47', '4.09', 0);
insert into revenue_sums values (1, 'month', '2026-05', 'EUR', '20', '', '341.89', '68.38', 0);
insert into revenue_sums values (1, 'month', '2026-05', 'EUR', '5.5', '', '4250.16', '233.75', 0);
insert into revenue_sums values (1, 'month', '2026-09', 'EUR', '20', '', '578', '115.61', 0);
insert into revenue_sums values (1, 'month', '2026-09', 'JPY', '10', '', '585000', '58500', 0);
insert into revenue_sums values (1, 'month', '2026-10', 'EUR', '10', '', '1139.3', '113.93', 0);
insert into revenue_sums values (1, 'month', '2026-10', 'EUR', '20', '', '1688.6', '337.72', 0);
insert into customer_balances values (1, '1', 'EUR', '693.61', '200369361', 1, 3);
insert into customer_balances values (1, '2', 'EUR', '2936.51', '2004293651', 1, 2);
insert into customer_balances values (1, '5', 'JPY', '643498', '2006643498', 1, 2);
insert into customer_balances values (1, '6', 'USD', '462.85', '200346285', 1, 2);
