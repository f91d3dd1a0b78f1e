import { compare, divide, multiply, toDecimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { minorDigits } from '../../../domain/money.js';
import { plainText } from '../../../domain/text.js';
import { isGiven } from '../../inputs.js';
import { step } from '../../steps.js';
import type { Steps } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { claimedItems } from '../mappers/lines.js';
import * as wire from '../wire.js';
import type { ClaimBody } from './inputs.js';
import { restoreInvoice, type SavedInvoice } from './restore.js';
import { readInvoiceRow, withNumbers, type Body } from './steps.js';

/** Changes to one invoice. Each custom field has a route of its own. */
export interface Patch {
  path: string;
  currency: string;
  body: Body;
  customFields: { path: string; id: number; value: string }[];
  /** What to go back to where Simpro takes only a part. */
  before?: SavedInvoice;
}

export async function patch(
  api: SimproApi,
  { path, currency, body, customFields, before }: Patch,
  steps: Steps,
): Promise<undefined> {
  /** False on a resumed run: the invoice was not locked meanwhile, so restoring it could undo another's edit. */
  let isFresh = false;
  let changes = 0;

  /** Simpro is known to answer 204 and change nothing, so the invoice itself is the proof, after a lost reply or not. */
  async function change(
    name: string,
    target: string,
    json: Body,
    missing: (row: unknown) => string[],
  ): Promise<void> {
    const unapplied = async (): Promise<string[]> => missing(await readInvoiceRow(api, path, steps.calls));
    const isFirst = changes++ === 0;
    const send = (): Promise<unknown> => {
      isFresh ||= isFirst;
      return api.write('PATCH', target, withNumbers(json), steps.calls);
    };
    await step(steps, name, send, async () => (await unapplied()).length === 0);
    const ignored = await steps.remember(`${name}, read back`, unapplied);
    const asked = Object.values(json).filter((value) => value !== undefined);
    if (ignored.length < asked.length) steps.leftBehind("Some of the invoice's fields were changed.");
    if (ignored.length === 0) return;
    let message = `Simpro accepted the request, but did not change: ${ignored.join(', ')}.`;
    if (before && (await steps.remember('may restore', () => Promise.resolve(isFresh)))) {
      try {
        await restoreInvoice(api, path, before, steps);
        steps.leftBehind(null);
        message += ' The invoice is as it was before.';
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        message += ` It could not be undone: ${error.message}`;
      }
    }
    throw new Refusal('REJECTED_BY_BACKEND', message);
  }

  const sent = Object.entries(body).filter(([, value]) => value !== undefined);
  if (sent.length > 0) {
    await change('invoice', path, body, (row) =>
      sent.filter(([name, value]) => !shows(row as Body, name, value, currency)).map(([name]) => name),
    );
  }
  for (const { path: target, id, value } of customFields) {
    await change(`custom field ${id}`, target, { Value: value }, (row) => {
      const field = wire
        .parse(wire.invoiceRest, row, 'invoice')
        .CustomFields.find(({ CustomField }) => CustomField.ID === id);
      return field && (field.Value ?? '').trim() === value.trim() ? [] : [`custom field ${id}`];
    });
  }
  steps.leftBehind(null);
  return undefined;
}

/** Whether an invoice, as read, holds a field as it was written. */
function shows(row: Body, name: string, sent: unknown, currency: string): boolean {
  const read = row[name];
  switch (name) {
    case 'Notes':
    case 'Description':
      return stripMarkup(read) === stripMarkup(sent);
    case 'OrderNo':
      return typeof read === 'string' && read.trim() === String(sent).trim();
    case 'Status':
    case 'AccountingCategory':
      return wire.idOf(read) === sent;
    case 'CISDeductionRate':
      return toDecimal(read) === toDecimal(sent);
    case 'PaymentTerms':
      return (read as Body | null | undefined)?.DueDate === (sent as Body).DueDate;
    case 'Retainage': {
      const held = wire.parse(wire.invoiceCostCenters, row, 'invoice').Retainage;
      return (sent as Body[]).every(
        ({ JobID, ExTax }) =>
          (held.find((entry) => entry.JobID === JobID)?.ExTax ?? '0') === (toDecimal(ExTax) ?? '0'),
      );
    }
    case 'CostCenters': {
      const centers = wire.parse(wire.invoiceCostCenters, row, 'invoice').CostCenters;
      return (sent as ClaimBody[]).every((claim) =>
        centers.some((center) => center.ID === claim.ID && showsClaim(center, claim, currency)),
      );
    }
    default:
      return read === sent;
  }
}

function stripMarkup(html: unknown): string {
  return typeof html === 'string' ? plainText({ html }).replace(/\s+/g, '') : '';
}

function showsClaim(center: wire.WireCostCenter, { Claim, Items }: ClaimBody, currency: string): boolean {
  const equal = (a: string | null | undefined, b: string | undefined): boolean =>
    isGiven(a) && b !== undefined && compare(a, b) === 0;
  if (Items) {
    const claimed = claimedItems(center);
    return (
      claimed.length === Items.length &&
      Items.every(({ ID, Quantity }) => equal(claimed.find((item) => item.ID === ID)?.claimed, Quantity))
    );
  }
  // The percentage that comes back may be worked out from a rounded amount.
  const share =
    Claim?.Percent &&
    divide(multiply(center.Total?.ExTax ?? '0', Claim.Percent), '100', minorDigits(currency));
  return (
    equal(center.Claim?.ExTax, Claim?.ExTax ?? share) ||
    equal(center.Claim?.IncTax, Claim?.IncTax) ||
    equal(center.Claim?.Percent, Claim?.Percent)
  );
}
