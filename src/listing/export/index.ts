import type { Reader } from '../targets.js';
import { exportInvoices, exportLines } from './invoices.js';
import { exportCustomers, exportEntries, exportPayments } from './records.js';
import { parseExportRequest, type ExportName, type ExportRequest } from './request.js';

const EXPORTERS: {
  [Name in ExportName]: (reader: Reader, request: ExportRequest<Name>) => AsyncGenerator<string>;
} = {
  invoices: exportInvoices,
  lines: exportLines,
  payments: exportPayments,
  entries: exportEntries,
  customers: exportCustomers,
};

export interface Export {
  format: ExportRequest['format'];
  /** The file, in pieces. Every backend has answered once before the first piece comes. */
  write(reader: Reader): AsyncGenerator<string>;
}

/** Checks the values at once, and reads nothing yet. */
export function prepareExport<Name extends ExportName>(name: Name, values: unknown): Export {
  const request = parseExportRequest(name, values);
  return { format: request.format, write: (reader) => EXPORTERS[name](reader, request) };
}
