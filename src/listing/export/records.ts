import type { Backend } from '../../connectors/backend.js';
import { unwrap } from '../../connectors/batch.js';
import { completeCustomers } from '../../connectors/complete.js';
import { countryCode } from '../../domain/country.js';
import type { Customer } from '../../domain/customer.js';
import { GatewayError } from '../../domain/errors.js';
import { encodeId, encodePaymentId } from '../../domain/ids.js';
import { isStaff } from '../../domain/viewer.js';
import type { IndexReader } from '../../store/index/types.js';
import { listCustomers } from '../customers.js';
import type { Page } from '../invoices.js';
import { listEntries, listPayments } from '../records.js';
import type { SourceReport } from '../report.js';
import type { Reader } from '../targets.js';
import { writeTable, type Cell } from './file.js';
import { customerCells } from './invoices.js';
import type { ExportRequest } from './request.js';

const STEP = 250;

const PAYMENT_COLUMNS = [
  'id',
  'backend',
  'paidOn',
  'customerId',
  'customerName',
  'method',
  'reference',
  'currency',
  'amount',
  'unapplied',
  'invoiceIds',
] as const;
const ENTRY_COLUMNS = [
  'id',
  'backend',
  'day',
  'dayInferred',
  'kind',
  'customerId',
  'customerName',
  'invoiceId',
  'number',
  'paymentId',
  'currency',
  'amount',
] as const;
const CUSTOMER_COLUMNS = [
  'id',
  'backend',
  'externalId',
  'name',
  'email',
  'phone',
  'taxId',
  'registrationId',
  'street',
  'city',
  'region',
  'postalCode',
  'country',
  'countryCode',
] as const;

type Cells<Columns extends readonly string[]> = Record<Columns[number], Cell>;

/** Throws where any source is incomplete, and names it. */
export function requireWhole(sources: readonly SourceReport[]): void {
  const short = sources.find(({ complete }) => !complete);
  if (short) {
    const { id } = short.backend;
    const code = short.code === 'INDEX_REQUIRED' ? short.code : 'BACKEND_BAD_REPLY';
    throw new GatewayError(code, `Backend "${id}" is incomplete: ${short.message}`, { backend: id });
  }
}

/** Every row of a list, in its order. `describe` gets one backend's records of one page. It throws as soon as anything is missing. */
async function* walk<T, Row>(
  readPage: (paging: { first: number; after: string | null }) => Promise<Page<T>>,
  describe: (backend: Backend, records: T[]) => Promise<Row[]>,
): AsyncGenerator<Row> {
  for (let after: string | null = null; ;) {
    const page: Page<T> = await readPage({ first: STEP, after });
    requireWhole(page.sources);
    const described = new Map<Backend, Row[]>();
    for (const backend of new Set(page.rows.map((row) => row.backend))) {
      const records = page.rows.flatMap((row) => (row.backend === backend ? [row.record] : []));
      described.set(
        backend,
        await describe(backend, records).catch((error: unknown) =>
          Promise.reject(backend.toGatewayError(error)),
        ),
      );
    }
    for (const { backend } of page.rows) yield unwrap(described.get(backend)?.shift());
    if (!page.hasNextPage || !page.end) return;
    after = page.cursorOf(page.end);
  }
}

/** Records of the index, by key. */
async function lookUp<T extends { key: string }>(
  reader: Reader,
  backend: Backend,
  keys: (string | null)[],
  read: (index: IndexReader, keys: string[]) => Promise<T[]>,
): Promise<Map<string | null, T>> {
  const distinct = [...new Set(keys.filter((key) => key !== null))];
  const records = await reader
    .indexOf(backend)
    ?.lookUp(reader.calls(backend), (index) => read(index, distinct));
  return new Map(records?.map((record) => [record.key, record]));
}

async function nameCustomers(
  reader: Reader,
  backend: Backend,
  records: readonly { customerKey: string | null }[],
): Promise<(customerKey: string | null) => ReturnType<typeof customerCells>> {
  const keys = records.map(({ customerKey }) => customerKey);
  const customers = await lookUp(reader, backend, keys, (index, some) => index.customers(some));
  return (customerKey) =>
    customerCells(backend.id, { customerKey, customerName: customers.get(customerKey)?.name });
}

export function exportPayments(
  reader: Reader,
  { format, from, to, ...filter }: ExportRequest<'payments'>,
): AsyncGenerator<string> {
  const rows = walk(
    (paging) => listPayments(reader, { ...paging, filter: { ...filter, paidOn: { from, to } } }),
    async (source, payments): Promise<Cells<typeof PAYMENT_COLUMNS>[]> => {
      const backend = source.id;
      const customer = await nameCustomers(reader, source, payments);
      return payments.map((payment) => ({
        id: encodePaymentId(backend, payment.key),
        backend,
        paidOn: payment.paidOn,
        ...customer(payment.customerKey),
        method: payment.method,
        reference: payment.shared && !isStaff(reader.viewer) ? null : payment.reference,
        currency: payment.amount.currency,
        amount: payment.amount.amount,
        unapplied: payment.unapplied.amount,
        invoiceIds: payment.allocations
          .map(({ invoiceKey: key }) => encodeId({ type: 'Invoice', backend, key }))
          .join(' '),
      }));
    },
  );
  return writeTable(
    { columns: PAYMENT_COLUMNS, freeText: ['customerName', 'method', 'reference', 'currency'], rows },
    format,
  );
}

export function exportEntries(
  reader: Reader,
  { format, from, to, ...filter }: ExportRequest<'entries'>,
): AsyncGenerator<string> {
  const rows = walk(
    (paging) => listEntries(reader, { ...paging, filter: { ...filter, day: { from, to } } }),
    async (source, entries): Promise<Cells<typeof ENTRY_COLUMNS>[]> => {
      const backend = source.id;
      const customer = await nameCustomers(reader, source, entries);
      const invoiceKeys = entries.map(({ invoiceKey }) => invoiceKey);
      const invoices = await lookUp(reader, source, invoiceKeys, (index, keys) => index.invoices(keys));
      return entries.map(({ invoiceKey, paymentKey, ...entry }) => ({
        id: encodeId({ type: 'ReceivableEntry', backend, key: entry.origin, part: entry.key }),
        backend,
        day: entry.day,
        dayInferred: entry.dayInferred,
        kind: entry.kind,
        ...customer(entry.customerKey),
        invoiceId: invoiceKey && encodeId({ type: 'Invoice', backend, key: invoiceKey }),
        number: invoices.get(invoiceKey)?.number ?? null,
        paymentId: paymentKey && encodePaymentId(backend, paymentKey),
        currency: entry.currency,
        amount: entry.amount,
      }));
    },
  );
  return writeTable(
    { columns: ENTRY_COLUMNS, freeText: ['customerName', 'number', 'currency'], rows },
    format,
  );
}

export function exportCustomers(
  reader: Reader,
  { format, live, ...filter }: ExportRequest<'customers'>,
): AsyncGenerator<string> {
  const want = new Set(['contact', 'address'] as const);
  async function describe(backend: Backend, listed: Customer[]): Promise<Cells<typeof CUSTOMER_COLUMNS>[]> {
    const calls = reader.calls(backend);
    const customers = (await completeCustomers(backend, listed, want, calls)).map(unwrap);
    const lacking = customers.filter(({ contact }) => contact?.taxId === undefined);
    const numbers =
      lacking.length > 0 ? await backend.connector.customerNumbers?.(lacking, calls) : undefined;
    return customers.map((customer) => {
      const { key, externalId, name, address } = customer;
      const contact = {
        ...customer.contact,
        ...(numbers && lacking.includes(customer) && unwrap(numbers[lacking.indexOf(customer)])),
      };
      return {
        id: encodeId({ type: 'Customer', backend: backend.id, key }),
        backend: backend.id,
        externalId,
        name,
        email: contact.email ?? null,
        phone: contact.phone ?? null,
        taxId: contact.taxId ?? null,
        registrationId: contact.registrationId ?? null,
        street: address?.street ?? null,
        city: address?.city ?? null,
        region: address?.region ?? null,
        postalCode: address?.postalCode ?? null,
        country: address?.country ?? null,
        countryCode: address ? countryCode(address) : null,
      };
    });
  }
  const rows = walk((paging) => listCustomers(reader, { ...paging, filter, live, want }), describe);
  return writeTable({ columns: CUSTOMER_COLUMNS, freeText: CUSTOMER_COLUMNS.slice(2), rows }, format);
}
