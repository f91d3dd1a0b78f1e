import type { FastifyInstance } from 'fastify';
import { toFileStem } from '../../documents/files.js';
import type { ServerContext } from '../context.js';

/** A backend works far harder for a PDF than for a record. */
const PDF_COST = 10_000;

export function registerPdf(app: FastifyInstance, server: ServerContext): void {
  app.get<{ Params: { id: string } }>('/invoices/:id/pdf', async (request, reply) => {
    const caller = await server.authenticateCaller(request, reply, PDF_COST);
    const context = server.services.createContext(caller);
    const invoice = await context.invoiceById(request.params.id);
    if (!invoice) return reply.callNotFound();
    const { source } = invoice;
    const pdf = await source.connector.pdf?.(invoice, context.calls(source)).catch((error: unknown) => {
      throw source.toGatewayError(error);
    });
    if (!pdf) return reply.callNotFound();
    return reply
      .type('application/pdf')
      .header('content-disposition', `attachment; filename="${toFileStem('invoice', invoice.number)}.pdf"`)
      .header('cache-control', 'no-store')
      .send(pdf);
  });
}
