import { BackendError } from '../../../domain/errors.js';
import type { InvoiceRequest, Write } from '../../writes.js';
import { buildPdf } from '../reads/pdf.js';
import { textOf } from '../wire.js';
import { loadRow } from './records.js';
import type { Tools } from './tools.js';

/** Validation through the API keeps the PDF of the draft, or of an earlier issue. This builds it again afterwards. */
export function withFreshPdf<Plan extends { key: string }>(
  { api }: Tools,
  issue: Write<InvoiceRequest, Plan>,
): Write<InvoiceRequest, Plan & { hasPdf?: boolean }> {
  return {
    ...issue,
    needs: ['details'],
    plan: async (request, context) => ({
      ...(await issue.plan(request, context)),
      hasPdf: api.settings.rebuildPdf && textOf(request.invoice.details?.documentPath) !== null,
    }),
    async run(plan, steps) {
      const result = await issue.run(plan, steps);
      if (!plan.hasPdf) return result;
      try {
        const number = textOf((await loadRow(api, plan.key, steps.calls))?.ref);
        // Building it twice does no harm, so it is no step.
        if (number !== null) await buildPdf(api, number, steps.calls);
      } catch (error) {
        // The invoice is issued, so the write must not fail over its PDF.
        if (!(error instanceof BackendError)) throw error;
      }
      return result;
    },
  };
}
