import { isDeepStrictEqual } from 'node:util';
import { Refusal } from '../../../domain/errors.js';
import type { Row } from '../../rows.js';
import { step } from '../../steps.js';
import type { Steps } from '../../writes.js';
import type { SimproApi } from '../api.js';
import * as wire from '../wire.js';
import { toCurrentClaim } from './inputs.js';
import { readInvoiceRow, withNumbers, type Body } from './steps.js';

/** An invoice in the form that a PATCH takes. It is JSON, as a plan stores it. */
export interface SavedInvoice {
  fields: Body;
  customFields: Record<string, string>;
  /** These follow from the fields, and show that all is as it was. */
  totals: string[];
}

export function saveInvoice(row: Row): SavedInvoice {
  const head = wire.parse(wire.invoiceHead, row, 'invoice');
  const { PerItem, CostCenters, Retainage } = wire.parse(wire.invoiceCostCenters, row, 'invoice');
  const rest = wire.parse(wire.invoiceRest, row, 'invoice');
  return {
    fields: {
      Type: head.Type,
      Stage: head.Stage,
      DateIssued: head.DateIssued,
      PaymentTermID: rest.PaymentTermID,
      PaymentTerms: head.PaymentTerms,
      OrderNo: head.OrderNo ?? '',
      Notes: head.Notes ?? '',
      Description: rest.Description ?? '',
      LatePaymentFee: rest.LatePaymentFee,
      CISDeductionRate: rest.CISDeductionRate,
      ProgressClaimNumber: rest.ProgressClaimNumber,
      AccountingCategory: rest.AccountingCategory?.ID ?? null,
      AutoAdjustStatus: rest.AutoAdjustStatus,
      Status: rest.AutoAdjustStatus ? null : (rest.Status?.ID ?? null),
      CostCenters: CostCenters.map((center) => toCurrentClaim(center, PerItem)).sort((a, b) => a.ID - b.ID),
      Retainage: Retainage.filter(({ ExTax }) => (ExTax ?? '0') !== '0').map(({ JobID, ExTax }) => ({
        JobID,
        ExTax,
      })),
    },
    customFields: Object.fromEntries(
      rest.CustomFields.map(({ CustomField, Value }) => [CustomField.ID, Value ?? '']),
    ),
    totals: [head.Total.ExTax, head.Total.IncTax],
  };
}

/** Sends back each value that differs from the saved one. Refuses where the invoice still differs afterwards. */
export async function restoreInvoice(
  api: SimproApi,
  path: string,
  saved: SavedInvoice,
  steps: Steps,
): Promise<void> {
  const read = async (): Promise<SavedInvoice> => saveInvoice(await readInvoiceRow(api, path, steps.calls));
  const findChanged = (now: SavedInvoice, part: 'fields' | 'customFields'): string[] =>
    Object.keys(saved[part]).filter((name) => !isDeepStrictEqual(now[part][name], saved[part][name]));
  const now = await steps.remember('before restoring', read);

  // Of these fields only the CIS rate takes a null.
  const changed = findChanged(now, 'fields');
  const names = changed.filter((name) => saved.fields[name] !== null || name === 'CISDeductionRate');
  const body = Object.fromEntries(names.map((name) => [name, saved.fields[name]]));
  if (names.some((name) => ['DateIssued', 'PaymentTermID', 'PaymentTerms'].includes(name))) {
    const { PaymentTermID, PaymentTerms } = saved.fields;
    Object.assign(body, PaymentTermID ? { PaymentTermID, PaymentTerms: undefined } : { PaymentTerms });
  }
  if (names.length > 0) {
    const send = (): Promise<unknown> => api.write('PATCH', path, withNumbers(body), steps.calls);
    await step(
      steps,
      'restore invoice',
      send,
      async () => !isDeepStrictEqual((await read()).fields, now.fields),
    );
  }
  for (const id of findChanged(now, 'customFields')) {
    const Value = saved.customFields[id];
    const target = `${path.replace('/retainages', '')}/customFields/${id}`;
    const send = (): Promise<unknown> => api.write('PATCH', target, { Value }, steps.calls);
    await step(
      steps,
      `restore custom field ${id}`,
      send,
      async () => (await read()).customFields[id] === Value,
    );
  }

  const after = await steps.remember('after restoring', read);
  const left = [
    ...findChanged(after, 'fields'),
    ...findChanged(after, 'customFields').map((id) => `custom field ${id}`),
    ...(isDeepStrictEqual(after.totals, saved.totals) ? [] : ['Total']),
  ];
  if (left.length > 0)
    throw new Refusal('REJECTED_BY_BACKEND', `Simpro's invoice still differs in: ${left.join(', ')}.`);
}
