import type { Day } from '../../../domain/day.js';
import { compare, sign } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type {
  BillingActionInput,
  BillingMarkPendingInput,
  BillingMarkRefundedInput,
  BillingPaymentInput,
} from '../../../generated/schema.js';
import { unwrap } from '../../batch.js';
import type { PaymentReverseWrite } from '../../corrections.js';
import { ifGiven, invalid } from '../../inputs.js';
import type {
  InvoiceRequest,
  OwnRequest,
  PaymentRequest,
  PaymentUpdateRequest,
  PlanContext,
  Write,
  Writes,
} from '../../writes.js';
import type { BillingApi } from '../api.js';
import { isNoteMarked } from '../mappers/marker.js';
import { FORMER_PAYMENT_KEY, REFERENCE_FIELD, toPaymentKey } from '../mappers/payment.js';
import type { Settings } from '../settings.js';
import type { WireInvoice } from '../wire.js';
import { combine, digest } from './expectations.js';
import { expectPlanned, planUpdate, readForWrite, sendUpdate, type UpdatePlan } from './update.js';
import { freeForm, notBlank, laterThan, withCurrentTime } from './values.js';

type Action = InvoiceRequest<BillingActionInput>;

interface PaymentFacts extends BillingPaymentInput {
  /** Left out, a reported payment keeps its day. */
  paidOn?: Day | null | undefined;
  reference?: string | null | undefined;
}

/** Billing has no call for payments or transitions: each is UpdateInvoice with a status and its date. */
export function statusWrites(api: BillingApi, settings: Settings): Writes {
  function update<Request extends Pick<Action, 'invoice'>>(
    decide: (wire: WireInvoice, request: Request, today: Day) => UpdatePlan,
  ): Write<Request, UpdatePlan> {
    return {
      movesMoney: true,
      plan: async (request, context) =>
        decide(await readForWrite(api, request.invoice, context), request, await context.today()),
      expect: expectPlanned,
      run: (plan, steps) => sendUpdate(api, plan, steps),
    };
  }

  /** `block` is where the input holds Billing's own fields. */
  function planPayment(
    wire: WireInvoice,
    status: string,
    payment: PaymentFacts,
    today: Day,
    block: FieldPath,
  ): UpdatePlan {
    const confirms = wire.status === 'pending';
    // What the invoice holds stays, unless it is left over from a payment that was undone.
    const hasOldReference = !confirms && REFERENCE_FIELD in wire.payment_method_data;
    const isLeftOver = hasOldReference || (!confirms && wire.payment_date !== null);
    const data = {
      ...ifGiven(payment.paymentMethodData, freeForm, [...block, 'paymentMethodData']),
      ...(payment.reference && { [REFERENCE_FIELD]: payment.reference }),
    };
    const hasData = Object.keys(data).length > 0;
    const method = ifGiven(payment.paymentMethod, notBlank, [...block, 'paymentMethod']);
    const hasMethod = wire.payment_method !== null && wire.payment_method !== 'none';
    const keepsDay = confirms && wire.payment_date !== null && !payment.paidOn;
    const plan = planUpdate(wire, {
      status,
      notification: payment.notify ?? false,
      payment_date: keepsDay
        ? undefined
        : laterThan(
            wire.payment_date,
            withCurrentTime(payment.paidOn ?? today, settings.timeZone, ['paidOn']),
          ),
      payment_method: method ?? (hasMethod ? undefined : settings.paymentMethod),
      payment_method_data: hasData || hasOldReference ? data : undefined,
    });
    if (!hasData || isLeftOver) return plan;
    const merged = { values: { paymentMethodData: digest({ ...wire.payment_method_data, ...data }) } };
    return { ...plan, mergesPaymentData: true, expected: combine(plan.expected ?? {}, merged) };
  }

  async function planWholePayment(
    request: PaymentRequest<BillingPaymentInput>,
    context: PlanContext,
  ): Promise<UpdatePlan> {
    const { allocations, paidOn, reference, method, options } = request;
    const paymentMethod = options?.paymentMethod ?? method?.key;
    if (method && paymentMethod !== method.key)
      throw invalid('This differs from the method of the payment. Give one of them.', [
        'billing',
        'paymentMethod',
      ]);
    const [allocation] = allocations;
    if (!allocation || allocations.length > 1) {
      throw new Refusal('NOT_SUPPORTED', 'In Billing a payment belongs to one invoice.', ['allocations']);
    }
    const refuseUnless = (total: string, currency: string): void => {
      if (compare(allocation.amount, total) === 0) return;
      const message = `Billing can record only a payment of the whole amount, ${total} ${currency}.`;
      throw new Refusal('NOT_SUPPORTED', message, ['allocations', 0, 'amount']);
    };
    refuseUnless(allocation.invoice.amountDue.amount, allocation.invoice.currency);
    const wire = await readForWrite(api, allocation.invoice, context);
    refuseUnless(wire.total, wire.currency);
    return planPayment(wire, 'paid', { ...options, paymentMethod, paidOn, reference }, paidOn, ['billing']);
  }

  const toStatus = (status: string): Write<Action, UpdatePlan> =>
    update((wire, { options }) => planUpdate(wire, { status, notification: options?.notify ?? false }));

  const paymentRecord: Write<PaymentRequest<BillingPaymentInput>, UpdatePlan> = {
    plan: planWholePayment,
    expect: () => ({}),
    async run(plan, steps) {
      let paidAt = plan.fields.payment_date;
      await sendUpdate(api, plan, steps, (wire) => {
        const isMarked = isNoteMarked(wire.notes, steps.marker);
        // After a restore the plan is made again, with a later time than the payment that is found.
        if (isMarked && paidAt !== undefined) paidAt = wire.payment_date ?? paidAt;
        return isMarked;
      });
      return { paymentKey: typeof paidAt === 'string' ? toPaymentKey(paidAt) : FORMER_PAYMENT_KEY };
    },
  };

  const paymentReverse: PaymentReverseWrite<UpdatePlan> = {
    // A payment covers one invoice, with whose key its own begins.
    findInvoices: ({ sourceKey }) => Promise.resolve(sourceKey.split('/', 1)),
    plan: async ({ shares }, context) =>
      planUpdate(await readForWrite(api, unwrap(shares[0]).invoice, context), { status: 'unpaid' }),
    expect: () => ({}),
    run: (plan, steps) => sendUpdate(api, plan, steps),
  };

  return {
    invoiceVoid: toStatus('cancelled'),
    invoiceMarkUnpaid: toStatus('unpaid'),
    invoiceMarkPaid: update<Action>((wire, { options }, today) =>
      planPayment(wire, 'paid', options ?? {}, today, ['billing']),
    ),
    paymentRecord,
    paymentReverse,
    paymentUpdate: {
      ...update<PaymentUpdateRequest>((wire, { payment, reference }) => {
        if (sign(payment.amount.amount) < 0)
          throw new Refusal('INVALID_STATE', "A refund shows its payment's reference. Change that one.", [
            'id',
          ]);
        return {
          ...planUpdate(wire, { payment_method_data: { [REFERENCE_FIELD]: reference } }),
          mergesPaymentData: true,
        };
      }),
      expect: () => ({}),
      run: (plan: UpdatePlan, steps) => paymentRecord.run(plan, steps),
    },
    own: {
      invoiceMarkPending: update<OwnRequest<BillingMarkPendingInput>>((wire, { input }, today) =>
        planPayment(wire, 'pending', input, today, []),
      ),
      invoiceMarkRefunded: update<OwnRequest<BillingMarkRefundedInput>>((wire, { input }, today) =>
        planUpdate(wire, {
          status: 'refunded',
          notification: input.notify ?? false,
          refund_date: withCurrentTime(input.refundedOn ?? today, settings.timeZone, ['refundedOn']),
        }),
      ),
    },
  };
}
