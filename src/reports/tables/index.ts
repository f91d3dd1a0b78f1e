// Each report as a table, for the CSV routes and the `report` command.
import { requireWhole } from '../../listing/export/records.js';
import type { GroupReader } from '../groups.js';
import { ageingTable, debtorsTable } from './balances.js';
import { revenueTable, rollForwardTable, statementTable } from './periods.js';
import { parseReportRequest, type ReportName, type ReportRequest } from './request.js';
import type { ReportTable } from './table.js';

const TABLES: {
  [Name in ReportName]: (reader: GroupReader, request: ReportRequest<Name>) => Promise<ReportTable>;
} = {
  ageing: ageingTable,
  'roll-forward': rollForwardTable,
  statement: statementTable,
  debtors: debtorsTable,
  revenue: revenueTable,
};

export interface PreparedReport {
  format: 'csv' | 'ndjson';
  /** A file has no place to say what it lacks, so this rejects where any source is incomplete. */
  read(reader: GroupReader): Promise<ReportTable>;
}

/** Checks the values at once, and reads nothing yet. */
export function prepareReport<Name extends ReportName>(name: Name, values: unknown): PreparedReport {
  const request = parseReportRequest(name, values);
  return {
    format: request.format,
    async read(reader) {
      const table = await TABLES[name](reader, request);
      requireWhole(table.sources);
      return table;
    },
  };
}
