import type { WriteOffRequest } from '../../corrections.js';
import { step } from '../../steps.js';
import type { Write } from '../../writes.js';
import { toOneLine } from '../mappers/payment-tag.js';
import { loadStatusCode } from './status.js';
import type { Tools } from './tools.js';

const NOTE_LENGTH = 128;

/** Closes the invoice as a bad debt, as "Classify paid partially" does in Dolibarr. */
export function invoiceWriteOff(tools: Tools): Write<WriteOffRequest, { key: string; note: string }> {
  return {
    plan({ invoice, reason = '' }, { warn }) {
      const note = toOneLine(reason, NOTE_LENGTH);
      if (note !== reason) {
        const message = `Dolibarr keeps ${NOTE_LENGTH} plain characters of a reason, so only this operation has all of it: ${reason}`;
        warn('WRITTEN_DIFFERENTLY', message, ['reason']);
      }
      return { key: invoice.key, note };
    },
    run: ({ key, note }, steps) =>
      step(
        steps,
        'close',
        () =>
          tools.api.write('POST', `/invoices/${key}/settopaid`, steps.calls, {
            close_code: 'badcustomer',
            close_note: note,
          }),
        async () => (await loadStatusCode(tools, key, steps.calls)) === '2',
      ),
    expect: () => ({ values: { status: 'UNCOLLECTIBLE' } }),
  };
}
