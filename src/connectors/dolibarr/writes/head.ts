import type { Day } from '../../../domain/day.js';
import type { FieldPath } from '../../../domain/errors.js';
import type { DolibarrUpdateInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { merge } from '../../inputs.js';
import { step } from '../../steps.js';
import type { Steps } from '../../writes.js';
import type { Api } from '../api.js';
import { checkedRichText, checkedText } from './checks.js';
import { checkedExtraFields, expectExtraFields, requireDefined, requireStorable } from './extra-fields.js';
import { holds } from './holds.js';
import { findBankAccount, findCodeId, toTimestamp } from './lookups.js';
import { loadRow } from './records.js';
import { comparable, type Values } from './snapshot.js';
import type { Body } from './tools.js';

interface HeadChanges {
  issuedOn: Day | undefined;
  dueOn: Day | null | undefined;
  note: string | null | undefined;
  purchaseOrder?: string | undefined;
  options: unknown;
}

/** An invoice's own fields under Dolibarr's names, with only those that were given, and what its options must read as. */
export async function toHeadMembers(
  api: Api,
  { issuedOn, dueOn, note, purchaseOrder, options: given }: HeadChanges,
  calls: CallContext,
): Promise<{ body: Body; values: Values }> {
  const options = { ...(given as DolibarrUpdateInput | undefined) };
  if (purchaseOrder !== undefined) {
    checkedText(purchaseOrder, 255, ['purchaseOrder']);
    options.customerReference = merge(purchaseOrder, options.customerReference, [
      'dolibarr',
      'customerReference',
    ]);
  }
  const { externalReference, customerReference, privateNote, paymentTerms, paymentMode, bankAccountId } =
    options;
  const at = (name: keyof DolibarrUpdateInput): FieldPath => ['dolibarr', name];
  const body: Body = {};
  const values: Values = {};
  for (const name of ['externalReference', 'customerReference', 'privateNote'] as const)
    if (options[name] !== undefined) values[name] = comparable(options[name]);
  if (issuedOn) body.date = await toTimestamp(api, issuedOn, ['issuedOn'], calls);
  if (note !== undefined) body.note_public = checkedRichText(note ?? '', ['note']);
  if (privateNote !== undefined) body.note_private = checkedRichText(privateNote ?? '', at('privateNote'));
  if (externalReference !== undefined)
    body.ref_ext = checkedText(externalReference ?? '', 255, at('externalReference')).trim();
  if (customerReference !== undefined) {
    // Version 22 prefers the second name, and version 16 knows only the first.
    body.ref_client = body.ref_customer = checkedText(customerReference ?? '', 255, at('customerReference'));
  }
  if (paymentTerms != null) {
    values.paymentTermsId = await findCodeId(api, 'payment_terms', paymentTerms, at('paymentTerms'), calls);
    body.cond_reglement_id = values.paymentTermsId;
  }
  if (paymentMode != null) {
    values.paymentModeId = await findCodeId(api, 'payment_types', paymentMode, at('paymentMode'), calls);
    body.mode_reglement_id = values.paymentModeId;
  }
  if (bankAccountId != null) {
    await findBankAccount(api, bankAccountId, at('bankAccountId'), calls);
    body.fk_account = bankAccountId;
    values.bankAccountId = String(bankAccountId);
  }
  if (options.extraFields != null) {
    const fields = checkedExtraFields(options.extraFields, at('extraFields'));
    await requireDefined(api, 'facture', fields, at('extraFields'), calls);
    await requireStorable(api, fields, at('extraFields'), calls);
    body.array_options = fields;
    Object.assign(values, expectExtraFields(fields));
  }
  // Last, because terms that come after it in the body overwrite it.
  if (dueOn !== undefined)
    body.date_lim_reglement = dueOn === null ? '' : await toTimestamp(api, dueOn, ['dueOn'], calls);
  return { body, values };
}

export async function holdsHead(api: Api, key: string, body: Body, calls: CallContext): Promise<boolean> {
  const sent = Object.fromEntries(Object.entries(body).filter(([member]) => member !== 'ref_customer'));
  return holds(api, await loadRow(api, key, calls), sent, calls);
}

export function putHead(api: Api, name: string, key: string, body: Body, steps: Steps): Promise<undefined> {
  return step(
    steps,
    name,
    () => api.write('PUT', `/invoices/${key}`, steps.calls, body),
    () => holdsHead(api, key, body, steps.calls),
  );
}
