import { parentPort } from 'node:worker_threads';
import { toError } from '../domain/errors.js';
import { writeCii } from './e-invoice/cii.js';
import { writeUbl } from './e-invoice/ubl.js';
import { renderInvoice } from './pdf/invoice.js';
import { renderStatement } from './pdf/statement.js';
import type { RenderJob, RenderResult } from './renderer.js';

// The renderer's thread. Nothing else loads PDFKit or the fonts.

async function render(job: RenderJob): Promise<Uint8Array> {
  switch (job.format) {
    case 'UBL':
      return Buffer.from(writeUbl(job.model));
    case 'CII':
      return Buffer.from(writeCii(job.model));
    case 'PDF':
      return renderInvoice(job.model, job.stationery);
    case 'FACTUR_X':
      return renderInvoice(job.model, job.stationery, writeCii(job.model));
    case 'STATEMENT':
      return renderStatement(job.model, job.stationery);
  }
}

parentPort?.on('message', (job: RenderJob) => {
  const answer = (result: RenderResult): void => parentPort?.postMessage(result);
  render(job).then(
    (bytes) => answer({ bytes }),
    (error: unknown) => answer({ error: toError(error) }),
  );
});
