import {
  COMPANY_CURRENCY,
  RATES,
  Status,
  Type,
  mapTotals,
  now,
  round,
  sum,
  sumTotals,
  type Books,
  type Invoice,
  type Line,
} from './books.js';
import { dueDayUnder } from './dictionaries.js';
import { renumber } from './documents.js';
import { fields, restrictHtml, toNumber, toText } from './php.js';
import { findLocalTaxes, priceLine, readVatRate } from './pricing.js';
import type { Reply } from './shapes.js';

/** What Dolibarr does to its books, for the routes and the starting data alike. Nothing here refuses. */

const INVOICE_COLUMNS = [
  'ref_ext',
  'ref_client',
  'note_public',
  'note_private',
  'cond_reglement_id',
  'mode_reglement_id',
  'fk_account',
  'fk_project',
  'fk_facture_source',
  'close_code',
  'close_note',
  'situation_cycle_ref',
  'situation_counter',
  'retained_warranty',
];
const LINE_COLUMNS = [
  'desc',
  'label',
  'product_type',
  'fk_unit',
  'rang',
  'ref_ext',
  'info_bits',
  'special_code',
  'situation_percent',
  'fk_prev_id',
];
const HTML_COLUMNS = new Set(['note_public', 'note_private', 'desc']);
const PREFIXES: Record<number, string> = { [Type.creditNote]: 'AV', [Type.deposit]: 'AC' };

function columnsOf(books: Books, input: Reply, names: string[]): Reply {
  const columns: Reply = {};
  for (const name of names) {
    if (input[name] == null) continue;
    const text = toText(input[name]);
    columns[name] = books.version === 22 && HTML_COLUMNS.has(name) ? restrictHtml(text) : text;
  }
  if (Object.keys(fields(input.array_options)).length > 0) columns.array_options = input.array_options;
  return columns;
}

export function stripHtml(text: string): string {
  return text.replace(/<[^>]*>|"/g, '');
}

/** Version 22 strips each extra field that it is sent with an invoice. */
function receiveExtraFields(books: Books, sent: unknown): Reply {
  const strip = (value: unknown): unknown =>
    books.version === 22 && typeof value === 'string' ? stripHtml(value) : value;
  const stored = (value: unknown): unknown => (typeof value === 'boolean' ? Number(value) : strip(value));
  return Object.fromEntries(Object.entries(fields(sent)).map(([name, value]) => [name, stored(value)]));
}

function findEarlierSituations(
  books: Books,
  { situation_cycle_ref: cycle, situation_counter: counter }: Reply,
): Invoice[] {
  if (toNumber(counter) < 2) return [];
  return [...books.invoices.values()].filter(
    ({ columns }) =>
      columns.situation_cycle_ref === toText(cycle) &&
      toNumber(columns.situation_counter) < toNumber(counter),
  );
}

export function createInvoice(books: Books, input: Reply, at = now()): Invoice {
  const id = books.next('invoice');
  const day = books.dayOf(toNumber(input.date) || at);
  const asked = toText(input.multicurrency_code);
  const knownRate = RATES[asked];
  const { mandatoryField } = books.installation;
  const extraFields = {
    ...(mandatoryField && { [`options_${mandatoryField}`]: '' }),
    ...receiveExtraFields(books, input.array_options),
  };
  const invoice: Invoice = {
    id,
    ref: `(PROV${id})`,
    type: toNumber(input.type),
    status: Status.draft,
    paid: false,
    customerId: toNumber(input.socid),
    day,
    dueDay: input.date_lim_reglement
      ? books.dayOf(toNumber(input.date_lim_reglement))
      : dueDayUnder(input.cond_reglement_id, day),
    currency: knownRate ? asked : COMPANY_CURRENCY,
    rate: knownRate ? toNumber(input.multicurrency_tx) || knownRate : 1,
    lines: [],
    totals: sumTotals([]),
    foreignTotals: sumTotals([]),
    shares: [],
    credits: [],
    contacts: [],
    earlier: findEarlierSituations(books, input),
    roundsTotal: books.installation.roundsTotal,
    createdAt: at,
    modifiedAt: at,
    columns: columnsOf(books, { ...input, array_options: extraFields }, INVOICE_COLUMNS),
  };
  if (input.retained_warranty_date_limit)
    invoice.columns.retained_warranty_date_limit = books.midnight(
      books.dayOf(toNumber(input.retained_warranty_date_limit)),
    );
  books.invoices.set(id, invoice);
  const given: unknown[] = Array.isArray(input.lines) ? input.lines : [];
  // The lines as sent count too, though they have no id to renumber. Version 22 puts each new line after them.
  const counted: (Line | undefined)[] = given.map(() => undefined);
  for (const line of given) {
    const made = addLine(books, invoice, { ...fields(line), price_base_type: 'HT' }, counted);
    if (books.version === 22) counted.push(made);
  }
  return invoice;
}

/** False where an empty mandatory extra field stops it. */
export function updateInvoice(books: Books, invoice: Invoice, input: Reply): boolean {
  const sent = receiveExtraFields(books, input.array_options);
  // Version 16 drops the extra fields that are not among those sent.
  const replaces = books.version === 16 && Object.keys(sent).length > 0;
  const extraFields = { ...(!replaces && fields(invoice.columns.array_options)), ...sent };
  if (extraFields[`options_${books.installation.mandatoryField}`] === '') return false;
  Object.assign(invoice.columns, columnsOf(books, { ...input, array_options: extraFields }, INVOICE_COLUMNS));
  // Members take effect in the order sent, so terms sent after a due date overwrite it.
  for (const [name, value] of Object.entries(input)) {
    if (name === 'ref') invoice.ref = toText(value);
    if (name === 'date') invoice.day = books.dayOf(toNumber(value));
    if (name === 'date_lim_reglement') invoice.dueDay = value ? books.dayOf(toNumber(value)) : null;
    if (name === 'cond_reglement_id' && books.version === 22)
      invoice.dueDay = dueDayUnder(value, invoice.day);
    if (name === (books.version === 22 ? 'status' : 'statut')) invoice.status = toNumber(value);
  }
  return true;
}

/** Builds a line from the input alone, which is why an update blanks whatever it leaves out. */
export function buildLine(books: Books, invoice: Invoice, id: number, input: Reply): Line {
  const sign = (amount: number): number => (invoice.type === Type.creditNote ? 0 - Math.abs(amount) : amount);
  const price = toNumber(input.subprice) || toNumber(input.multicurrency_subprice) / invoice.rate;
  const foreignPrice =
    invoice.rate === 1 ? price : toNumber(input.multicurrency_subprice) || price * invoice.rate;
  const localTaxes = findLocalTaxes(books, input);
  const [own, foreign] = [priceLine(input, price, localTaxes), priceLine(input, foreignPrice, localTaxes)];
  const localColumns = localTaxes.flatMap(({ storedRate, type }, index): [string, string][] => [
    [`localtax${index + 1}_tx`, storedRate.toFixed(4)],
    [`localtax${index + 1}_type`, String(type)],
    [`total_localtax${index + 1}`, sign(own.localAmounts[index] ?? 0).toFixed(8)],
  ]);
  return {
    id,
    price: sign(own.netPrice),
    foreignPrice: sign(foreign.netPrice),
    quantity: toNumber(input.qty),
    taxRate: readVatRate(input),
    discountPercent: toNumber(input.remise_percent),
    totals: mapTotals(own.totals, sign),
    foreignTotals: mapTotals(foreign.totals, sign),
    columns: {
      ...columnsOf(books, input, LINE_COLUMNS),
      ...Object.fromEntries(localColumns),
      vat_src_code: /\((.*)\)/.exec(toText(input.tva_tx))?.[1] ?? '',
      date_start: toNumber(input.date_start) || '',
      date_end: toNumber(input.date_end) || '',
    },
  };
}

const rankOf = (line: Line): number => toNumber(line.columns.rang);

/** A rank within the `counted` lines renumbers those from that place on. */
export function addLine(
  books: Books,
  invoice: Invoice,
  input: Reply,
  counted: readonly (Line | undefined)[] = invoice.lines,
): Line {
  const line = buildLine(books, invoice, books.next('line'), input);
  if (toNumber(input.fk_product)) line.columns.fk_product = toText(input.fk_product);
  if (toNumber(input.fk_code_ventilation))
    line.columns.fk_accounting_account = toText(input.fk_code_ventilation);
  if (toNumber(input.rang) === -1) line.columns.rang = String(Math.max(0, ...invoice.lines.map(rankOf)) + 1);
  for (const [index, other] of counted.entries()) {
    if (other && rankOf(line) > 0 && index + 1 >= rankOf(line)) other.columns.rang = String(index + 2);
  }
  invoice.lines.push(line);
  addUp(invoice);
  return line;
}

/** Each line, in the order of the ids, takes the cent that keeps the VAT so far at its rate right. */
function roundOnTotal({ lines }: Invoice): void {
  const netSoFar = new Map<number, number>();
  for (const { totals, taxRate } of lines.toSorted((a, b) => a.id - b.id)) {
    const before = netSoFar.get(taxRate) ?? 0;
    netSoFar.set(taxRate, before + totals.net);
    const tax = round(round(((before + totals.net) * taxRate) / 100) - round((before * taxRate) / 100));
    Object.assign(totals, { tax, gross: round(totals.gross + tax - totals.tax) });
  }
}

export function addUp(invoice: Invoice): void {
  if (invoice.roundsTotal) roundOnTotal(invoice);
  invoice.lines.sort((a, b) => rankOf(a) - rankOf(b) || a.id - b.id);
  for (const side of ['totals', 'foreignTotals'] as const) {
    // A situation's lines hold all that was billed so far, and its totals only what is new.
    const billed = invoice.earlier.map((other) => mapTotals(other[side], (amount) => 0 - amount));
    invoice[side] = sumTotals([...invoice.lines.map((line) => line[side]), ...billed]);
  }
  for (const name of ['total_localtax1', 'total_localtax2']) {
    const total = sum(invoice.lines, (line) => toNumber(line.columns[name]));
    if (total !== 0 || name in invoice.columns) invoice.columns[name] = total.toFixed(8);
  }
}

export function seriesOf(invoice: Invoice): string {
  return PREFIXES[invoice.type] ?? 'FA';
}

export function validate(books: Books, invoice: Invoice, at = now()): void {
  if (invoice.ref.startsWith('(PROV'))
    renumber(books, invoice, books.nextRef(seriesOf(invoice), invoice.day));
  invoice.status = Status.open;
  Object.assign(invoice.columns, { date_validation: books.midnight(books.dayOf(at)), fk_user_valid: '1' });
  const replaced =
    invoice.type === Type.replacement && books.invoices.get(toNumber(invoice.columns.fk_facture_source));
  if (replaced) {
    replaced.status = Status.abandoned;
    replaced.columns.close_code = 'replaced';
  }
}

export function close(invoice: Invoice, code = '', note = ''): void {
  invoice.status = Status.closed;
  if (code) invoice.columns.close_code = code;
  else invoice.paid = true;
  if (note) invoice.columns.close_note = note;
}
