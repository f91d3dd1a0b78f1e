import { Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { SimproInvoiceUpdateInput as Options } from '../../../generated/schema.js';
import { invalid, isGiven, numericId } from '../../inputs.js';
import type { UpdateRequest, Write } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { TYPES } from '../mappers/invoice.js';
import { markedNotes } from '../mappers/marker.js';
import { factsOf, jobIdsOf } from '../mappers/standing.js';
import * as wire from '../wire.js';
import { expectUpdate } from './expectations.js';
import {
  assertDistinct,
  assertFitsRetainageClaim,
  claimsBody,
  headerBody,
  retainageBody,
  termsBody,
  toCurrentClaim,
} from './inputs.js';
import { patch, type Patch } from './patch.js';
import { restoreInvoice, saveInvoice, type SavedInvoice } from './restore.js';
import { locateInvoice, type Body } from './steps.js';

export function invoiceUpdate(
  api: SimproApi,
): Write<UpdateRequest<Options>, Patch & { before: SavedInvoice }> {
  return {
    async plan(request, { calls }) {
      const { invoice, note } = request;
      const options = request.options ?? {};
      const { isRetainage } = factsOf(invoice);
      if (isRetainage) assertFitsRetainageClaim(options);
      const { path, row } = await locateInvoice(api, invoice, calls);
      const body = {
        ...headerBody(options),
        ...(isRetainage && { CISDeductionRate: undefined }),
        ...datesBody(request),
        ...valueBody(request, row),
        Notes: note === undefined ? undefined : markedNotes(note, factsOf(invoice).marker),
      };
      return {
        path,
        currency: invoice.currency,
        body,
        customFields: customFieldChanges(invoice, options, row),
        before: saveInvoice(row),
      };
    },
    run: (plan, steps) => patch(api, plan, steps),
    expect: expectUpdate,
    async undo({ path, before }, steps) {
      await restoreInvoice(api, path, before, steps);
      return true;
    },
  };
}

function datesBody({ invoice, issuedOn, dueOn, options = {} }: UpdateRequest<Options>): Body {
  if (dueOn === null) throw invalid('A Simpro invoice always has a due date.', ['dueOn']);
  // A new invoice date would move the due date with it, so the old one is sent again.
  const kept =
    issuedOn !== undefined && issuedOn !== invoice.issuedOn && !isGiven(options.paymentTermId)
      ? invoice.dueOn
      : null;
  const due = dueOn ?? kept ?? undefined;
  return { DateIssued: issuedOn, ...termsBody(issuedOn ?? invoice.issuedOn ?? due ?? '', due, options) };
}

/** It is not known whether a list in a PATCH merges or replaces, so each is sent whole, with its unchanged entries. */
function valueBody({ invoice, options = {} }: UpdateRequest<Options>, row: unknown): Body {
  const { claims, retainage, convertTo } = options;
  const changed = (['claims', 'retainage', 'convertTo'] as const).find((name) => isGiven(options[name]));
  if (!changed) return {};
  if (invoice.status !== 'DRAFT') {
    throw new Refusal(
      'INVALID_STATE',
      "An approved invoice's value cannot change. Void it and raise another.",
      ['simpro', changed],
    );
  }
  if (
    convertTo &&
    (invoice.kind !== 'CLAIM_REQUEST' || (convertTo !== 'DEPOSIT' && convertTo !== 'PROGRESS'))
  ) {
    throw invalid('Only a request for claim can be converted, and only to DEPOSIT or PROGRESS.', [
      'simpro',
      'convertTo',
    ]);
  }
  const { PerItem, CostCenters, Retainage } = wire.parse(wire.invoiceCostCenters, row, 'invoice');
  // An approved request would become a debt at once, and that is the job of invoiceIssue.
  const body: Body = convertTo ? { Type: TYPES[convertTo], Stage: 'Pending' } : {};
  if (claims) {
    const asked = claimsBody(claims, invoice.kind, invoice.currency);
    if (asked.some((claim) => Boolean(claim.Items) !== PerItem)) {
      throw invalid(
        `This invoice claims ${PerItem ? 'by item' : 'by amount or percentage'}, and that cannot change.`,
        ['simpro', 'claims'],
      );
    }
    const others = CostCenters.filter((center) => !asked.some(({ ID }) => ID === center.ID));
    body.CostCenters = [...others.map((center) => toCurrentClaim(center, PerItem)), ...asked];
  }
  if (retainage) {
    const asked = retainageBody(retainage, {
      jobIds: jobIdsOf(invoice),
      perItem: PerItem,
      currency: invoice.currency,
    });
    const others = Retainage.filter((held) => !asked.some(({ JobID }) => JobID === held.JobID));
    body.Retainage = [...others.map(({ JobID, ExTax }) => ({ JobID, ExTax })), ...asked];
  }
  return body;
}

function customFieldChanges(
  invoice: Invoice,
  { customFields }: Options,
  row: unknown,
): Patch['customFields'] {
  if (!customFields) return [];
  assertDistinct(
    customFields.map(({ id }) => id),
    ['simpro', 'customFields'],
  );
  const defined = wire
    .parse(wire.invoiceRest, row, 'invoice')
    .CustomFields.map(({ CustomField }) => CustomField);
  return customFields.flatMap(({ id: text, value }, index) => {
    const at = (name: string): (string | number)[] => ['simpro', 'customFields', index, name];
    const id = numericId(text, at('id'));
    const field = defined.find(({ ID }) => ID === id);
    if (!field) throw invalid('Invoices have no such custom field.', at('id'));
    if (value && field.Type === 'List' && !field.ListItems.includes(value))
      throw invalid(`Choose one of: ${field.ListItems.join(', ')}.`, at('value'));
    return value === undefined
      ? []
      : { path: `/invoices/${invoice.externalId}/customFields/${id}`, id, value: value ?? '' };
  });
}
