import {
  COMPANY_CURRENCY,
  RATES,
  Status,
  Type,
  mapTotals,
  now,
  remainder,
  round,
  sum,
  sumTotals,
  type Books,
  type Discount,
  type Invoice,
  type Line,
  type Payment,
} from './books.js';
import { dueDayUnder } from './dictionaries.js';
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
];
const HTML_COLUMNS = new Set(['note_public', 'note_private', 'desc']);
const PREFIXES: Record<number, string> = { [Type.creditNote]: 'AV', [Type.deposit]: 'AC' };
const CREDIT_NAMES: Record<number, string> = {
  [Type.creditNote]: '(CREDIT_NOTE)',
  [Type.deposit]: '(DEPOSIT)',
};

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
    createdAt: at,
    modifiedAt: at,
    columns: columnsOf(books, { ...input, array_options: extraFields }, INVOICE_COLUMNS),
  };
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

export function addUp(invoice: Invoice): void {
  invoice.lines.sort((a, b) => rankOf(a) - rankOf(b) || a.id - b.id);
  invoice.totals = sumTotals(invoice.lines.map((line) => line.totals));
  invoice.foreignTotals = sumTotals(invoice.lines.map((line) => line.foreignTotals));
  for (const name of ['total_localtax1', 'total_localtax2']) {
    const total = sum(invoice.lines, (line) => toNumber(line.columns[name]));
    if (total !== 0 || name in invoice.columns) invoice.columns[name] = total.toFixed(8);
  }
}

/** 1000.00 with 21% VAT and 15% IRPF, as Dolibarr's own pages store it. Its API cannot. */
export function addWithheldDraft(books: Books): void {
  const lines = [{ desc: 'Consulting', subprice: 1000, qty: 1, tva_tx: 21, product_type: 1 }];
  const invoice = createInvoice(books, { socid: 1, ref_client: 'IRPF', lines });
  for (const line of invoice.lines) {
    line.totals.gross = line.foreignTotals.gross = 1060;
    const withheld = { localtax2_tx: '-15.0000', localtax2_type: '5', total_localtax2: '-150.00000000' };
    Object.assign(line.columns, withheld);
  }
  addUp(invoice);
}

export function seriesOf(invoice: Invoice): string {
  return PREFIXES[invoice.type] ?? 'FA';
}

export function validate(books: Books, invoice: Invoice, at = now()): void {
  if (invoice.ref.startsWith('(PROV')) invoice.ref = books.nextRef(seriesOf(invoice), invoice.day);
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

export interface Share {
  invoice: Invoice;
  amount: number;
  foreign: boolean;
}

export function pay(
  books: Books,
  details: Omit<Payment, 'id' | 'ref'>,
  shares: Share[],
  closePaid: boolean,
): Payment {
  const payment = {
    ...details,
    id: books.next('payment'),
    ref: books.nextRef('PAY', books.dayOf(details.at)),
  };
  books.payments.set(payment.id, payment);
  for (const { invoice, amount, foreign } of shares) {
    invoice.shares.push({
      payment,
      amount: round(foreign ? amount / invoice.rate : amount),
      foreignAmount: round(foreign ? amount : amount * invoice.rate),
    });
    if (!closePaid || invoice.type === Type.proforma || remainder(invoice) !== 0) continue;
    if (invoice.type === Type.deposit && !discountFrom(books, invoice))
      makeCredit(books, invoice, details.at);
    close(invoice);
  }
  return payment;
}

export function discountFrom(books: Books, invoice: Invoice): Discount | undefined {
  for (const discount of books.discounts.values()) if (discount.source === invoice) return discount;
  return undefined;
}

/** One discount for each tax rate of a credit note or deposit; one for the excess paid on any other invoice. */
export function makeCredit(books: Books, source: Invoice, createdAt = now()): Discount[] {
  const description = CREDIT_NAMES[source.type];
  const excess = { net: -remainder(source), tax: 0, gross: -remainder(source) };
  const parts = description
    ? [...new Set(source.lines.map((line) => line.taxRate))].map((taxRate) => {
        const lines = source.lines.filter((line) => line.taxRate === taxRate);
        return {
          taxRate,
          totals: mapTotals(sumTotals(lines.map((line) => line.totals)), Math.abs),
          foreignTotals: mapTotals(sumTotals(lines.map((line) => line.foreignTotals)), Math.abs),
        };
      })
    : [{ taxRate: 0, totals: excess, foreignTotals: sumTotals([]) }];
  return parts.map((part) => {
    const id = books.next('discount');
    const discount = {
      ...part,
      id,
      source,
      description: description ?? '(EXCESS RECEIVED)',
      createdAt,
      usedOnInvoice: null,
      usedOnLine: null,
    };
    books.discounts.set(id, discount);
    return discount;
  });
}

export function useAsLine(books: Books, invoice: Invoice, discount: Discount): void {
  const totals = mapTotals(discount.totals, (amount) => 0 - amount);
  const foreignTotals = mapTotals(discount.foreignTotals, (amount) => 0 - amount);
  discount.usedOnLine = books.next('line');
  invoice.lines.unshift({
    id: discount.usedOnLine,
    price: totals.net,
    foreignPrice: foreignTotals.net,
    quantity: 1,
    taxRate: discount.taxRate,
    discountPercent: 0,
    totals,
    foreignTotals,
    columns: {
      desc: discount.description,
      fk_remise_except: String(discount.id),
      info_bits: '2',
      rang: '-1',
    },
  });
  addUp(invoice);
}

/** Takes the credit away from any invoice that has it now. */
export function useAsPayment(books: Books, invoice: Invoice, discount: Discount): void {
  const holder = books.invoices.get(discount.usedOnInvoice ?? 0);
  if (holder) holder.credits = holder.credits.filter((credit) => credit !== discount);
  discount.usedOnInvoice = invoice.id;
  invoice.credits.push(discount);
}

export function removeLine(books: Books, invoice: Invoice, line: Line): void {
  const discount = books.discounts.get(toNumber(line.columns.fk_remise_except));
  if (discount) discount.usedOnLine = null;
  invoice.lines = invoice.lines.filter((other) => other !== line);
}
