import { z } from 'zod';
import { isTimeZone } from '../../../domain/day.js';
import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { OwnField } from '../../connector.js';
import type { SimproApi } from '../api.js';
import { toChoice } from '../mappers/details.js';
import { readAll } from './search.js';
import * as wire from '../wire.js';

export async function loadTimeZone(api: SimproApi, context: CallContext): Promise<string> {
  const zone = api.settings.timeZone ?? (await api.company(context)).Timezone;
  if (zone !== null && isTimeZone(zone)) return zone;
  throw new BackendError('BACKEND_BAD_REPLY', "Simpro's company has no usable time zone. Set timeZone.");
}

export async function loadHomeCurrency(api: SimproApi, context: CallContext): Promise<string> {
  const { Currency } = await api.company(context);
  if (Currency === null) throw new BackendError('BACKEND_BAD_REPLY', "Simpro's company has no currency.");
  return Currency;
}

export function readTaxCodes(api: SimproApi, context: CallContext): Promise<z.infer<typeof wire.taxCode>[]> {
  return readList(api, '/setup/accounts/taxCodes/', wire.taxCode, context);
}

/** The fields of `SimproSetup`. */
export function setupFields(api: SimproApi): Record<string, OwnField> {
  const choices =
    (path: string): OwnField =>
    async ({ context }) =>
      (await readList(api, path, wire.choice, context)).map(toChoice);
  return {
    costCenters: choices('/setup/accounts/costCenters/'),
    paymentMethods: choices('/setup/accounts/paymentMethods/'),
    workflowStatuses: choices('/setup/statusCodes/customerInvoices/'),
    paymentTerms: async ({ context }) =>
      (await readList(api, '/setup/accounts/paymentTerms/', wire.paymentTerm, context)).map((term) =>
        toChoice({ ID: term.PaymentTermID, Name: term.PaymentTermName }),
      ),
    taxCodes: async ({ context }) =>
      (await readTaxCodes(api, context)).map(({ ID, Code, Rate }) => ({
        id: String(ID),
        code: Code,
        rate: Rate,
      })),
  };
}

async function readList<T>(
  api: SimproApi,
  path: string,
  row: z.ZodObject & z.ZodType<T>,
  context: CallContext,
): Promise<T[]> {
  const columns = Object.keys(row.shape);
  const rows = await readAll(api, { path, columns, orderby: columns[0] ?? 'ID' }, context);
  return wire.parse(z.array(row), rows, `list ${path}`);
}
