import { z } from 'zod';
import { isTimeZone } from '../../../domain/day.js';
import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { OwnField } from '../../connector.js';
import type { SimproApi } from '../api.js';
import { toChoice } from '../mappers/details.js';
import * as wire from '../wire.js';
import { readAll } from './search.js';

export async function loadTimeZone(api: SimproApi, context: CallContext): Promise<string> {
  const zone = api.settings.timeZone ?? (await api.company(context)).Timezone;
  if (zone !== null && isTimeZone(zone)) return zone;
  throw new BackendError('BACKEND_BAD_REPLY', "Simpro's company has no usable time zone. Set timeZone.", {
    hasAdvice: true,
  });
}

export async function loadHomeCurrency(api: SimproApi, context: CallContext): Promise<string> {
  const { Currency } = await api.company(context);
  if (Currency === null) throw new BackendError('BACKEND_BAD_REPLY', "Simpro's company has no currency.");
  return Currency;
}

export type TaxCode = z.infer<typeof wire.taxCode> & Omit<z.infer<typeof wire.taxCodeFlags>, 'ID'>;

/** The codes that an item can have, archived ones too. Only the list of each kind tells which those are. */
export function readTaxCodes(api: SimproApi, context: CallContext): Promise<TaxCode[]> {
  const path = '/setup/accounts/taxCodes/';
  return context.once(path, async () => {
    // A component is only ever a part of a combined code.
    const codes = (await readList(api, path, wire.taxCode, context)).filter(
      ({ Type }) => Type !== 'Component',
    );
    const kinds = new Set(codes.map(({ Type }) => (Type === 'Combine' ? 'combines/' : 'singles/')));
    const lists = await Promise.all(
      [...kinds].map((kind) => readList(api, path + kind, wire.taxCodeFlags, context)),
    );
    const flags = new Map(lists.flat().map((row) => [row.ID, row]));
    return codes.map((code) => ({
      Archived: false,
      ReverseTaxEnabled: false,
      ...flags.get(code.ID),
      ...code,
    }));
  });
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
      (await readTaxCodes(api, context))
        .filter(({ Archived }) => !Archived)
        .map(({ ID, Code, Rate }) => ({
          id: String(ID),
          code: Code,
          rate: Rate,
        })),
  };
}

export async function readList<T>(
  api: SimproApi,
  path: string,
  row: z.ZodObject & z.ZodType<T>,
  context: CallContext,
): Promise<T[]> {
  const columns = Object.keys(row.shape);
  const rows = await readAll(api, { path, columns, orderby: columns[0] ?? 'ID' }, context);
  return wire.parse(z.array(row), rows, `list ${path}`);
}
