import type { Backend } from '../connectors/backend.js';
import { GatewayError } from '../domain/errors.js';
import { compareKeys } from '../domain/order.js';
import { failed, reportOf, type SourceReport } from '../listing/report.js';
import { targetsOf } from '../listing/targets.js';
import { ageBackend, type AgeingQuery, type Share } from './ageing-share.js';
import { mergeSums, toTotals, type AgedSums, type AgedTotal } from './buckets.js';
import { expandGroups, type GroupReader } from './groups.js';
import { addUp } from './scope.js';

export const DEFAULT_BUCKET_DAYS = [30, 60, 90];

export interface CustomerAgeing {
  backend: Backend;
  key: string;
  totals(): Promise<AgedTotal[]>;
}

export interface Ageing {
  totals: AgedTotal[];
  byBackend: { backend: Backend; totals: AgedTotal[] }[];
  /** By backend, then by key. */
  customers: CustomerAgeing[];
  inferredEntries: number;
  sources: SourceReport[];
}

/** These describe an invoice as it stands today. */
const TODAYS_CONDITIONS = ['statuses', 'paymentStatuses', 'amountDue', 'overdue'] as const;

export async function ageReceivables(reader: GroupReader, asked: AgeingQuery): Promise<Ageing> {
  checkQuery(asked);
  const query = { ...asked, withCredit: asked.withCredit || asked.on !== undefined };
  const filter = { ...query.filter, customers: await expandGroups(reader, query.filter.customers) };
  const shares = await Promise.all(
    targetsOf(reader, filter, query.live).map(async (target) => {
      const share: Share = { sums: new Map(), customers: new Map(), inferred: 0 };
      const coverage = await ageBackend(reader, target, query, share).catch((error: unknown) =>
        failed(target.backend, error),
      );
      return { ...target, ...share, coverage };
    }),
  );
  const show = (sums: AgedSums): AgedTotal[] => toTotals(sums, query.bucketDays, query.withCredit);
  return {
    totals: show(mergeSums(shares.map(({ sums }) => sums))),
    byBackend: shares
      .map(({ backend, sums }) => ({ backend, totals: show(sums) }))
      .filter(({ totals }) => totals.length > 0),
    customers: shares.flatMap((share) =>
      [...share.customers]
        .filter(([, sums]) => !sums || show(sums).length > 0)
        .sort(([a], [b]) => compareKeys(a, b))
        .map(([key, sums]) => ({
          backend: share.backend,
          key,
          totals: async () => show(sums ?? (await share.loadCustomer?.(key)) ?? (new Map() as AgedSums)),
        })),
    ),
    inferredEntries: addUp(shares.map(({ inferred }) => inferred)),
    sources: shares.map(({ backend, source, coverage }) =>
      reportOf(reader.viewer, backend, coverage, { indexed: source.indexed }),
    ),
  };
}

function checkQuery({ bucketDays, on, asOf, live, filter }: AgeingQuery): void {
  function refuse(message: string): never {
    throw new GatewayError('BAD_USER_INPUT', message);
  }
  if (bucketDays.some((days, index) => days <= (bucketDays[index - 1] ?? 0)))
    refuse('"bucketDays" must be above zero and rising, such as [30, 60, 90].');
  if (on === undefined) return;
  if (asOf !== undefined) refuse('Give "on" or "asOf", not both.');
  if (live) refuse('"on" cannot be live: only the index knows what was owed on a day.');
  const condition = TODAYS_CONDITIONS.find((name) => filter[name] != null);
  if (condition)
    refuse(`"filter.${condition}" describes invoices as they are today, so it cannot go with "on".`);
}
