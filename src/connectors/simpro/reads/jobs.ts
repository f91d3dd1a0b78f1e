import type { z } from 'zod';
import type { QuerySimproJobArgs } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { OwnField } from '../../connector.js';
import { NUMERIC_ID } from '../../rows.js';
import type { SimproApi } from '../api.js';
import { toChoice } from '../mappers/details.js';
import * as wire from '../wire.js';

async function readJob(
  api: SimproApi,
  id: string,
  context: CallContext,
): Promise<z.infer<typeof wire.job> | null> {
  const row = NUMERIC_ID.test(id) ? await api.get(`/jobs/${id}`, context) : null;
  return row === null ? null : wire.parse(wire.job, row, 'job');
}

export async function simproJob(
  api: SimproApi,
  { id }: QuerySimproJobArgs,
  context: CallContext,
): Promise<object | null> {
  const job = await readJob(api, id, context);
  const customer = job && api.keyOf(job.Customer.ID);
  return job && { ...toChoice(job), customer, customerKey: customer, exTax: job.Total?.ExTax ?? null };
}

/** The job's customer, and each cost centre's value before tax where Simpro gives it. Null where there is no job. */
export async function readJobValues(
  api: SimproApi,
  id: string,
  context: CallContext,
): Promise<{ customerId: number; centers: wire.WireJobCostCenter[] } | null> {
  const row = NUMERIC_ID.test(id) ? await api.get(`/jobs/${id}`, context, { display: 'all' }) : null;
  if (row === null) return null;
  const sections = wire.jobWork.safeParse(row).data?.Sections ?? [];
  const customerId = wire.parse(wire.job, row, 'job').Customer.ID;
  return { customerId, centers: sections.flatMap(({ CostCenters }) => CostCenters) };
}

/** The fields of `SimproJob` that cost a call. */
export function jobFields(api: SimproApi): Record<string, OwnField> {
  return {
    async costCenters({ parent, context }) {
      const row = await api.get(`/jobs/${String(parent.id)}`, context, { display: 'all' });
      const centers = wire.parse(wire.jobWork, row, 'job').Sections.flatMap(({ CostCenters }) => CostCenters);
      return centers.map((center) => ({
        ...toChoice(center),
        exTax: center.Total?.ExTax ?? null,
        remainingExTax: center.Claimed?.Remaining.Amount.ExTax ?? null,
        items: Object.values(center.Items ?? {})
          .flat()
          .map((item) => ({
            id: String(item.ID),
            name: nameOfItem(item),
            quantity: item.Total?.Qty ?? null,
            unitPriceExTax: item.SellPrice?.ExTax ?? null,
          })),
      }));
    },
  };
}

export function nameOfItem({
  Description,
  Catalog,
  Prebuild,
  LaborType,
  ServiceFee,
}: wire.WireJobItem): string | null {
  return Description ?? (Catalog ?? Prebuild ?? LaborType ?? ServiceFee)?.Name ?? null;
}
