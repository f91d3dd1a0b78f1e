import { Refusal } from '../../../domain/errors.js';
import type { DolibarrUpdateInput } from '../../../generated/schema.js';
import type { Expectation } from '../../expectation.js';
import type { UpdateRequest, Write } from '../../writes.js';
import type { Row } from '../wire.js';
import { checkExtraFields, mergeExtraFields, readExtraFields } from './extra-fields.js';
import { holdsHead, putHead, toHeadMembers } from './head.js';
import { loadRow } from './records.js';
import type { Body, Tools } from './tools.js';

interface UpdatePlan {
  key: string;
  body: Body;
  /** The update that takes it back. */
  restore?: Body;
  expected: Expectation;
}

/** The stored values of the members that `body` sets, in its order. */
function pickStored(row: Row, body: Body): Body {
  const stored: Body = { ...row, ref_customer: row.ref_client };
  const fields = Object.keys(readExtraFields(body)).map((name) => [name, readExtraFields(row)[name] ?? null]);
  stored.array_options = Object.fromEntries(fields);
  return Object.fromEntries(Object.keys(body).map((member) => [member, stored[member] ?? '']));
}

export function invoiceUpdate({ api }: Tools): Write<UpdateRequest, UpdatePlan> {
  return {
    async plan(request, { calls }) {
      const { invoice, issuedOn } = request;
      if (issuedOn && issuedOn !== invoice.issuedOn && invoice.status !== 'DRAFT') {
        const message = 'The date of an issued invoice cannot change. Revert it to a draft first.';
        throw new Refusal('INVALID_STATE', message, ['issuedOn']);
      }
      const { paymentTerms } = (request.options ?? {}) as DolibarrUpdateInput;
      // New terms would move the due date.
      const dueOn = request.dueOn === undefined && paymentTerms != null ? invoice.dueOn : request.dueOn;
      const { body, values } = await toHeadMembers(api, { ...request, dueOn }, calls);
      const row = (await loadRow(api, invoice.key, calls)) ?? {};
      const [stored, changes] = [readExtraFields(row), readExtraFields(body)];
      const computed = await checkExtraFields(api, { ...stored, ...changes }, calls);
      if (body.array_options) body.array_options = await mergeExtraFields(api, stored, changes, calls);
      return {
        key: invoice.key,
        body,
        restore: pickStored(row, body),
        expected: { values, mayChange: computed },
      };
    },
    run: ({ key, body }, steps) => putHead(api, 'update', key, body, steps),
    expect: (_request, { expected }) => expected,
    async undo({ key, restore }, steps) {
      if (!restore) return false;
      const isRestored = (): Promise<boolean> => holdsHead(api, key, restore, steps.calls);
      if (await steps.remember('as it was', isRestored)) return false;
      await putHead(api, 'restore', key, restore, steps);
      return isRestored();
    },
  };
}
