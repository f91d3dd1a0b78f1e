import type { Day } from '../../domain/day.js';
import { encodeId } from '../../domain/ids.js';
import { isOverdue, type InvoiceHead } from '../../domain/invoice.js';
import { plainText } from '../../domain/text.js';
import { INDEXED_PARTS } from '../../store/index/types.js';
import { todayAt, type Reader } from '../targets.js';
import { walkInvoices } from '../walk.js';
import { writeTable, type Cell } from './file.js';
import { toWalk, type ExportRequest } from './request.js';

const INVOICE_COLUMNS = [
  'id',
  'backend',
  'externalId',
  'number',
  'kind',
  'status',
  'paymentStatus',
  'overdue',
  'issuedOn',
  'dueOn',
  'customerId',
  'customerName',
  'currency',
  'subtotal',
  'tax',
  'total',
  'amountPaid',
  'amountCredited',
  'amountDue',
] as const;

const LINE_COLUMNS = [
  'id',
  'backend',
  'invoiceId',
  'number',
  'kind',
  'status',
  'issuedOn',
  'customerId',
  'customerName',
  'description',
  'quantity',
  'unitPrice',
  'discountPercent',
  'taxRate',
  'costCenter',
  'currency',
  'subtotal',
  'tax',
  'total',
] as const;

export function customerCells(
  backend: string,
  {
    customerKey: key,
    customerName,
  }: Pick<InvoiceHead, 'customerKey'> & { customerName?: string | undefined },
): { customerId: Cell; customerName: Cell } {
  return {
    customerId: key && encodeId({ type: 'Customer', backend, key }),
    customerName: customerName || null,
  };
}

export function exportInvoices(reader: Reader, request: ExportRequest): AsyncGenerator<string> {
  async function* rows(): AsyncGenerator<Record<(typeof INVOICE_COLUMNS)[number], Cell>> {
    const days = new Map<string, Day>();
    const walk = { ...toWalk(request), parts: INDEXED_PARTS };
    for await (const { backend, record: invoice } of walkInvoices(reader, walk)) {
      const today: Day =
        days.get(backend.id) ??
        (await todayAt(reader, backend).catch((error: unknown) =>
          Promise.reject(backend.toGatewayError(error)),
        ));
      days.set(backend.id, today);
      const { key, totals } = invoice;
      yield {
        id: encodeId({ type: 'Invoice', backend: backend.id, key }),
        backend: backend.id,
        externalId: invoice.externalId,
        number: invoice.number,
        kind: invoice.kind,
        status: invoice.status,
        paymentStatus: invoice.paymentStatus,
        overdue: isOverdue(invoice, today),
        issuedOn: invoice.issuedOn,
        dueOn: invoice.dueOn,
        ...customerCells(backend.id, invoice),
        currency: invoice.currency,
        subtotal: totals.subtotal.amount,
        tax: totals.tax.amount,
        total: totals.total.amount,
        amountPaid: invoice.amountPaid.amount,
        amountCredited: invoice.amountCredited.amount,
        amountDue: invoice.amountDue.amount,
      };
    }
  }
  const freeText = ['externalId', 'number', 'customerName', 'currency'] as const;
  return writeTable({ columns: INVOICE_COLUMNS, freeText, rows: rows() }, request.format);
}

export function exportLines(reader: Reader, request: ExportRequest): AsyncGenerator<string> {
  async function* rows(): AsyncGenerator<Record<(typeof LINE_COLUMNS)[number], Cell>> {
    const walk = { ...toWalk(request), parts: ['status', 'lines'] as const };
    for await (const {
      backend: { id: backend },
      record: invoice,
    } of walkInvoices(reader, walk)) {
      const { key, number, kind, status, issuedOn, currency } = invoice;
      for (const line of invoice.lines) {
        yield {
          id: encodeId({ type: 'InvoiceLine', backend, key, part: line.key }),
          backend,
          invoiceId: encodeId({ type: 'Invoice', backend, key }),
          number,
          kind,
          status,
          issuedOn,
          ...customerCells(backend, invoice),
          description: line.description && plainText(line.description),
          quantity: line.quantity,
          unitPrice: line.unitPrice?.amount ?? null,
          discountPercent: line.discountPercent ?? null,
          taxRate: line.taxRate,
          costCenter: line.costCenter ?? null,
          currency,
          subtotal: line.subtotal?.amount ?? null,
          tax: line.tax?.amount ?? null,
          total: line.total?.amount ?? null,
        };
      }
    }
  }
  const freeText = ['number', 'customerName', 'description', 'costCenter', 'currency'] as const;
  return writeTable({ columns: LINE_COLUMNS, freeText, rows: rows() }, request.format);
}
