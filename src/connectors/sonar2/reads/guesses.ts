import type { Guess } from '../../guesses.js';
import { testIncrements, testInvoices } from './diagnose.js';
import type { Instance } from './instance.js';

const LARGEST_PAGE = 10_000;

export function listGuesses(sonar: Instance): Guess[] {
  return [
    {
      claim:
        "Invoices can be searched by id and sorted by date, and an invoice's debits add up to its total_debits.",
      async test({ context }) {
        const { result } = await testInvoices(sonar, context);
        return result === 'unknown' ? undefined : result === 'ok';
      },
    },
    {
      claim: 'Records can be searched by updated_at.',
      test: async ({ context }) => (await testIncrements(sonar, context)).result === 'ok',
    },
    {
      claim: 'A page can hold 10,000 records, or all that there are.',
      async test({ context }) {
        const { rows, count } = await sonar.api.page('invoiceCount', { size: LARGEST_PAGE }, context);
        return count === 0 ? undefined : rows.length === Math.min(count, LARGEST_PAGE);
      },
    },
  ];
}
