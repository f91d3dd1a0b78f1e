import type { FastifyInstance } from 'fastify';
import { requireScope } from '../../domain/viewer.js';
import { writeTable } from '../../listing/export/file.js';
import { prepareReport } from '../../reports/tables/index.js';
import { REPORT_NAMES } from '../../reports/tables/request.js';
import type { ServerContext } from '../context.js';
import { createLongReader, sendFile } from './export.js';

/** A report may have a row for each customer. */
const REPORT_COST = 5_000;

export function registerReports(app: FastifyInstance, server: ServerContext): void {
  for (const name of REPORT_NAMES) {
    app.get(`/reports/${name}`, { exposeHeadRoute: false }, async (request, reply) => {
      const caller = await server.authenticateCaller(request, reply, REPORT_COST);
      requireScope(caller.viewer, 'read');
      const wanted = prepareReport(name, { ...(request.query as object) });
      const table = await wanted.read(createLongReader(server, caller));
      const { sources, inferredEntries, rates } = table;
      void reply.headers({
        'report-sources': sources
          .map(({ backend, asOf }) => `${backend.id}=${asOf?.toISOString() ?? ''}`)
          .join(', '),
        'report-inferred-entries': inferredEntries,
        ...(rates?.length && {
          'report-rates': rates.map(({ currency, rate }) => `${currency}=${rate}`).join(', '),
        }),
      });
      return sendFile(server, reply, name, wanted.format, writeTable(table, wanted.format));
    });
  }
}
