import type { Backend } from '../connectors/backend.js';
import { GatewayError } from '../domain/errors.js';
import { UnreadableInvoiceError } from '../domain/problems.js';
import { maySee, visibleCustomerKeys, visibleStatuses, type Viewer } from '../domain/viewer.js';
import type { CallContext } from '../upstream/call-context.js';
import { walkLive } from './live-source.js';

/** These say nothing about one record, so a missing invoice would fail in the same way. */
const GENERAL = new Set([
  'BACKEND_TIMEOUT',
  'BACKEND_UNAUTHORIZED',
  'BACKEND_RATE_LIMITED',
  'CALL_BUDGET_EXCEEDED',
]);
const PAGE_SIZE = 250;

/**
 * Whether an invoice that failed to be read must look missing to a customer's token: an error would show that
 * someone else's invoice exists. False where it is the customer's own, or may be.
 */
export async function mustHideFailure(
  viewer: Viewer,
  { backend, key }: { backend: Backend; key: string },
  failure: unknown,
  calls: CallContext,
): Promise<boolean> {
  const customerKeys = visibleCustomerKeys(viewer, backend.id, undefined);
  if (!customerKeys || (failure instanceof GatewayError && GENERAL.has(failure.code))) return false;

  const [result] = await backend.connector.getInvoices([key], new Set(), calls).catch(() => []);
  const known =
    result instanceof UnreadableInvoiceError ? result.invoice : result instanceof Error ? null : result;
  if (known?.status === 'DRAFT' && !viewer.seesDrafts) return true;
  if (known?.customerKey !== undefined) return !maySee(viewer, backend.id, known.customerKey);

  // Nothing says whose it is, so the customer's own list has to.
  const ownKeys = await calls.once('gateway:own invoices', async () => {
    const filter = { customerKeys, statuses: visibleStatuses(viewer, undefined) };
    const query = {
      filter,
      sort: 'ISSUED_ON_DESC',
      start: null,
      limit: PAGE_SIZE,
      want: new Set([]),
    } as const;
    const problems: string[] = [];
    const keys = new Set<string>();
    try {
      for await (const { invoices } of walkLive(backend, query, () => calls, problems)) {
        for (const invoice of invoices) keys.add(invoice.key);
      }
    } catch {
      return null;
    }
    return problems.length === 0 ? keys : null;
  });
  return ownKeys?.has(key) === false;
}
